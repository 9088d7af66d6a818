namespace GeoSarReg.Registering;

/// <summary>The models that were fitted to the ground of one pose.</summary>
/// <param name="Best">The one that the evidence chose.</param>
/// <param name="Rival">
/// The best with a field, if the chosen one has none. It shows what the evidence leaves open.
/// </param>
/// <param name="CellSpacing">Of the best fit's cells, in pixels.</param>
internal sealed record DenseMatch(DenseFit Best, DenseFit? Rival, double CellSpacing);

/// <summary>
/// Finds what bends an image: tries each physical form, keeps what held-out ground gains by, and carries that to the
/// finest level with signal.
/// </summary>
internal sealed class DenseMatcher(GroundGrid grid, TileScheduler scheduler, Action<string> trace)
{
    /// <summary>
    /// A model with one more term must gain this much log-evidence, and this share of what the simpler one has, since
    /// real sources always differ a little.
    /// </summary>
    private static readonly double LeastGain = Tune.Of("LG", 6),
        LeastGainShare = Tune.Of("GS", 0.06);

    /// <summary>Nodes along the side of a field on the level of the search, and on the finer ones.</summary>
    private const int ReliefNodes = 29,
        FineReliefNodes = 45,
        SmoothNodes = 13,
        FineSmoothNodes = 21,
        FlightNodes = 41,
        FineFlightNodes = 81;

    /// <summary>
    /// In a tile's standard deviations, the least and the most that a tile is taken to match by in a search.
    /// </summary>
    private const double Faintest = 0.6,
        Clearest = 2.5;

    /// <summary>
    /// In log-likelihood: what a pixel's step between neighbouring tiles costs in a search for relief, and for a
    /// flight.
    /// </summary>
    private static readonly double ReliefStepCost = Tune.Of("RC", 0.5),
        FlightStepCost = Tune.Of("FC", 1.5);

    /// <summary>A fit has settled when it moves the cells less than this many level pixels.</summary>
    private const double Settled = 0.2;

    /// <summary>A finer level that scores under this share of the best holds more noise than detail.</summary>
    private const double LeastShareOfScore = 0.7;

    /// <summary>Windows on a level this many times the finest see twice as far, and read no more of a file.</summary>
    private const double WindowStep = 2;

    private const int TileSide = 8,
        MostRounds = 3,
        MostSeams = 4;

    private static readonly Point2[] BothAxes = [new(1, 0), new(0, 1)];

    private int cellSide = TileSide;

    /// <summary>
    /// Fits a model on one level, and draws the image anew until it settles. Null when there is nothing to fit.
    /// </summary>
    public DenseFit? Fit(DisplacementModel model, double step, int rounds)
    {
        DenseFit? fit = null;
        for (int round = 0; round < rounds && !(fit?.Moved < Settled); round++)
        {
            model = fit?.Model ?? model;
            fit = DenseFit.Run(grid, model, Cells.Measure(grid, model, step, cellSide, scheduler), step);
        }

        if (fit is not null)
        {
            trace(
                $"{fit.Model.Description}, at {grid.Side / step:F0} px: held-out score {fit.Score:F1}, "
                    + $"evidence {fit.Evidence:F0} "
                    + $"{string.Join(' ', fit.Model.Field?.Amplitudes.Select(a => Math.Round(a, 1)) ?? [])}"
            );
        }

        return fit;
    }

    /// <summary>The best model, on the finest level that has signal. Null when there is nothing to fit.</summary>
    /// <inheritdoc cref="Search" path="/param"/>
    /// <param name="triesWindowsFirst">
    /// For a scene that has not been read whole: if windows all over it confirm the start, it never is.
    /// </param>
    public DenseMatch? Follow(DisplacementModel start, bool mustBend, bool triesWindowsFirst)
    {
        if (
            triesWindowsFirst
            && !mustBend
            && Fit(start, WindowStep * grid.Pairing.FinestStep, rounds: 1) is { } sampled
            && IsSoundEverywhere(sampled)
        )
        {
            return new(sampled, null, Cells.Spacing(grid, sampled.Step, cellSide));
        }

        return Search(start, mustBend) is { } match ? Descend(match) : null;
    }

    /// <summary>The best model on the level of the search. Null when there is nothing to fit.</summary>
    /// <param name="mustBend">Whether to take a field even if the ground does not call for one.</param>
    public DenseMatch? Search(DisplacementModel start, bool mustBend = false)
    {
        if (Fit(start, grid.SearchStep, rounds: 2) is not { } best)
        {
            return null;
        }

        // Where the cells are lost in speckle, larger ones serve as well and are quicker.
        if (best.Score < 0.5 * Math.Sqrt(best.Cells.Length) && best.Cells.Length > 400)
        {
            cellSide = 2 * TileSide;
            best = Fit(best.Model, best.Step, rounds: 1) ?? best;
        }

        List<DenseFit> fits = [best];
        Add(fits, [Smoothed(best.Model)]);
        if (Choose(fits) != best || !IsSoundEverywhere(best))
        {
            for (int round = 0; round < MostRounds; round++)
            {
                var before = best;
                Add(fits, Proposals(best, isFirst: round == 0));
                best = Choose(fits);
                if (best.Evidence < before.Evidence * (1 + LeastGainShare / 2) + LeastGain / 2)
                {
                    break;
                }
            }

            if (best.Model.Field?.Form != FieldForm.Smooth && !best.Model.IsAffine && best.Model != fits[0].Model)
            {
                Add(fits, [Smoothed(best.Model)]);
                best = Choose(fits);
            }
        }

        var rival = fits.Where(fit => fit.Model.Field is not null).MaxBy(Merit);
        best = mustBend && best.Model.Field is null && best.Model.Seams.Length == 0 ? rival ?? best : best;
        return new(best, best.Model.Field is null ? rival : null, Cells.Spacing(grid, best.Step, cellSide));
    }

    /// <summary>Carries the best model down to the finest level that still has signal.</summary>
    private DenseMatch Descend(DenseMatch match)
    {
        var best = match.Best;
        grid.Weights ??= WeightsOf(best);
        double topScore = best.Score;
        double finest = grid.Pairing.FinestStep;
        for (double step = best.Step; step > finest; )
        {
            double ratio = grid.IsWhole(step / 2) ? 2 : 3;
            step = step / ratio > 1.2 * finest ? step / ratio : finest;
            var model = best.Model.With(Refined(best.Model.Field));
            var finer = Fit(model, step, rounds: model.Field is null ? 1 : 2);
            if (finer is null || finer.Score < LeastShareOfScore * topScore)
            {
                break;
            }

            best = finer;
            topScore = Math.Max(topScore, finer.Score);
        }

        if (best.Model.Seams.Length > 0)
        {
            best = Fit(SeamSearch.Sharpen(best), best.Step, rounds: 1) ?? best;
        }

        return match with
        {
            Best = best,
            CellSpacing = Cells.Spacing(grid, best.Step, cellSide),
        };
    }

    /// <summary>The evidence, less what each of the model's terms must gain. A general field counts twice.</summary>
    private static double Merit(DenseFit fit)
    {
        int terms =
            fit.Model.Seams.Length
            + fit.Model.Field?.Form switch
            {
                null => 0,
                FieldForm.Smooth => 2,
                _ => 1,
            };
        return fit.Evidence * Math.Pow(1 - LeastGainShare, terms) - LeastGain * terms;
    }

    /// <summary>
    /// The model of most merit among those that predict held-out cells better than the first and simplest does.
    /// </summary>
    private static DenseFit Choose(List<DenseFit> fits) => fits.Where(fit => fit.Score >= fits[0].Score).MaxBy(Merit)!;

    private void Add(List<DenseFit> fits, IReadOnlyList<DisplacementModel> models) =>
        fits.AddRange(
            scheduler
                .Map(models, model => Fit(model, grid.SearchStep, rounds: model.Field is null ? 2 : 3))
                .OfType<DenseFit>()
        );

    /// <summary>Whether the fit leaves no ground that another model might place better.</summary>
    private bool IsSoundEverywhere(DenseFit fit)
    {
        const double LeastConfirmed = 0.9;
        var confirmation = new Confirmation(fit, Cells.Spacing(grid, fit.Step, cellSide));
        double confirmed = fit.Cells.Where(cell => confirmation.Confirms(cell.Pixel)).Sum(cell => cell.Variance);
        return confirmed >= LeastConfirmed * fit.Cells.Sum(cell => cell.Variance)
            && !new EdgeStrips(fit).Poorest().Any();
    }

    /// <summary>
    /// Models that may do better than a fit. Later rounds search again from its pose, which the first round has freed
    /// of the bends.
    /// </summary>
    private List<DisplacementModel> Proposals(DenseFit fit, bool isFirst)
    {
        var model = fit.Model;
        var proposals = model.Seams.Length < MostSeams ? SeamSearch.Find(fit) : [];
        var stiff = model.With(field: null);
        var window = grid.Whole(fit.Step);
        using var overlay = grid.Draw(stiff.ToGround.Inverse(), window, fit.Step, WeightsOf(fit));
        using var volume = new ShiftVolume(overlay, GroundGrid.ToGround(window, fit.Step), TileSide, scheduler);

        // Under a pose that only part of the image agrees with, the rest will match about as well as that part.
        double perTile = (model.Field is null ? 2 : 1.2) * fit.Score / Math.Sqrt(volume.Richness.Sum() + 1);
        double strength = Math.Clamp(perTile, Faintest, Clearest);
        var form = isFirst ? null : model.Field?.Form;
        if (form != FieldForm.Flight && (isFirst || form is not null))
        {
            var known = form == FieldForm.Relief ? model.Field!.Directions[0] : (Point2?)null;
            var (shiftAt, direction) = ReliefSearch.Find(volume, (float)(ReliefStepCost / strength), known, scheduler);
            proposals.Add(stiff.With(Field(FieldForm.Relief, Square(ReliefNodes), [direction], shiftAt)));
        }

        if (form != FieldForm.Relief && (isFirst || form is not null))
        {
            var byLines = FlightSearch.Find(volume, byLines: true, (float)(FlightStepCost / strength));
            var byColumns = FlightSearch.Find(volume, byLines: false, (float)(FlightStepCost / strength));
            var flight =
                byLines.Gain >= byColumns.Gain
                    ? Field(FieldForm.Flight, (1, FlightNodes), BothAxes, byLines.ShiftAt)
                    : Field(FieldForm.Flight, (FlightNodes, 1), BothAxes, byColumns.ShiftAt);
            proposals.Add(stiff.With(flight));
        }

        return proposals;
    }

    private AreaWeights WeightsOf(DenseFit fit)
    {
        using var overlay = grid.Draw(fit.Model.ToImage(SeamTransform.Rest), grid.Whole(fit.Step), fit.Step);
        return overlay.Weights;
    }

    private NodeField Field(FieldForm form, (int, int) size, Point2[] directions, Func<Point2, Point2> shiftAt) =>
        NodeField.Of(form, grid.Domain, size, directions, shiftAt, leastAmplitude: grid.SearchStep);

    /// <summary>The same model with a general field in place of its own, or of none.</summary>
    private DisplacementModel Smoothed(DisplacementModel model) =>
        model.With(
            model.Field?.Resampled(FieldForm.Smooth, Square(FineSmoothNodes), BothAxes, grid.SearchStep)
                ?? Field(FieldForm.Smooth, Square(SmoothNodes), BothAxes, _ => default)
        );

    private NodeField? Refined(NodeField? field)
    {
        if (field is null)
        {
            return null;
        }

        var size = field.Form switch
        {
            FieldForm.Flight => field.Columns == 1 ? (1, FineFlightNodes) : (FineFlightNodes, 1),
            FieldForm.Relief => Square(FineReliefNodes),
            _ => Square(FineSmoothNodes),
        };
        return field.Resampled(field.Form, size, field.Directions, 0);
    }

    /// <summary>
    /// The nodes of a grid with square cells over the domain, and about the square of this many in all.
    /// </summary>
    private (int Columns, int Rows) Square(int nodes)
    {
        double aspect = Math.Sqrt(grid.Domain.Width / grid.Domain.Height);
        return (Math.Max(2, (int)Math.Round(nodes * aspect)), Math.Max(2, (int)Math.Round(nodes / aspect)));
    }
}
