using NetTopologySuite.Geometries;

namespace GeoSarReg.Products;

/// <summary>A map as lines in the view, gathered by role. None of the map's own text reaches the page.</summary>
/// <param name="IsThinned">Whether the smallest features were left out.</param>
internal sealed record MapDrawing(MapDrawing.Shapes[] Layers, bool IsThinned)
{
    /// <summary>Vertices nearer than this many picture pixels to the last one are dropped.</summary>
    private const double LeastStep = 0.8;

    /// <summary>About 2 MB of page, for the view and again for its surroundings.</summary>
    private const int MostVertices = 160_000;

    /// <param name="Lines">Lines, or else rings, with the holes running against the shells.</param>
    internal sealed record Shapes(string Role, bool IsArea, List<double[][]> Lines);

    /// <param name="surroundings">A wider view, at whose resolution the features outside the first are drawn.</param>
    public static MapDrawing Of(IReadOnlyList<MapFeature> features, View view, View surroundings)
    {
        SortedDictionary<(bool IsLine, Role Role), Shapes> layers = [];
        var area = new Envelope(view.Area.MinX, view.Area.MaxX, view.Area.MinY, view.Area.MaxY);
        var isInView = features.ToLookup(feature => feature.Geometry.EnvelopeInternal.Intersects(area));
        bool hasAllInside = Draw(isInView[true], LeastStep * view.ToFrame.Scale);
        bool hasAllOutside = Draw(isInView[false], LeastStep * surroundings.ToFrame.Scale);
        return new([.. layers.Values], IsThinned: !hasAllInside || !hasAllOutside);

        // The largest first. Returns whether there was room for all.
        bool Draw(IEnumerable<MapFeature> part, double step)
        {
            int vertices = 0;
            foreach (var feature in part.OrderByDescending(feature => feature.Geometry.EnvelopeInternal.Diameter))
            {
                if (vertices >= MostVertices)
                {
                    return false;
                }

                bool isLine = feature.Geometry is LineString;
                layers.TryAdd((isLine, feature.Role), new(Names.Of(feature.Role), !isLine, []));
                foreach (var line in Lines(feature.Geometry))
                {
                    double[][] drawn = view.Line(Thinned(line, step));
                    layers[(isLine, feature.Role)].Lines.Add(drawn);
                    vertices += drawn.Length;
                }
            }

            return true;
        }
    }

    /// <summary>A polygon's rings, with the holes running against the shell, or the line itself.</summary>
    private static Geometry[] Lines(Geometry geometry) =>
        geometry.Normalized() is Polygon polygon ? [polygon.Shell, .. polygon.Holes] : [geometry];

    private static IEnumerable<Point2> Thinned(Geometry line, double step)
    {
        Point2 last = default;
        foreach (var (index, vertex) in line.Coordinates.Index())
        {
            var at = new Point2(vertex.X, vertex.Y);
            bool isEnd = index == 0 || index == line.NumPoints - 1;
            if (isEnd || (at - last).Length >= step)
            {
                yield return at;
                last = at;
            }
        }
    }
}
