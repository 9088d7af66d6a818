namespace GeoSarReg.Mapping;

/// <summary>A transform fitted to correspondences, with what cross-validation says about it.</summary>
/// <remarks>
/// A translation, a similarity and a projective start assume that source and target are not mirror images; mirror the
/// source first if they are.
/// </remarks>
public sealed class Fit
{
    /// <summary>Sixteen groups: enough for a jackknife, and each still much larger than a matching window.</summary>
    private const int FoldDepth = 4;

    /// <summary>
    /// A spline must predict across smaller gaps than a global model, or it could never show what it knows.
    /// </summary>
    private const int DenseFoldDepth = 5;
    private const int DenseFrom = 128;

    /// <summary>A more flexible model must cut the held-out loss by this many standard errors of the gain.</summary>
    private const double LeastGainInErrors = 1.5;

    /// <summary>
    /// It must also cut it by this share: a small one up to affine, and more for a model that bends, which extrapolates
    /// badly.
    /// </summary>
    private const double LeastGainShare = 0.02;
    private const double LeastBendingGainShare = 0.08;

    /// <summary>
    /// A spline is tried only when neighbours' residuals correlate by this many standard errors, since it is by far the
    /// dearest to try.
    /// </summary>
    private const double LeastPatternInErrors = 3;

    /// <summary>
    /// Held-out misfits count less and less beyond this many variances, so that outliers cannot choose the model.
    /// </summary>
    private const double LossWidth = 6;

    private static readonly double[] Smoothings = [1e-4, 1e-2, 1e-3, 1e-5];

    private readonly CrossValidation validation;

    private Fit(CrossValidation validation) => this.validation = validation;

    /// <summary>The model that was asked for or, for <see cref="Model.Auto"/>, chosen.</summary>
    public Model Model => validation.Problem.Family.Model;

    public Transform Transform => validation.Transform;

    /// <summary>For each point, 0 if it was rejected as an outlier and up to 1 if it counted in full.</summary>
    public IReadOnlyList<double> Trust => validation.Trust;

    /// <summary>
    /// Each point's residual from a fit that saw neither it nor its neighbours. Null when there are too few points to
    /// spare any.
    /// </summary>
    public IReadOnlyList<Point2>? HeldOut => validation.HeldOut;

    /// <summary>Fits by weighted least squares that outliers cannot move.</summary>
    /// <param name="domain">The source area in which the transform will be used, and must not fold.</param>
    /// <exception cref="FitException">The points do not determine the model, or it folds.</exception>
    public static Fit Robust(Model model, IReadOnlyList<Correspondence> points, Box domain) =>
        Run(model, points, domain, robust: true);

    /// <summary>Fits by weighted least squares in which every point counts.</summary>
    /// <inheritdoc cref="Robust"/>
    public static Fit LeastSquares(Model model, IReadOnlyList<Correspondence> points, Box domain) =>
        Run(model, points, domain, robust: false);

    /// <summary>The standard error, in target units, with which each source position is mapped.</summary>
    public double[] Uncertainty(IEnumerable<Point2> sources) => validation.Uncertainty(sources);

    private static Fit Run(Model model, IReadOnlyList<Correspondence> points, Box domain, bool robust)
    {
        if (model == Model.Dense)
        {
            throw new FitException(
                "a dense model needs the images themselves, so only register's structure method fits it"
            );
        }

        int least = LeastPoints(model);
        if (points.Count < least)
        {
            throw new FitException(
                $"the model needs at least {least} point{(least == 1 ? "" : "s")} and there are {points.Count}"
            );
        }

        int[][] folds = CrossValidation.Folds(points, points.Count >= DenseFrom ? DenseFoldDepth : FoldDepth);
        List<CrossValidation> fits = [];
        bool folded = false;
        foreach (var each in model == Model.Auto ? Candidates(points.Count) : [model])
        {
            bool splineIsOptional = model == Model.Auto && each == Model.Tps && fits.Count > 0;
            if (splineIsOptional && !LeavesPattern(Simplest(fits, points, folds, domain), points))
            {
                continue;
            }

            var problem = new FitProblem(each, points) { Smoothing = Smoothings[0] };
            double[]? start =
                each > Model.Affine && fits.Count > 0
                    ? [.. fits[^1].Trust.Select(earlier => Math.Max(earlier, 0.05))]
                    : null;
            double[]? trust = robust ? Outliers.Trust(problem, start) : [.. points.Select(_ => 1.0)];
            if (trust is null)
            {
                continue;
            }

            var results = CrossValidation.Run(problem, trust, folds, each == Model.Tps ? Smoothings : [0]);
            var sound = Ranked(results, points).FirstOrDefault(result => !result.Transform.FoldsIn(domain));
            if (sound is not null)
            {
                fits.Add(sound);
            }
            else if (results.Count > 0)
            {
                folded = true;
            }
        }

        if (fits.Count > 0)
        {
            return new(Simplest(fits, points, folds, domain));
        }

        throw new FitException(
            folded
                ? "the fitted transform folds the image over itself; check the points, or use a stiffer model"
                : "the points lie on one line or curve, which leaves the model undetermined"
        );
    }

    private static int LeastPoints(Model model) =>
        model switch
        {
            Model.Auto => 1,
            Model.Tps => 3,
            _ => Family.Of(model, []).LeastPoints,
        };

    /// <summary>Beyond affine, a model is only tried with twice the points that determine it.</summary>
    private static IEnumerable<Model> Candidates(int count) =>
        Enum.GetValues<Model>()
            .Where(model =>
                model switch
                {
                    Model.Auto or Model.Dense => false,
                    Model.Tps => count >= 2 * LeastPoints(Model.Polynomial3),
                    > Model.Affine => count >= 2 * LeastPoints(model),
                    _ => count >= LeastPoints(model),
                }
            );

    private static IEnumerable<CrossValidation> Ranked(
        List<CrossValidation> results,
        IReadOnlyList<Correspondence> points
    )
    {
        double variance = LeastVariance(results, points);
        return results.OrderBy(result =>
            result.HeldOut is null ? double.MaxValue : Losses(result, points, variance).Sum()
        );
    }

    /// <summary>Walks from stiff to flexible, and moves on only for a gain that the groups agree on.</summary>
    private static CrossValidation Simplest(
        List<CrossValidation> fits,
        IReadOnlyList<Correspondence> points,
        int[][] folds,
        Box domain
    )
    {
        if (fits.Find(fit => fit.Problem.Family.Model == Model.Affine) is not { HeldOut: not null })
        {
            // With nothing to spare for validation, use all that the points determine, as a georeferencer would.
            return fits.FindLast(fit => fit.Problem.Family.Model <= Model.Affine) ?? fits[0];
        }

        fits = fits.FindAll(fit => fit.HeldOut is not null);
        double variance = LeastVariance(fits, points);
        var best = fits[0];
        foreach (var fit in fits.Skip(1))
        {
            double[] before = Losses(best, points, variance);
            double[] after = Losses(fit, points, variance);
            double[] gains = [.. folds.Select(fold => fold.Sum(i => before[i] - after[i]))];
            double mean = gains.Average();
            double error = Math.Sqrt(
                gains.Sum(gain => Math.Pow(gain - mean, 2)) / (gains.Length * (gains.Length - 1.0))
            );
            bool bends = fit.Problem.Family.Model > Model.Affine;
            bool isSignificant = mean > LeastGainInErrors * error;
            bool isLarge = gains.Sum() > (bends ? LeastBendingGainShare : LeastGainShare) * before.Sum() + 1e-6;
            if (isSignificant && isLarge && (!bends || PaysOverall(best, fit, points, domain)))
            {
                best = fit;
            }
        }

        return best;
    }

    /// <summary>
    /// Cross-validation only sees where the points are. What a model gains there must also outweigh the variance it
    /// adds over the whole domain.
    /// </summary>
    private static bool PaysOverall(
        CrossValidation stiff,
        CrossValidation flexible,
        IReadOnlyList<Correspondence> points,
        Box domain
    )
    {
        double weight = points.Select((point, i) => flexible.Trust[i] * point.Weight.Trace / 2).Sum();
        double gain =
            Misfits(stiff, points)
                .Zip(Misfits(flexible, points), flexible.Trust)
                .Sum(each => (each.First - each.Second) * each.Third) / weight;
        Point2[] probes = domain.Grow(-Math.Min(domain.Width, domain.Height) / 20).Grid(7);
        return gain > MeanVariance(flexible) - MeanVariance(stiff);

        double MeanVariance(CrossValidation fit) => fit.Uncertainty(probes).Average(error => error * error);
    }

    /// <summary>Whether each point's residual resembles its nearest neighbour's more than chance allows.</summary>
    private static bool LeavesPattern(CrossValidation fit, IReadOnlyList<Correspondence> points)
    {
        // The search for neighbours is quadratic, and with this many points a pattern always shows.
        const int MostPoints = 3000;
        if (points.Count > MostPoints)
        {
            return true;
        }

        Point2[] directions = [.. points.Select(ResidualDirection)];
        double sum = 0;
        for (int i = 0; i < points.Count; i++)
        {
            sum += directions[i].Dot(directions[Nearest(i)]);
        }

        // The cosine of a random angle has variance ½, and most pairs are counted from both ends.
        return sum > LeastPatternInErrors * Math.Sqrt(0.8 * points.Count);

        Point2 ResidualDirection(Correspondence point)
        {
            var whitening = point.Weight.MapEigenvalues(value => Math.Sqrt(Math.Max(0, value)));
            var residual = whitening * (point.Target - fit.Transform.Apply(point.Source));
            return residual.Length > 0 ? residual / residual.Length : default;
        }

        int Nearest(int i) =>
            Enumerable
                .Range(0, points.Count)
                .MinBy(j => j == i ? double.MaxValue : (points[j].Source - points[i].Source).Length);
    }

    private static double LeastVariance(List<CrossValidation> fits, IReadOnlyList<Correspondence> points) =>
        fits.Where(fit => fit.HeldOut is not null)
            .Select(fit => Outliers.Variance(Misfits(fit, points), 0))
            .DefaultIfEmpty(1)
            .Min();

    private static double[] Misfits(CrossValidation fit, IReadOnlyList<Correspondence> points) =>
        [.. points.Select((point, i) => point.Weight.Quadratic(fit.HeldOut![i]))];

    private static double[] Losses(CrossValidation fit, IReadOnlyList<Correspondence> points, double variance) =>
        [.. Misfits(fit, points).Select(misfit => RobustWeights.CauchyLoss(misfit, LossWidth * variance))];
}
