using System.Globalization;
using System.Text;
using NetTopologySuite.Geometries;

namespace GeoSarReg.Products;

/// <summary>A map as SVG paths in the view, one for each role. None of the map's own text reaches the page.</summary>
internal static class MapDrawing
{
    /// <summary>Vertices nearer than this many picture pixels to the last one are dropped.</summary>
    private const double LeastStep = 0.8;

    /// <summary>About 2 MB of page. Beyond it the smallest features are left out.</summary>
    private const int MostVertices = 160_000;

    public static string Of(IReadOnlyList<MapFeature> features, View view)
    {
        SortedDictionary<(bool IsLine, Role Role), StringBuilder> paths = [];
        int vertices = 0;
        foreach (var feature in features.OrderByDescending(feature => feature.Geometry.EnvelopeInternal.Diameter))
        {
            if (vertices >= MostVertices)
            {
                break;
            }

            var key = (feature.Geometry is LineString, feature.Role);
            paths.TryAdd(key, new());
            foreach (var line in Lines(feature.Geometry))
            {
                vertices += Draw(line, view, paths[key]);
            }
        }

        return string.Concat(paths.Select(path => Element(path.Key.Role, path.Key.IsLine, path.Value)));
    }

    /// <summary>A polygon's rings, with the holes running against the shell, or the line itself.</summary>
    private static Geometry[] Lines(Geometry geometry) =>
        geometry.Normalized() is Polygon polygon ? [polygon.Shell, .. polygon.Holes] : [geometry];

    /// <summary>Appends a line to a path, and returns how many vertices it kept.</summary>
    private static int Draw(Geometry line, View view, StringBuilder path)
    {
        int kept = 0;
        Point2 last = default;
        foreach (var (index, vertex) in line.Coordinates.Index())
        {
            var at = view.ToFrame.ApplyInverse(new(vertex.X, vertex.Y));
            bool isEnd = index == 0 || index == line.NumPoints - 1;
            if (isEnd || (at - last).Length >= LeastStep)
            {
                path.Append(index == 0 ? 'M' : ' ');
                path.Append(CultureInfo.InvariantCulture, $"{at.X:0.#} {at.Y:0.#}");
                last = at;
                kept++;
            }
        }

        return kept;
    }

    private static string Element(Role role, bool isLine, StringBuilder path) =>
        $"""<path class="{Names.Of(role)} {(isLine ? "line" : "area")}" d="{path}"/>""";
}
