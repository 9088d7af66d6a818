using GeoSarReg.Gdal;
using GeoSarReg.Mapping;
using NetTopologySuite.Geometries;

namespace GeoSarReg.Sdk;

/// <summary>One line or polygon of a map, in a metric frame.</summary>
/// <param name="Class">Tells apart features of unknown role: their class attribute, or else their layer's name.</param>
/// <param name="Geometry">A <see cref="LineString"/> or a <see cref="Polygon"/>.</param>
public sealed record MapFeature(Role Role, string Class, Geometry Geometry);

/// <summary>Vector data as a map: its layers in one frame, and each feature with its role.</summary>
public sealed class Map
{
    /// <summary>
    /// They are held in memory, at about 60 bytes each. A whole Sentinel-1 scene of a well-mapped country has a few
    /// million.
    /// </summary>
    private const long MostVertices = 20_000_000;

    private readonly VectorData data;
    private readonly Crs? assumed;
    private readonly (Role Role, string Name)[] chosen;
    private readonly Layer[] layers;

    /// <param name="layerRoles">
    /// The values of a <c>--layer ROLE=NAME</c> option, where NAME is a layer, a class or ATTRIBUTE=VALUE.
    /// </param>
    /// <param name="crs">The system of layers that state none.</param>
    /// <exception cref="InputException">The map is empty, or an option does not fit it.</exception>
    public Map(VectorData data, IReadOnlyList<string> layerRoles, Crs? crs = null)
    {
        this.data = data;
        assumed = crs;
        chosen = [.. layerRoles.Select(ParseChoice)];
        layers = [.. data.Layers.Where(layer => !layer.Extent.IsEmpty)];
        if (layers.Length == 0)
        {
            throw new InputException($"the map '{data.Name}' has no features; give one with lines or polygons");
        }

        Crs = CrsOf(layers[0]);
        var bare = Array.Find(layers, layer => CrsOf(layer) is null);
        if (bare is not null && layers.Any(layer => CrsOf(layer) is not null))
        {
            throw new InputException(
                $"the layer '{bare.Name}' of '{data.Name}' has no coordinate system and others have; give "
                    + "it with --reference-crs"
            );
        }
    }

    /// <summary>The system of the first layer that has features.</summary>
    public Crs? Crs { get; }

    /// <summary>The box around all layers, in <see cref="Crs"/>.</summary>
    public Box Extent =>
        layers.Aggregate(Box.Empty, (box, layer) => box.Union(ToFrame(layer, Crs, layer.Extent).Cover(layer.Extent)));

    /// <summary>The lines and polygons that touch an area, without those to ignore. Points are left out.</summary>
    /// <param name="area">In <paramref name="frame"/>; null for the whole map.</param>
    /// <param name="inform">Told what was taken for what.</param>
    public IReadOnlyList<MapFeature> Read(Crs? frame, Box? area, Action<string> inform)
    {
        List<MapFeature> features = [];
        List<string> taken = [];
        long vertices = 0;
        HashSet<string> seen = new(data.Layers.Select(layer => layer.Name), StringComparer.OrdinalIgnoreCase);
        foreach (var layer in layers)
        {
            Box? filter =
                area is { } box && frame is not null ? frame.Into(CrsOf(layer)!, box, layer.Extent).Cover(box) : area;
            var needed = filter?.Intersect(layer.Extent) is { IsEmpty: false } part ? part : layer.Extent;
            var toFrame = ToFrame(layer, frame, needed);
            var vocabulary = new RoleVocabulary(layer.Name);
            var forced = Chosen(layer.Name);
            SortedSet<Role> roles = [];
            foreach (var feature in layer.Read(filter is { IsEmpty: true } ? null : filter))
            {
                bool isArea = feature.Geometry.Dimension == Dimension.Surface;
                var tags = new Tags(feature.Attributes);
                var (role, name) = vocabulary.Of(tags, isArea);
                role = ChosenFor(tags, name, seen) ?? forced ?? role;
                foreach (var geometry in Parts(feature.Geometry))
                {
                    roles.Add(role);
                    if (role != Role.Ignore && Project(geometry, toFrame) is { } projected)
                    {
                        var shape = tags.IsDrawing ? AsArea(projected, role) : projected;
                        features.Add(new(role, name ?? layer.Name, shape));
                        vertices += projected.NumPoints;
                    }
                }

                if (vertices > MostVertices)
                {
                    throw new InputException(
                        $"'{data.Name}' is over the limit of {MostVertices / 1_000_000} million vertices "
                            + "where it is needed; "
                            + "leave out buildings and paths with --layer ignore=NAME, or simplify it"
                    );
                }
            }

            if (roles.Count > 0)
            {
                taken.Add($"{layer.Name} as {string.Join(", ", roles.Select(role => Names.Of(role)))}");
            }
        }

        if (Array.Find(chosen, choice => !seen.Contains(choice.Name)).Name is { } unknown)
        {
            throw new InputException(
                $"--layer: '{data.Name}' has no layer or class '{unknown}' here; its layers are "
                    + $"{string.Join(", ", data.Layers.Select(layer => layer.Name))}, and ROLE=ATTRIBUTE=VALUE "
                    + "names any other class"
            );
        }

        if (features.Count > 0)
        {
            inform($"Map layers taken: {string.Join("; ", taken)}.");
        }

        return features;
    }

    private static (Role, string) ParseChoice(string text)
    {
        var roles = Enum.GetValues<Role>().ToDictionary(role => Names.Of(role), StringComparer.OrdinalIgnoreCase);
        return text.Split('=', 2) is [var word, { Length: > 0 } name] && roles.TryGetValue(word.Trim(), out var found)
            ? (found, name)
            : throw new InputException(
                $"--layer must be ROLE=NAME with a role of {string.Join(", ", roles.Keys)}, not '{text}'"
            );
    }

    /// <summary>A drawing has no polygons, so a closed line there is one if its role is an area's.</summary>
    private static Geometry AsArea(Geometry geometry, Role role) =>
        role is Role.Water or Role.Land or Role.Forest or Role.BuiltUp or Role.Field
        && geometry is LineString { IsClosed: true, NumPoints: > 3 } ring
            ? new Polygon(new(ring.Coordinates))
            : geometry;

    private static IEnumerable<Geometry> Parts(Geometry geometry) =>
        geometry switch
        {
            GeometryCollection collection => collection.Geometries.SelectMany(Parts),
            LineString or Polygon when !geometry.IsEmpty => [geometry],
            _ => [],
        };

    /// <summary>Null when part of the geometry does not exist in the frame.</summary>
    private static Geometry? Project(Geometry geometry, Transform toFrame)
    {
        if (toFrame == AffineTransform.Identity)
        {
            return geometry;
        }

        var copy = geometry.Copy();
        var mover = new Mover(toFrame);
        copy.Apply(mover);
        return mover.Done ? null : copy;
    }

    private Role? Chosen(string name)
    {
        int index = Array.FindLastIndex(chosen, choice => choice.Name.Equals(name, StringComparison.OrdinalIgnoreCase));
        return index < 0 ? null : chosen[index].Role;
    }

    /// <summary>The role that the user gave to the most specific of a feature's classes.</summary>
    /// <param name="seen">Gains the names that fit it.</param>
    private Role? ChosenFor(Tags tags, string? name, HashSet<string> seen)
    {
        if (chosen.Length == 0)
        {
            return null;
        }

        var pairs = chosen
            .Select(choice => choice.Name)
            .Where(pair =>
                pair.Split('=', 2) is [var key, var value]
                && value.Trim().Equals(tags[key.Trim()], StringComparison.OrdinalIgnoreCase)
            );

        // A tunnel stays one, whatever is said of the class of its road.
        string[] classes = [.. RoleVocabulary.ClassesOf(tags)];
        string[] names = name == RoleVocabulary.Tunnel ? [.. pairs, name] : [.. pairs, .. classes];
        seen.UnionWith([.. names, .. classes]);
        return names.Select(Chosen).FirstOrDefault(role => role is not null);
    }

    private Crs? CrsOf(Layer layer) => layer.Crs ?? assumed;

    private Transform ToFrame(Layer layer, Crs? frame, Box area) =>
        frame is null ? AffineTransform.Identity : CrsOf(layer)!.To(frame, area);

    /// <summary>Stops early, and so is <see cref="Done"/>, only at a vertex that has no image.</summary>
    private sealed class Mover(Transform transform) : ICoordinateSequenceFilter
    {
        public bool Done { get; private set; }

        public bool GeometryChanged => true;

        public void Filter(CoordinateSequence seq, int i)
        {
            var point = transform.Apply(new(seq.GetX(i), seq.GetY(i)));
            Done = !point.IsFinite;
            seq.SetX(i, point.X);
            seq.SetY(i, point.Y);
        }
    }
}
