namespace GeoSarReg.Mapping;

/// <summary>A thin-plate spline on knots chosen among the points, with its bending energy as a penalty.</summary>
/// <remarks>
/// The weights must sum to zero and have no moment. Three well-spread knots are anchors: each other knot's term
/// subtracts their kernels in the proportion of its barycentric coordinates, which meets both conditions by
/// construction.
/// </remarks>
internal sealed class SplineFamily : Family
{
    /// <summary>
    /// Every point is a knot up to 64 of them; then one in five, up to 100. More would follow only noise, and cost
    /// their cube.
    /// </summary>
    private const int AllPointsUpTo = 64;
    private const int PointsPerKnot = 5;
    private const int MostKnots = 100;

    private const int Anchors = 3;

    private readonly Point2[] knots;
    private readonly double[][] shares;
    private readonly Dictionary<Point2, double[]> termsAt = [];

    public SplineFamily(IReadOnlyList<Point2> sources)
        : this(Spread(sources)) { }

    private SplineFamily(Point2[] knots)
        : base(Model.Tps, 2 * knots.Length)
    {
        this.knots = knots;
        var u = knots[1] - knots[0];
        var v = knots[2] - knots[0];
        var triangle = new AffineTransform(u.X, v.X, knots[0].X, u.Y, v.Y, knots[0].Y);
        shares = [.. knots.Select(triangle.ApplyInverse).Select(b => new[] { 1 - b.X - b.Y, b.X, b.Y })];

        int n = knots.Length;
        Bending = new double[2 * n, 2 * n];
        for (int i = Anchors; i < n; i++)
        {
            for (int j = Anchors; j < n; j++)
            {
                double anchored =
                    shares[i][0] * Terms(knots[0])[j]
                    + shares[i][1] * Terms(knots[1])[j]
                    + shares[i][2] * Terms(knots[2])[j];
                Bending[i, j] = Bending[n + i, n + j] = Terms(knots[i])[j] - anchored;
            }
        }
    }

    public override int LeastPoints => Anchors;

    public override double[,] Bending { get; }

    public override Point2 Evaluate(double[] p, Point2 at, Span<double> dx, Span<double> dy)
    {
        Terms(at).CopyTo(dx);
        return SumOfTerms(p, dx, dy);
    }

    public override Transform Build(double[] p)
    {
        int n = knots.Length;
        var weights = new Point2[n];
        for (int i = Anchors; i < n; i++)
        {
            weights[i] = new(p[i], p[n + i]);
            for (int anchor = 0; anchor < Anchors; anchor++)
            {
                weights[anchor] -= weights[i] * shares[i][anchor];
            }
        }

        return new ThinPlateSpline(new(p[1], p[2], p[0], p[n + 1], p[n + 2], p[n]), knots, weights);
    }

    /// <summary>
    /// Farthest-point sampling, with the third knot the farthest from the line through the first two.
    /// </summary>
    private static Point2[] Spread(IReadOnlyList<Point2> sources)
    {
        List<Point2> knots = [sources.MaxBy(point => point.Length)];
        knots.Add(sources.MaxBy(point => (point - knots[0]).Length));
        Point2 normal = new(knots[0].Y - knots[1].Y, knots[1].X - knots[0].X);
        knots.Add(sources.MaxBy(point => Math.Abs(normal.Dot(point - knots[0]))));
        double[] distances = [.. sources.Select(point => knots.Min(knot => (point - knot).Length))];
        while (
            knots.Count < Math.Clamp(sources.Count / PointsPerKnot, AllPointsUpTo, MostKnots) && distances.Max() > 1e-6
        )
        {
            knots.Add(sources[Array.IndexOf(distances, distances.Max())]);
            for (int i = 0; i < distances.Length; i++)
            {
                distances[i] = Math.Min(distances[i], (sources[i] - knots[^1]).Length);
            }
        }

        return [.. knots];
    }

    /// <summary>1, x, y and each free knot's term. Kept, because every solve asks for the same points.</summary>
    private double[] Terms(Point2 at)
    {
        if (!termsAt.TryGetValue(at, out double[]? terms))
        {
            terms = termsAt[at] = [.. knots.Select(knot => ThinPlateSpline.Kernel(at - knot))];
            for (int i = Anchors; i < terms.Length; i++)
            {
                terms[i] -= shares[i][0] * terms[0] + shares[i][1] * terms[1] + shares[i][2] * terms[2];
            }

            terms[0] = 1;
            terms[1] = at.X;
            terms[2] = at.Y;
        }

        return terms;
    }
}
