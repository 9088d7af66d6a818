namespace GeoSarReg.Registering;

/// <summary>
/// Carries an accepted pose down the pyramid, by measuring tie points under it and fitting them in turn.
/// </summary>
internal sealed class Refiner
{
    /// <summary>Twice what an affine transform needs, so that it can be checked.</summary>
    public const int FewestPoints = 6;

    /// <summary>From this score on, there is evidence enough for every window to find its own match.</summary>
    private const double AmpleScore = 20;

    /// <summary>A finer level that scores under this share of the best holds more noise than detail.</summary>
    private const double LeastShareOfScore = 0.5;

    /// <summary>
    /// A sharp peak is underestimated between pixels, so the last level is repeated until it moves the image less than
    /// its own noise, or this many level pixels.
    /// </summary>
    private const double SettledPixels = 0.01;
    private const double SettledErrors = 1.5;
    private const int MostRepeats = 6;

    /// <summary>
    /// A bend of less than this many level pixels, RMS, is a pattern of that interpolation and not of the ground.
    /// </summary>
    private const double LeastBend = 0.15;

    /// <summary>
    /// A score above this share of the level's side means that the sources share even their noise. The peak is then
    /// narrower than a pixel and sticks to whole shifts, so a last level at twice the resolution is added.
    /// </summary>
    private const double SameGrain = 0.4;

    /// <summary>
    /// Where a scene is more level pixels across than this, windows come from the file, and at middling steps they
    /// cover most of it. So the descent leaps to a few times the finest step as soon as the fit is sure enough for
    /// that.
    /// </summary>
    private const double ResidentSide = 1800;
    private const double LeapStep = 2;

    private readonly SearchRegion region;
    private readonly Contender winner;
    private readonly TileScheduler scheduler;
    private readonly TiePointMeter meter;
    private readonly AffineTransform basis;
    private readonly Point2[] probes;
    private Model model = Model.Auto;
    private double bestScore;

    public Refiner(Location location, AreaWeights weights, TileScheduler scheduler)
    {
        region = location.SearchRegion;
        winner = location.Best!;
        this.scheduler = scheduler;
        basis = region.BaseFor(winner.Pose);
        meter = new(region.Pairing, weights, scheduler);
        probes = [.. region.Pairing.Footprint.Points.Where((_, i) => i % 17 == 0)];
    }

    /// <summary>Null when too few windows match.</summary>
    public Refinement? Run()
    {
        var searched = winner.Pose.Then(basis.Inverse());
        if (Descend(searched) is not { } finest)
        {
            return null;
        }

        var result = Settle(finest);

        // On thin evidence single windows slip to false peaks. The search's pose, which sums them, slips in other ways,
        // and the mean is steadier than either.
        if (result.Correction is AffineTransform fitted && winner.Score < AmpleScore)
        {
            return result with { Correction = Mean(fitted, searched) };
        }

        return result;
    }

    private static AffineTransform Mean(AffineTransform a, AffineTransform b) =>
        AffineTransform.FromGeoTransform([.. a.ToGeoTransform().Zip(b.ToGeoTransform(), (x, y) => (x + y) / 2)]);

    /// <summary>Measures and fits at ever finer levels, for as long as they have signal.</summary>
    private Refinement? Descend(AffineTransform searched)
    {
        Refinement? result = null;
        foreach (double step in Steps())
        {
            bool isLeapedOver = result is not null && step >= result.Step;
            if (isLeapedOver)
            {
                continue;
            }

            model = Model.Auto;
            var next = Leap(result, step) ?? Round(result?.Correction ?? searched, step, isDescent: true);
            if (next is null && result is not null)
            {
                break;
            }

            result = next;
        }

        return result;
    }

    /// <summary>Repeats the last level until the image stops moving.</summary>
    private Refinement Settle(Refinement result)
    {
        for (int repeat = 0; repeat < MostRepeats; repeat++)
        {
            if (Round(result.Correction, result.Step, isDescent: false) is not { } next)
            {
                break;
            }

            double moved = Distance(result.Correction, next.Correction);
            result = next;
            if (winner.Score < AmpleScore || moved < SettledDistance(next))
            {
                break;
            }
        }

        return result;
    }

    private double SettledDistance(Refinement refinement) =>
        Math.Max(SettledPixels * refinement.Step, SettledErrors * refinement.Fit.Uncertainty(probes).Average());

    private double Distance(Transform a, Transform b) =>
        ErrorSummary.Of(probes.Select(probe => (a.Apply(probe) - b.Apply(probe)).Length)).Rms;

    private Refinement? Leap(Refinement? from, double step)
    {
        double to = LeapStep * region.Pairing.FinestStep;
        bool isReadFromFile = region.Pairing.Footprint.Side / step > ResidentSide;
        if (step <= to || !isReadFromFile || from?.Fit.HeldOut is not { } misses)
        {
            return null;
        }

        bool isSureEnough = ErrorSummary.Of(misses.Select(miss => miss.Length)).Ce90 < to * ShiftSurface.Radius;
        return isSureEnough ? Round(from.Correction, to, isDescent: true) : null;
    }

    private Refinement? Round(Transform correction, double step, bool isDescent)
    {
        scheduler.Progress?.Invoke("Matching tie points", Math.Min(1, region.Pairing.FinestStep / step));
        var measured = meter.Measure(correction.Then(basis), step, Math.Max(winner.Score, bestScore));
        if (measured.Points.Length < FewestPoints || (isDescent && measured.Score < LeastShareOfScore * bestScore))
        {
            return null;
        }

        bestScore = Math.Max(bestScore, measured.Score);
        Correspondence[] points =
        [
            .. measured.Points.Select(point => point with { Target = correction.Apply(point.Target) }),
        ];
        try
        {
            return new(basis, points, Choose(points, step), step, measured.Spacing);
        }
        catch (FitException)
        {
            return null;
        }
    }

    private Fit Choose(Correspondence[] points, double step)
    {
        var domain = region.Pairing.Image.Extent;
        var fit = Fit.Robust(model, points, domain);
        if (fit.Model > Model.Affine)
        {
            var stiff = Fit.Robust(Model.Affine, points, domain);
            if (Distance(fit.Transform, stiff.Transform) < LeastBend * step)
            {
                model = Model.Affine;
                return stiff;
            }
        }

        // Without georeferencing, the turn and scale of the base were themselves estimated, and must be so again with
        // their errors.
        return fit.Model == Model.Translation && !region.FromPrior ? Fit.Robust(Model.Similarity, points, domain) : fit;
    }

    /// <summary>
    /// From one level above the winner's best, which catches what an affine pose left, down to the finest.
    /// </summary>
    private IEnumerable<double> Steps()
    {
        double[] scored = [.. winner.Scores.Select(level => level.Step)];
        int start = Array.IndexOf(scored, winner.BestStep);
        if (start > 0 && winner.Scores[start - 1].Score > AmpleScore)
        {
            start--;
        }

        foreach (double step in scored.Skip(start))
        {
            yield return step;
        }

        double finest = region.Pairing.FinestStep;
        double finer = scored[^1];
        while (finer > finest)
        {
            finer = finer / 2.5 > 1.2 * finest ? finer / 2.5 : finest;
            yield return finer;
        }

        if (winner.Score > SameGrain * region.Pairing.Footprint.Side / winner.BestStep)
        {
            yield return region.Pairing.FinestStep / 2;
        }
    }
}
