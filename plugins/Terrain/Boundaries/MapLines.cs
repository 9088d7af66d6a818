using NetTopologySuite.Geometries;

namespace GeoSarReg.Terrain;

/// <summary>A map's lines and outlines, as the points that are laid on an image.</summary>
internal static class MapLines
{
    /// <summary>A line, or a polygon's rings.</summary>
    public static Geometry[] Of(Geometry geometry) =>
        geometry is Polygon polygon ? [polygon.Shell, .. polygon.Holes] : [geometry];

    /// <summary>
    /// Points along all of a map's lines and outlines inside an area, evenly spaced, and no more than asked for.
    /// </summary>
    public static Point2[] Points(IEnumerable<MapFeature> features, Box area, double spacing, int most)
    {
        var all = features.SelectMany(feature => Of(feature.Geometry)).SelectMany(Segments);
        (Point2 From, Point2 To)[] segments = [.. all.Where(each => Box.Around([each.From, each.To]).Overlaps(area))];
        spacing = Math.Max(spacing, segments.Sum(segment => (segment.To - segment.From).Length) / most);
        List<Point2> points = [];
        double next = 0;
        foreach (var (from, to) in segments)
        {
            double length = (to - from).Length;
            for (; next < length; next += spacing)
            {
                points.Add(from + (to - from) * (next / length));
            }

            next -= length;
        }

        return [.. points.Where(area.Contains)];
    }

    private static IEnumerable<(Point2 From, Point2 To)> Segments(Geometry line)
    {
        var vertices = Array.ConvertAll(line.Coordinates, vertex => new Point2(vertex.X, vertex.Y));
        return vertices.Zip(vertices.Skip(1));
    }
}
