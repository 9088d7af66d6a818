namespace GeoSarReg.Mapping;

/// <summary>A fit, and the same fit with each of several compact groups of points left out.</summary>
/// <remarks>
/// Neighbouring tie points share their errors, so leaving out single points would flatter a flexible model. Whole
/// neighbourhoods are left out instead.
/// </remarks>
internal sealed class CrossValidation
{
    private readonly double[] parameters;
    private readonly NormalEquations factorised;
    private readonly double[][] withoutFold;

    private CrossValidation(
        FitProblem problem,
        double[] trust,
        double[] parameters,
        NormalEquations factorised,
        double[][] withoutFold,
        Point2[]? heldOut
    )
    {
        Problem = problem;
        Trust = trust;
        this.parameters = parameters;
        this.factorised = factorised;
        this.withoutFold = withoutFold;
        HeldOut = heldOut;
        Transform = problem.Build(parameters);
        Smoothing = problem.Smoothing;
    }

    public FitProblem Problem { get; }

    public double[] Trust { get; }

    public Transform Transform { get; }

    /// <summary>
    /// Each point's residual from the fit that did not see its group. Null when some group cannot be spared.
    /// </summary>
    public Point2[]? HeldOut { get; }

    public double Smoothing { get; }

    /// <summary>Splits the points into up to 2^depth groups, by halving each group across its longer side.</summary>
    public static int[][] Folds(IReadOnlyList<Correspondence> points, int depth)
    {
        IEnumerable<int[]> folds =
        [
            [.. Enumerable.Range(0, points.Count)],
        ];
        for (int level = 0; level < depth; level++)
        {
            folds = folds.SelectMany(fold =>
            {
                var box = Box.Around(fold.Select(i => points[i].Source));
                return fold.OrderBy(i => box.Width > box.Height ? points[i].Source.X : points[i].Source.Y)
                    .Chunk((fold.Length + 1) / 2);
            });
        }

        return [.. folds];
    }

    /// <summary>One result for each smoothing at which the points determine the model.</summary>
    public static List<CrossValidation> Run(
        FitProblem problem,
        double[] trust,
        int[][] folds,
        params double[] smoothings
    )
    {
        List<CrossValidation> results = [];
        problem.Smoothing = smoothings[0];
        if (problem.Solve(trust) is not { } start)
        {
            return results;
        }

        NormalEquations[] parts = [.. folds.Select(fold => problem.Equations(start, trust, fold))];
        var all = new NormalEquations(problem.Family.Size);
        Array.ForEach(parts, part => all.Add(part, 1));
        foreach (double smoothing in smoothings)
        {
            problem.Smoothing = smoothing;
            var factorised = all.Copy();
            if (problem.Step(factorised, start) is not { } parameters)
            {
                continue;
            }

            double[][] withoutFold = [.. parts.Select(Without).OfType<double[]>()];
            bool canSpareEach =
                withoutFold.Length == folds.Length && trust.Count(t => t > 0) > problem.Family.LeastPoints;
            var heldOut = canSpareEach ? HeldOutResiduals(problem, folds, withoutFold) : null;

            results.Add(new(problem, trust, parameters, factorised, withoutFold, heldOut));
        }

        return results;

        double[]? Without(NormalEquations part)
        {
            var rest = all.Copy();
            rest.Add(part, -1);
            return problem.Step(rest, start);
        }
    }

    /// <summary>
    /// The standard error of mapped positions: the larger of what the residuals' scatter implies, and of the jackknife
    /// over the groups, which also sees errors that neighbours share.
    /// </summary>
    public double[] Uncertainty(IEnumerable<Point2> sources)
    {
        double[] misfits = Problem.Misfits(parameters);
        double variance =
            misfits.Zip(Trust, (misfit, trust) => misfit * trust).Sum()
            / Math.Max(1, 2 * (Trust.Sum() - Problem.Family.LeastPoints));
        return [.. sources.Select(StandardError)];

        double StandardError(Point2 source)
        {
            var position = Problem.Map(parameters, source);
            double spread = withoutFold.Sum(other =>
                Math.Pow((Problem.Map(other, source) - position).Length * Problem.Unit, 2)
            );
            double jackknife = spread * (withoutFold.Length - 1) / Math.Max(1, withoutFold.Length);
            return Math.Sqrt(Math.Max(jackknife, variance * Problem.Variance(factorised, parameters, source)));
        }
    }

    private static Point2[] HeldOutResiduals(FitProblem problem, int[][] folds, double[][] withoutFold)
    {
        var residuals = new Point2[problem.Points.Length];
        for (int fold = 0; fold < folds.Length; fold++)
        {
            foreach (int i in folds[fold])
            {
                residuals[i] = problem.Residual(withoutFold[fold], i) * problem.Unit;
            }
        }

        return residuals;
    }
}
