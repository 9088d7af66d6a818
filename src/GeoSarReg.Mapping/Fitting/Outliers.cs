namespace GeoSarReg.Mapping;

/// <summary>
/// Decides how far to trust each point: a least-median start, Cauchy's weights to settle, then Tukey's to cut off.
/// </summary>
/// <remarks>
/// Holds with up to about 40 % of gross errors. The scale comes from the residuals, so the stated weights need only be
/// right relative to each other.
/// </remarks>
internal static class Outliers
{
    /// <summary>With 40 % outliers, all of this many samples of four are spoilt once in 10⁴ fits.</summary>
    private const int Samples = 70;

    /// <summary>The median of χ² with two degrees of freedom.</summary>
    private const double MedianMisfit = 1.386;

    /// <summary>Misfits, in variances, at which Cauchy's weight halves and at which Tukey's ends.</summary>
    private const double CauchyWidth = 6;
    private const double TukeyWidth = 36;

    private const int CauchyRounds = 4;
    private const int TukeyRounds = 2;

    /// <summary>A trust from 0 to 1 for each point, or null when the points do not determine the model.</summary>
    /// <param name="start">Trust from a fit of a similar model, which saves the search for a start.</param>
    public static double[]? Trust(FitProblem problem, double[]? start = null)
    {
        int count = problem.Points.Length;
        double[] trust = [.. Enumerable.Repeat(1.0, count)];
        if (count < 2 * problem.Family.LeastPoints + 2)
        {
            // Too few to spare: any point could be made to look like the odd one out.
            return trust;
        }

        trust = start ?? LeastMedian(problem, trust);
        double[]? parameters = null;
        for (int round = 0; round < CauchyRounds + TukeyRounds; round++)
        {
            parameters = problem.Solve(trust, parameters);
            if (parameters is null)
            {
                return null;
            }

            trust = Weigh(problem.Misfits(parameters), problem.Family.LeastPoints, cutOff: round >= CauchyRounds);
        }

        return trust;
    }

    /// <summary>
    /// The variance of unit weight, from the median misfit of a fit that used up <paramref name="spent"/> points.
    /// </summary>
    public static double Variance(double[] misfits, int spent)
    {
        // Exact data must not make rounding errors look like outliers.
        const double LeastVariance = 1e-12;
        return Math.Max(
            LeastVariance,
            misfits.Order().ElementAt(Math.Min(misfits.Length - 1, (misfits.Length + spent) / 2)) / MedianMisfit
        );
    }

    private static double[] Weigh(double[] misfits, int spent, bool cutOff)
    {
        double variance = Variance(misfits, spent);
        return
        [
            .. misfits.Select(misfit =>
                cutOff
                    ? RobustWeights.Tukey(misfit, TukeyWidth * variance)
                    : RobustWeights.Cauchy(misfit, CauchyWidth * variance)
            ),
        ];
    }

    private static double[] LeastMedian(FitProblem problem, double[] everyPoint)
    {
        var stiff = problem.Family.Model > Model.Affine ? new FitProblem(Model.Affine, problem.Points) : problem;
        var random = new Random(1);
        int[] order = [.. Enumerable.Range(0, everyPoint.Length)];
        int size = stiff.Family.LeastPoints + 1;
        if (stiff.Solve(everyPoint) is not { } whole)
        {
            return everyPoint;
        }

        double[] best = stiff.Misfits(whole);
        for (int sample = 0; sample < Samples; sample++)
        {
            random.Shuffle(order);
            double[] chosen = new double[order.Length];
            Array.ForEach(order[..size], i => chosen[i] = 1);
            if (stiff.Solve(chosen, whole) is not { } parameters)
            {
                continue;
            }

            double[] misfits = stiff.Misfits(parameters);
            if (Variance(misfits, size) < Variance(best, size))
            {
                best = misfits;
            }
        }

        return Weigh(best, size, cutOff: false);
    }
}
