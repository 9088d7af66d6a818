namespace GeoSarReg.Mapping;

/// <summary>
/// Base(p) + Σ Weights[i] · r² ln r, with r = |p − Knots[i]|, in coordinates that are centred and scaled to about ±1.
/// </summary>
public sealed record ThinPlateSpline(AffineTransform Base, IReadOnlyList<Point2> Knots, IReadOnlyList<Point2> Weights)
    : Transform
{
    public IReadOnlyList<Point2> Weights { get; } =
        Weights.Count == Knots.Count
            ? Weights
            : throw new ArgumentException($"A spline with {Knots.Count} knots has {Weights.Count} weights.");

    /// <summary>
    /// The least bent transform through up to 64 points; beyond that, the closest with fewer knots than points.
    /// </summary>
    /// <exception cref="FitException">There are fewer than three points, or they lie on one line.</exception>
    public static Transform Through(IReadOnlyList<Correspondence> points)
    {
        var problem = points.Count >= 3 ? new FitProblem(Model.Tps, points) { Smoothing = 1e-12 } : null;
        return problem?.Solve([.. points.Select(_ => 1.0)]) is { } parameters
            ? problem.Build(parameters)
            : throw new FitException("a spline needs three points that are not on one line");
    }

    public override Point2 Apply(Point2 point)
    {
        var sum = Base.Apply(point);
        for (int i = 0; i < Knots.Count; i++)
        {
            sum += Weights[i] * Kernel(point - Knots[i]);
        }

        return sum;
    }

    public override Point2 ApplyInverse(Point2 point) => SolveInverse(point, default, 1);

    /// <summary>Exact, since the kernel's gradient is (ln r² + 1) times the offset from its knot.</summary>
    public override AffineTransform Linearise(Point2 at, double reach = 0.5)
    {
        Point2 value = Base.Apply(at),
            alongX = new(Base.A, Base.D),
            alongY = new(Base.B, Base.E);
        for (int i = 0; i < Knots.Count; i++)
        {
            var offset = at - Knots[i];
            double squared = offset.Dot(offset),
                log = squared > 0 ? Math.Log(squared) : 0;
            value += Weights[i] * (squared * log / 2);
            alongX += Weights[i] * ((log + 1) * offset.X);
            alongY += Weights[i] * ((log + 1) * offset.Y);
        }

        var origin = value - alongX * at.X - alongY * at.Y;
        return new(alongX.X, alongY.X, origin.X, alongX.Y, alongY.Y, origin.Y);
    }

    internal static double Kernel(Point2 offset) =>
        offset.Dot(offset) is > 0 and var squared ? squared * Math.Log(squared) / 2 : 0;
}
