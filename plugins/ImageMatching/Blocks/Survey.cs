using GeoSarReg.ImageMatching.Pairs;

namespace GeoSarReg.ImageMatching.Blocks;

/// <summary>Puts the scenes into one frame, and gathers what ties them to each other and to the ground.</summary>
internal sealed class Survey
{
    /// <summary>Ties per overlap, and their distance in pixels: closer ones share nearly all of their window.</summary>
    private const int TiesPerOverlap = 100,
        TieDistance = 16;

    private readonly IReadOnlyList<Raster> rasters;
    private readonly IToolContext context;
    private readonly Scene[] scenes;

    /// <param name="frame">Null for the one that suits the first scene.</param>
    /// <exception cref="InputException">A scene does not say where it lies.</exception>
    public Survey(IReadOnlyList<Raster> rasters, Crs? frame, IToolContext context)
    {
        (this.rasters, this.context) = (rasters, context);
        if (
            rasters.FirstOrDefault(raster => raster.Layout.Georeferencing is not { IsPlaced: true, Crs: not null }) is
            { } lost
        )
        {
            throw new InputException(
                $"'{lost.Name}' has no georeferencing with a coordinate system, so its overlaps cannot be "
                    + "found; place it roughly with register or geocode first"
            );
        }

        Frame = frame ?? Stated(rasters[0], null).Frame()!;
        scenes =
        [
            .. rasters.Zip(SceneNames.Of(rasters.Select(raster => raster.Name)), (raster, name) =>
                new Scene(name, raster.Describe(), Stated(raster, Frame).Transform)
            ),
        ];

        static Registration Stated(Raster raster, Crs? frame) =>
            Placement.FromGeoreferencing(raster.Layout.Georeferencing, raster.Describe(), frame)!;
    }

    public Crs Frame { get; }

    public IReadOnlyList<Scene> Scenes => scenes;

    /// <summary>Runs tie-points on every overlap. One that does not match is passed over.</summary>
    /// <param name="searchRadius">
    /// How far each scene may be off, so two may be off by twice that against each other.
    /// </param>
    public List<Observation> Ties(double searchRadius, SarScale? scale)
    {
        SarScale[] scales = [.. rasters.Select(raster => Backscatter.Of(raster, scale, context).Scale)];
        List<Observation> ties = [];
        foreach (var (first, second) in Network.Overlaps(Scenes))
        {
            try
            {
                var output = RegistrationOutput.InMemory();
                var arguments = new
                {
                    Input = rasters[first],
                    Reference = rasters[second],
                    Scale = scales[first],
                    ReferenceScale = scales[second],
                    SearchRadius = Math.Min(1e6, 2 * searchRadius),
                    Count = TiesPerOverlap,
                    MinDistance = TieDistance,
                    Registration = output,
                };
                context.Run("tie-points", arguments);
                var found = Observations(output.Value, first);
                ties.AddRange(
                    found.Select(seen =>
                        seen with
                        {
                            Other = second,
                            Place = Scenes[second].Initial.ApplyInverse(seen.Place),
                        }
                    )
                );
            }
            catch (Exception problem) when (problem is RefusalException or InputException)
            {
                context.Inform(
                    $"{Scenes[first].Name} and {Scenes[second].Name} overlap, but are not tied: {problem.Message}"
                );
            }
        }

        return ties;
    }

    /// <summary>The control points in a file that is named after its scene.</summary>
    /// <param name="error">Their standard error along each axis, in pixels.</param>
    public IEnumerable<Observation> Control(InputFile file, Crs? crs, double error)
    {
        string stem = Path.GetFileNameWithoutExtension(file.Path);
        int index = IndexOf(stem)
            ?? IndexOf(Path.GetFileNameWithoutExtension(stem))
            ?? throw new InputException(
                $"--gcps '{file}' is named after no scene; call it as its image is called, such as "
                    + $"{Scenes[0].Name}{Path.GetExtension(file.Path)}"
            );
        var scene = Scenes[index];
        var points = ControlPointReader.Read(file.Path, scene.Image, context.Warn);
        crs ??= points.Crs
            ?? throw new InputException(
                $"'{file}' does not say which coordinate system its points are in; give --gcps-crs"
            );
        var toFrame = crs.To(Frame, Box.Around(points.ControlPoints.Select(point => point.Ground)));
        var weight = Symmetric2.Identity * (1 / (error * error));
        Observation[] control =
        [
            .. points.ControlPoints.Select(point => new Observation(
                index,
                point.Pixel,
                null,
                toFrame.Apply(point.Ground),
                weight
            )),
        ];

        var near = scene.Pixels.Grow(scene.Pixels.Width);
        if (
            !control.All(seen => seen.Place.IsFinite)
            || !control.Any(seen => near.Contains(scene.Stated.ApplyInverse(seen.Place)))
        )
        {
            throw new InputException(
                $"the points of '{file}' lie nowhere near {scene.Name}; check their coordinate system, and "
                    + "that x is east"
            );
        }

        return control;
    }

    /// <summary>The tie points of each scene that structure matching places on the map.</summary>
    /// <exception cref="RefusalException">It places none.</exception>
    public List<Observation> Control(Dataset map, IReadOnlyList<string> layers, double searchRadius)
    {
        List<Observation> control = [];
        Exception? last = null;
        foreach (var (index, scene) in Scenes.Index())
        {
            try
            {
                var request = new MatchRequest(rasters[index], map)
                {
                    Hints = new() { SearchRadius = searchRadius },
                    Layers = layers,
                };
                var match = Announced(context.Send(request).OrRefuse());
                control.AddRange(Observations(match, index));

                // A scene that the map shows to be bent enters the block straightened.
                var stated = match.Transform.IsRough() ? Placement.InFrame(match, Frame).Transform : scene.Stated;
                scenes[index] = new(scene.Name, scene.Image, stated)
                {
                    Initial = scene.Initial,
                    OnMap = match.Accuracy!.Map,
                };
            }
            catch (Exception problem) when (problem is RefusalException or InputException)
            {
                context.Trace($"{scene.Name} gets no control from the map: {problem.Message}");
                last = last as RefusalException ?? problem;
            }
        }

        if (control.Count > 0)
        {
            return control;
        }

        string cause = $"no scene could be placed on --map '{map.Name}': {last?.Message}";
        throw last is InputException ? new InputException(cause, last) : new RefusalException(cause);
    }

    private int? IndexOf(string name) =>
        Scenes
            .Index()
            .Where(each => each.Item.Name.Equals(name, StringComparison.OrdinalIgnoreCase))
            .Select(each => (int?)each.Index)
            .FirstOrDefault();

    /// <summary>The points that a matching tool accepts, with their places in the block's frame.</summary>
    private IEnumerable<Observation> Observations(Registration match, int scene)
    {
        var toFrame = match.FrameTo(Frame);
        return match
            .TiePoints.Where(point => point.Used)
            .Select(point => new Observation(scene, point.Pixel, null, toFrame.Apply(point.Ground), point.Weight));
    }

    private Registration Announced(Registration match)
    {
        foreach (string warning in match.Warnings)
        {
            context.Warn(warning);
        }

        return match;
    }
}
