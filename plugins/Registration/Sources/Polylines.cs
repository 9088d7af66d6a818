using NetTopologySuite.Algorithm;
using NetTopologySuite.Geometries;

namespace GeoSarReg.Registering;

/// <summary>
/// Lines and rings, kept in bundles of neighbours, so that those in a small window of a large map are quickly found.
/// </summary>
internal sealed class Polylines
{
    private const int BundleSize = 64;

    private readonly Polyline[] lines;
    private readonly Box[] bundles;

    public Polylines(IEnumerable<Geometry> geometries)
    {
        lines = [.. geometries.SelectMany(Paths)];
        if (lines.Length > BundleSize * BundleSize)
        {
            // Sorting into strips, and each strip along its length, makes the bundles about square.
            int strip = BundleSize * (int)Math.Sqrt(lines.Length / BundleSize);
            int[] order = [.. Enumerable.Range(0, lines.Length)];
            Array.Sort(Array.ConvertAll(lines, line => line.Bounds.MinY), order);
            double[] along = Array.ConvertAll(order, index => lines[index].Bounds.MinX);
            for (int first = 0; first < order.Length; first += strip)
            {
                Array.Sort(along, order, first, Math.Min(strip, order.Length - first));
            }

            lines = Array.ConvertAll(order, index => lines[index]);
        }

        bundles =
        [
            .. lines
                .Chunk(BundleSize)
                .Select(bundle => bundle.Aggregate(Box.Empty, (box, line) => box.Union(line.Bounds))),
        ];
    }

    public long Vertices => lines.Sum(line => (long)line.Points.Length);

    /// <summary>Those whose boxes touch an area.</summary>
    public IEnumerable<Point2[]> In(Box area)
    {
        for (int bundle = 0; bundle < bundles.Length; bundle++)
        {
            if (!bundles[bundle].Overlaps(area))
            {
                continue;
            }

            int end = Math.Min(lines.Length, (bundle + 1) * BundleSize);
            for (int i = bundle * BundleSize; i < end; i++)
            {
                if (lines[i].Bounds.Overlaps(area))
                {
                    yield return lines[i].Points;
                }
            }
        }
    }

    /// <summary>A line, or a polygon's rings with the outer one turning against its holes.</summary>
    private static IEnumerable<Polyline> Paths(Geometry geometry)
    {
        if (geometry is not Polygon polygon)
        {
            return [Path((LineString)geometry, reversed: false)];
        }

        var shell = Path(polygon.Shell, reversed: !Orientation.IsCCW(polygon.Shell.CoordinateSequence));
        var holes = polygon.Holes.Select(hole => Path(hole, reversed: Orientation.IsCCW(hole.CoordinateSequence)));
        return holes.Prepend(shell);
    }

    private static Polyline Path(LineString line, bool reversed)
    {
        var vertices = line.CoordinateSequence;
        var points = new Point2[line.NumPoints];
        for (int i = 0; i < points.Length; i++)
        {
            points[reversed ? points.Length - 1 - i : i] = new(vertices.GetX(i), vertices.GetY(i));
        }

        var box = line.EnvelopeInternal;
        return new(points, box.IsNull ? Box.Empty : new(box.MinX, box.MinY, box.MaxX, box.MaxY));
    }

    private sealed record Polyline(Point2[] Points, Box Bounds);
}
