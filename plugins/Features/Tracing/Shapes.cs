using NetTopologySuite.Geometries;
using NetTopologySuite.Simplify;

namespace GeoSarReg.Features;

/// <summary>A line in pixel coordinates, and the crests that it was drawn through.</summary>
internal sealed record Shape(Point2[] Points, List<Crest> Crests)
{
    public double Strength => Crests.Average(crest => crest.Strength);

    public double Length => Points.Zip(Points.Skip(1), (a, b) => (b - a).Length).Sum();

    /// <summary>
    /// Whether it is long enough, and above the threshold for half that length. One false alarm with a weak tail is
    /// not.
    /// </summary>
    public bool Reaches(double length, double threshold) =>
        Length > 0 && Length >= length && 2 * Crests.Count(crest => crest.Strength > threshold) >= length;
}

/// <summary>Turns chains of crests into vector lines.</summary>
internal static class Shapes
{
    /// <summary>
    /// A polyline keeps what bends by more than the noise of a crest's position; a segment may stray a little further
    /// from its pixels.
    /// </summary>
    private const double PolylineTolerance = 0.5;
    private const double SegmentTolerance = 1.5;

    public static IEnumerable<Shape> Polyline(List<Crest> chain) =>
        chain.Count < 2 ? [] : [new([.. Corners(chain, PolylineTolerance).Select(i => chain[i].Position)], chain)];

    /// <summary>The chain cut at its bends, with a straight line fitted to each piece by least squares.</summary>
    public static IEnumerable<Shape> Segments(List<Crest> chain)
    {
        int[] corners = chain.Count < 2 ? [] : Corners(chain, SegmentTolerance);
        foreach (var (first, last) in corners.Zip(corners.Skip(1)))
        {
            var piece = chain[first..(last + 1)];
            var centre = Point2.Mean([.. piece.Select(crest => crest.Position)]);
            var along = piece
                .Aggregate(default(Symmetric2), (sum, crest) => sum + Symmetric2.Outer(crest.Position - centre))
                .Eigen()
                .Axis;
            yield return new([Project(piece[0]), Project(piece[^1])], piece);

            Point2 Project(Crest end) => centre + along * along.Dot(end.Position - centre);
        }
    }

    /// <summary>The indices that Douglas and Peucker's method keeps. They travel through it as heights.</summary>
    private static int[] Corners(List<Crest> chain, double tolerance)
    {
        Coordinate[] points = [.. chain.Select((crest, i) => new CoordinateZ(crest.Position.X, crest.Position.Y, i))];
        return
        [
            .. DouglasPeuckerLineSimplifier
                .Simplify(points, tolerance, isPreserveEndpoint: true)
                .Select(corner => (int)corner.Z),
        ];
    }
}
