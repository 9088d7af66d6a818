namespace GeoSarReg.Mapping;

/// <summary>
/// One model and one set of points, moved to coordinates of size one so that the equations are well conditioned.
/// </summary>
internal sealed class FitProblem
{
    private readonly AffineTransform toUnit;
    private readonly AffineTransform fromUnit;
    private readonly double[] dx;
    private readonly double[] dy;

    public FitProblem(Model model, IReadOnlyList<Correspondence> points)
    {
        Point2 source = Point2.Mean([.. points.Select(point => point.Source)]);
        Point2 target = Point2.Mean([.. points.Select(point => point.Target)]);
        Unit = Math.Max(1e-12, points.Max(point => (point.Source - source).Length));

        // Both sides are scaled alike, so that a translation stays a translation.
        toUnit = AffineTransform.Translation(-source).Then(AffineTransform.Scaling(1 / Unit));
        fromUnit = AffineTransform.Scaling(Unit).Then(AffineTransform.Translation(target));
        Points =
        [
            .. points.Select(point => new Correspondence(
                toUnit.Apply(point.Source),
                fromUnit.ApplyInverse(point.Target),
                point.Weight * (Unit * Unit)
            )),
        ];
        Family = Family.Of(model, [.. Points.Select(point => point.Source)]);
        dx = new double[Family.Size];
        dy = new double[Family.Size];
    }

    public Family Family { get; }

    public Correspondence[] Points { get; }

    /// <summary>The length that is one inside the problem.</summary>
    public double Unit { get; }

    /// <summary>The weight of the bending energy against the mean weighted squared residual.</summary>
    public double Smoothing { get; set; }

    /// <summary>
    /// Weighted least squares, with each point's weight times its trust. Null when the points do not determine the
    /// model.
    /// </summary>
    public double[]? Solve(double[] trust, double[]? start = null)
    {
        double[] parameters = start ?? Family.Start(() => AffineStart(trust));
        for (int step = 0; step < Family.Steps; step++)
        {
            if (Step(Equations(parameters, trust, Enumerable.Range(0, Points.Length)), parameters) is not { } next)
            {
                return null;
            }

            parameters = next;
        }

        return parameters;
    }

    public NormalEquations Equations(double[] parameters, double[] trust, IEnumerable<int> indices)
    {
        var equations = new NormalEquations(Family.Size);
        foreach (int i in indices.Where(i => trust[i] > 0))
        {
            var residual = Residual(parameters, i);
            equations.Add(dx, dy, Points[i].Weight * trust[i], residual);
        }

        return equations;
    }

    /// <summary>One Gauss-Newton step. The equations are left factorised.</summary>
    public double[]? Step(NormalEquations equations, double[] parameters)
    {
        if (Family.Bending is { } bending)
        {
            equations.Penalise(bending, Smoothing * Points.Sum(point => point.Weight.Trace) / 2, parameters);
        }

        return equations.Solve() is { } step ? [.. step.Zip(parameters, (a, b) => a + b)] : null;
    }

    public Point2 Residual(double[] parameters, int index) =>
        Points[index].Target - Evaluate(parameters, Points[index].Source);

    /// <summary>Each point's squared residual in units of its own stated error.</summary>
    public double[] Misfits(double[] parameters) =>
        [.. Points.Select((point, i) => Math.Max(0, point.Weight.Quadratic(Residual(parameters, i))))];

    /// <summary>Where a source position goes, in the problem's own coordinates.</summary>
    public Point2 Map(double[] parameters, Point2 source) => Evaluate(parameters, toUnit.Apply(source));

    /// <summary>The variance of a mapped position, x and y together, given factorised equations.</summary>
    public double Variance(NormalEquations factorised, double[] parameters, Point2 source)
    {
        Map(parameters, source);
        return (factorised.Variance(dx) + factorised.Variance(dy)) * Unit * Unit;
    }

    public Transform Build(double[] parameters) => toUnit.Then(Family.Build(parameters)).Then(fromUnit);

    private Point2 Evaluate(double[] parameters, Point2 at)
    {
        Array.Clear(dx);
        Array.Clear(dy);
        return Family.Evaluate(parameters, at, dx, dy);
    }

    private AffineTransform AffineStart(double[] trust)
    {
        var affine = new FitProblem(Model.Affine, Points);
        return affine.Solve(trust) is { } parameters
            ? (AffineTransform)affine.Build(parameters)
            : AffineTransform.Identity;
    }
}
