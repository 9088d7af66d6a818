namespace GeoSarReg.Registering;

/// <summary>The models that were fitted to the ground of one pose.</summary>
/// <param name="Best">The one that the evidence chose, on the finest level so far.</param>
/// <param name="Searched">The same on the level of the search.</param>
/// <param name="Rivals">The others there. They show what the evidence leaves open.</param>
/// <param name="CellSide">The least side of a cell, in level pixels.</param>
internal sealed record DenseMatch(DenseFit Best, DenseFit Searched, IReadOnlyList<DenseFit> Rivals, int CellSide)
{
    public Confirmation Confirm() => new(Best, Cells.Spacing(Best.Grid, Best.Step, CellSide));
}

/// <summary>
/// Finds what bends an image: tries each physical form, keeps what held-out ground gains by, and carries that to the
/// finest level with signal.
/// </summary>
internal sealed class DenseMatcher(GroundGrid grid, IToolContext context)
{
    /// <summary>
    /// A field must gain this much log-evidence, and this share of what there is without it, since real sources always
    /// differ a little.
    /// </summary>
    private const double LeastGain = 10,
        LeastGainShare = 0.06;

    /// <summary>
    /// A seam has passed a test of its own, and must gain this much unless the image itself breaks there.
    /// </summary>
    private const double LeastSeamGain = 12,
        LeastSeamShare = 0.015;

    /// <summary>A fit has settled when it moves the cells less than this many level pixels.</summary>
    private const double Settled = 0.2;

    /// <summary>A finer level that scores under this share of the best holds more noise than detail.</summary>
    private const double LeastShareOfScore = 0.7;

    /// <summary>Windows on a level this many times the finest see twice as far, and read no more of a file.</summary>
    private const double WindowStep = 2;

    /// <summary>A field is searched for again on the finer levels up to this side.</summary>
    private const double MostSearchedSide = 600;

    /// <summary>
    /// Hills and wobble are not searched for if a small smooth field gains under this share, and this share of the
    /// structure is confirmed.
    /// </summary>
    private const double LeastHint = 0.04,
        MostlyConfirmed = 0.65;

    /// <summary>Under this score a pose may fit only a part of a bent image, and still seem to fit it all.</summary>
    private const double ClearScore = 20;

    private const int SmallCell = 8,
        MostRounds = 3,
        MostSeams = 4;

    private int cellSide = SmallCell;

    /// <summary>The best model, on the finest level that has signal. Null when there is nothing to fit.</summary>
    /// <param name="mustBend">Whether to take a field even if the ground does not call for one.</param>
    public DenseMatch? Follow(BentPose start, bool mustBend)
    {
        var match = start.Match ?? Search(start.Model, mustBend);
        return match is null ? null : Descend(match);
    }

    /// <summary>
    /// Checks a large scene in windows all over it, so that it need not be read whole. Null unless they confirm the
    /// model, which they may correct by a few pixels.
    /// </summary>
    public DenseMatch? CheckInWindows(DisplacementModel model)
    {
        // A search of the reduced scene could not move a corner of a few windows. Confirmation judges it either way.
        const double LeastStrip = 0.01;
        double step = WindowStep * grid.Pairing.FinestStep;
        bool isRough = model.Terrain is not null;
        if (isRough)
        {
            model = Fit(model, 2 * step, rounds: 2)?.Model ?? model;
        }

        var fit = Fit(model, step, rounds: isRough ? 2 : 1);
        return fit is not null && IsSoundEverywhere(fit, LeastStrip) ? new(fit, fit, [], cellSide) : null;
    }

    /// <summary>
    /// Fits a model on one level, and draws the image anew until it settles. Null when there is nothing to fit.
    /// </summary>
    public DenseFit? Fit(DisplacementModel model, double step, int rounds)
    {
        DenseFit? fit = null;
        for (int round = 0; round < rounds; round++)
        {
            model = fit?.Model ?? model;
            fit = DenseFit.Run(grid, model, Cells.Measure(grid, model, step, cellSide, context.Scheduler), step);
            if (fit is null || fit.Moved < Settled)
            {
                break;
            }
        }

        if (fit is not null)
        {
            context.Trace(
                $"{fit.Model.Description}, at {grid.Side / step:F0} px: held-out score {fit.Score:F1}, "
                    + $"evidence {fit.Evidence:F0}"
            );
        }

        return fit;
    }

    /// <summary>The best model on the level of the search. Null when there is nothing to fit.</summary>
    /// <inheritdoc cref="Follow" path="/param"/>
    public DenseMatch? Search(DisplacementModel start, bool mustBend = false)
    {
        if (Fit(start, grid.SearchStep, rounds: 2) is not { } stiff)
        {
            return null;
        }

        if (IsLostInSpeckle(stiff))
        {
            cellSide = 2 * SmallCell;
            stiff = Fit(stiff.Model, stiff.Step, rounds: 1) ?? stiff;
        }

        List<DenseFit> fits = [stiff, .. FitAll([Smoothed(stiff)])];
        bool hintsAtBends = stiff.Score < ClearScore || fits[^1].Evidence > stiff.Evidence * (1 + LeastHint);
        if (hintsAtBends || !IsSoundEverywhere(stiff))
        {
            Explore(fits, triesFields: hintsAtBends || Confirm(stiff).ShareOfStructure() < MostlyConfirmed);
        }

        var best = Choose(fits);
        if (mustBend && best.Model.Field is null && best.Model.Seams.Length == 0)
        {
            best = fits.Where(fit => fit.Model.Field is not null).MaxBy(Merit) ?? best;
        }

        return new(best, best, [.. fits.Where(fit => fit != best)], cellSide);
    }

    /// <summary>
    /// The evidence, less what each of the model's terms must gain. A flight along the rows is rare and counts twice,
    /// and a general field three times.
    /// </summary>
    public static double Merit(DenseFit fit)
    {
        int fields = fit.Model.Field?.Form switch
        {
            null => 0,
            FieldForm.Smooth => 3,
            FieldForm.Flight when fit.Model.Field.Rows == 1 => 2,
            _ => 1,
        };
        return fit.Evidence * Math.Pow(1 - LeastGainShare, fields)
            - LeastGain * fields
            - (LeastSeamGain + LeastSeamShare * fit.Evidence) * fit.Model.Seams.Count(seam => seam.Doubt > 0);
    }

    /// <summary>
    /// The model of most merit among those that predict held-out cells no worse than the first and simplest does.
    /// </summary>
    private static DenseFit Choose(List<DenseFit> fits) => fits.Where(fit => fit.Score >= fits[0].Score).MaxBy(Merit)!;

    /// <summary>Adds the fits of every form, and searches again around the best for as long as that gains.</summary>
    private void Explore(List<DenseFit> fits, bool triesFields)
    {
        var best = fits[0];
        for (int round = 0; round < MostRounds; round++)
        {
            var before = best;
            List<DenseFit> fitted = [.. FitAll(Proposals(best, round, triesFields))];

            // A new seam was placed under a pose that still leant towards its part.
            var seamed = fitted.Where(fit =>
                fit.Model.Seams.Length > before.Model.Seams.Length && fit.Model.Seams[^1].Doubt > 0
            );
            fits.AddRange([.. fitted, .. FitAll([.. seamed.Select(SeamSearch.Sharpen)])]);
            best = Choose(fits);
            bool hasNewSeam = best.Model.Seams.Length > before.Model.Seams.Length;
            if (!hasNewSeam && best.Evidence < before.Evidence * (1 + LeastGainShare) + LeastGain)
            {
                break;
            }
        }

        if (best != fits[0] && best.Model.Field?.Form != FieldForm.Smooth)
        {
            fits.AddRange(FitAll([Smoothed(best)]));
        }
    }

    /// <summary>
    /// Models that may do better than a fit. The second round searches again from its pose, which the first has freed
    /// of the bends.
    /// </summary>
    private List<DisplacementModel> Proposals(DenseFit fit, int round, bool triesFields)
    {
        var proposals = fit.Model.Seams.Length < MostSeams ? SeamSearch.Find(fit) : [];
        if (!triesFields)
        {
            return proposals;
        }

        var search = new FieldSearch(fit, context.Scheduler);
        if (round == 0 || (round == 1 && fit.Model.Field is not null))
        {
            proposals.AddRange(search.Afresh(keepsForm: round > 0));
        }

        if (round == 0 && Unskewed(fit) is { } upright)
        {
            proposals.AddRange(new FieldSearch(fit, context.Scheduler, upright).Afresh(keepsForm: false));
        }

        if (search.Mended() is { } mended)
        {
            proposals.Add(mended);
        }

        return proposals;
    }

    /// <summary>
    /// A pose that matches one slope of a hill is stretched by it. This is the model without that stretch, about the
    /// part that matches; null if it has none to speak of.
    /// </summary>
    private DisplacementModel? Unskewed(DenseFit fit)
    {
        // In level pixels at the rim, a search absorbs less than this. Within this share of the nominal pose, that is
        // the better guess.
        const double LeastSkew = 3,
            NearNominal = 0.15;
        var pose = fit.Model.Affine.Inverse().Then(grid.Pose);
        var similarity = SearchSpace
            .Orientation(SearchSpace.RotationOf(pose), pose.Determinant < 0)
            .Then(AffineTransform.Scaling(pose.Scale));
        var linear = Departure(pose) < NearNominal ? AffineTransform.Identity : similarity;
        var change = (pose with { C = 0, F = 0 }).Then(linear.Inverse());
        if (fit.Model.Terrain is not null || Departure(change) * grid.Side / 2 < LeastSkew * fit.Step)
        {
            return null;
        }

        double[] weights = Array.ConvertAll(fit.HeldOut, correlation => correlation * Math.Abs(correlation));
        var pivot =
            fit.Cells.Zip(weights).Aggregate(default(Point2), (sum, each) => sum + each.First.Pixel * each.Second)
            / weights.Sum();
        return grid.Domain.Contains(pivot)
            ? new(fit.Model.Affine.Then(change.About(pivot)), seams: fit.Model.Seams)
            : null;

        static double Departure(AffineTransform t) => Math.Max(double.Hypot(t.A - 1, t.D), double.Hypot(t.B, t.E - 1));
    }

    /// <summary>Carries the best model down to the finest level that still has signal.</summary>
    private DenseMatch Descend(DenseMatch match)
    {
        cellSide = match.CellSide;
        var best = match.Best;
        grid.Weights ??= best.LearnWeights();
        double finest = grid.Pairing.FinestStep;
        double topScore = best.Score;
        while (best.Step > finest)
        {
            double next = best.Step / (grid.IsWhole(best.Step / 2) ? 2 : 3);
            var finer = FitFiner(best.Model, next > 1.2 * finest ? next : finest);
            if (finer is null || finer.Score < LeastShareOfScore * topScore)
            {
                break;
            }

            best = finer;
            if (finer.Score < topScore && grid.IsWhole(finest))
            {
                break;
            }

            topScore = Math.Max(topScore, finer.Score);
        }

        if (best.Model.Seams.Length > 0)
        {
            best = Fit(SeamSearch.Sharpen(best), best.Step, rounds: 1) ?? best;
        }

        return match with
        {
            Best = best,
        };
    }

    /// <summary>
    /// Some sources show what they share only in fine detail, which can then mend what the coarser search got wrong.
    /// </summary>
    private DenseFit? FitFiner(DisplacementModel model, double step)
    {
        var fit = Fit(new FieldLayout(grid, step).Resample(model), step, rounds: model.Field is null ? 1 : 2);
        for (int round = 0; round < MostRounds && fit is not null && grid.Side / step <= MostSearchedSide; round++)
        {
            var mended = new FieldSearch(fit, context.Scheduler).Mended() is { } proposal
                ? Fit(proposal, step, rounds: 2)
                : null;
            bool gainsMuch = mended?.Evidence > fit.Evidence * (1 + LeastGainShare);
            fit = mended?.Evidence > fit.Evidence ? mended : fit;
            if (!gainsMuch)
            {
                break;
            }
        }

        return fit;
    }

    private IEnumerable<DenseFit> FitAll(IReadOnlyList<DisplacementModel> models) =>
        context
            .Scheduler.Map(models, model => Fit(model, grid.SearchStep, rounds: model.Field is null ? 2 : 3))
            .OfType<DenseFit>();

    private Confirmation Confirm(DenseFit fit) => new(fit, Cells.Spacing(grid, fit.Step, cellSide));

    private DisplacementModel Smoothed(DenseFit fit) =>
        fit.Model.With(new FieldLayout(grid, fit.Step).Smooth(fit.Model));

    /// <summary>Whether cells of twice the side would serve as well, and be quicker.</summary>
    private static bool IsLostInSpeckle(DenseFit fit)
    {
        const double LeastScorePerCell = 0.5,
            FewestToPool = 400;
        return fit.Cells.Length > FewestToPool && fit.Score < LeastScorePerCell * Math.Sqrt(fit.Cells.Length);
    }

    /// <summary>Whether the fit leaves no ground that another model might place better.</summary>
    /// <param name="leastStrip">Strips along the edge that hold under this share of the image are passed over.</param>
    private bool IsSoundEverywhere(DenseFit fit, double leastStrip = 0)
    {
        const double LeastConfirmed = 0.9;
        return Confirm(fit).ShareOfStructure() >= LeastConfirmed
            && !EdgeStrips.Poorest(fit).Any(strip => grid.Pairing.Footprint.ShareIn(strip) >= leastStrip)
            && !SeamSearch.OpenBreaks(fit).Any();
    }
}
