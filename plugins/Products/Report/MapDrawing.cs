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
            foreach (
                var line in feature.Geometry.Normalized() is Polygon polygon
                    ? [polygon.Shell, .. polygon.Holes]
                    : new[] { feature.Geometry }
            )
            {
                Point2? last = null;
                foreach (var (index, vertex) in line.Coordinates.Index())
                {
                    var at = view.ToFrame.ApplyInverse(new(vertex.X, vertex.Y));
                    if (last is null || (at - last.Value).Length >= LeastStep || index == line.NumPoints - 1)
                    {
                        paths[key]
                            .Append(CultureInfo.InvariantCulture, $"{(last is null ? 'M' : ' ')}{at.X:0.#} {at.Y:0.#}");
                        (last, vertices) = (at, vertices + 1);
                    }
                }
            }
        }

        return string.Concat(
            paths.Select(path =>
                $"""<path class="{Names.Of(path.Key.Role)} {(path.Key.IsLine ? "line" : "area")}" d="{path.Value}"/>"""
            )
        );
    }
}
