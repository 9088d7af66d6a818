namespace GeoSarReg.Mapping;

/// <summary>
/// Enough of an image's control points to know them again. A crop or a reduction keeps their ground and moves their
/// pixels, so it has the same count and centre, and its fit tells how the pixels were moved.
/// </summary>
/// <param name="Centre">The mean of their ground positions.</param>
/// <param name="Fit">From pixels to the ground, by least squares.</param>
public sealed record ControlSummary(int Count, Point2 Centre, AffineTransform Fit)
{
    /// <summary>Null for points that lie on one line.</summary>
    public static ControlSummary? Of(IReadOnlyList<Correspondence> points)
    {
        var pixel = points.Aggregate(default(Point2), (sum, point) => sum + point.Source) / points.Count;
        var ground = points.Aggregate(default(Point2), (sum, point) => sum + point.Target) / points.Count;
        Symmetric2 scatter = default;
        Point2 east = default,
            north = default;
        foreach (var point in points)
        {
            var offset = point.Source - pixel;
            scatter += Symmetric2.Outer(offset);
            east += offset * (point.Target.X - ground.X);
            north += offset * (point.Target.Y - ground.Y);
        }

        const double LeastSpread = 1e-9;
        Point2 x = scatter.Inverse() * east,
            y = scatter.Inverse() * north;
        var fit = new AffineTransform(x.X, x.Y, ground.X - x.Dot(pixel), y.X, y.Y, ground.Y - y.Dot(pixel));
        bool isSpread = scatter.Determinant > LeastSpread * scatter.Trace * scatter.Trace;
        return isSpread && double.IsNormal(fit.Determinant) ? new(points.Count, ground, fit) : null;
    }

    /// <summary>Whether they are the same points, as far as a file's digits can tell.</summary>
    public bool HasGroundOf(ControlSummary other)
    {
        const double Pixels = 0.01;
        return Count == other.Count && (Centre - other.Centre).Length < Pixels * Fit.Scale;
    }
}
