namespace GeoSarReg.Registering;

/// <summary>When another method's transform gives way to one that is fitted here.</summary>
internal enum Refit
{
    Never,

    /// <summary>When it misses a bend that a dense model follows.</summary>
    IfBent,
    Always,
}

/// <summary>
/// Takes a place that was found to its final transform: chooses between a stiff model and a dense one, and measures the
/// error everywhere.
/// </summary>
/// <param name="toSquare">From the image's pixels to those that were matched.</param>
internal sealed class Conclusion(
    Location location,
    MatchRequest request,
    MatchFrame frame,
    Transform toSquare,
    StageLog log,
    IToolContext context
)
{
    /// <summary>
    /// A stiff model that is within this many pixels of the dense one, RMS, does as well. So does one within this many
    /// of the dense one's own errors.
    /// </summary>
    private const double LeastBend = 1,
        LeastBendInErrors = 1.5;

    /// <summary>
    /// A scene of more than this many pixels of the coarser source across is first checked in windows.
    /// </summary>
    private const double LargeSide = 2300;

    private readonly Pairing pairing = location.SearchRegion.Pairing;

    /// <param name="claim">
    /// Another method's answer, which is measured, and replaced only as <paramref name="refit"/> allows.
    /// </param>
    public Registration Reach(Registration? claim, Refit refit)
    {
        var weights = location.Weights ?? location.LearnWeights();

        // A pose that was found only together with its bends is no start for tie points.
        bool wantsDense = request.Model == Model.Dense || (request.Model == Model.Auto && location.Bent is not null);
        var refinement = claim is null && wantsDense ? null : new Refiner(location, weights, context.Scheduler).Run();
        var clicks = ClickedPose.Of(location);
        if (refinement is not null && clicks is not null)
        {
            refinement = clicks.Steady(refinement);
        }

        var match = FollowGround(weights, refinement);
        bool isBent = match is { Best.Model.IsAffine: false };
        bool needsStiff = claim is null && request.Model is not (Model.Auto or Model.Dense);
        if (match is null || (refinement is null && (!isBent || needsStiff)))
        {
            return Refused(
                claim,
                $"a placement stands out, but fewer than {Refiner.FewestPoints} windows match well enough "
                    + "to measure its accuracy"
            );
        }

        var survey = new ErrorSurvey(match);
        var stiff = claim is null ? refinement?.Correction.Then(refinement.Base) : AffineTransform.Identity;
        bool isStiffEnough =
            !isBent
            || (refinement is not null && survey.IsNear(stiff!, LeastBend * pairing.FinestStep, LeastBendInErrors));
        log.Add(
            "look for hills, wobble and seams",
            isStiffEnough ? "none show" : $"the ground calls for {match.Best.Model.Description}"
        );
        bool isFalseBend = refinement is not null && clicks?.Contradicts(match.Best, refinement) == true;
        bool takesDense = refit != Refit.Never && !needsStiff && !isStiffEnough && !isFalseBend;
        var test = new FinalTest(match.Best, request, toSquare);
        var judged = Judge(takesDense);

        // A bend that too little ground confirms may be slight enough to leave, as a part of the error.
        bool mayFallBack = takesDense && refinement is not null && !judged.Evidence!.Accepted;
        return mayFallBack && Judge(isDense: false) is { Evidence.Accepted: true } plain ? plain : judged;

        Registration Judge(bool isDense)
        {
            var (registration, measuredRms) = isDense
                ? Dense(match.Best, survey)
                : Stiff(refinement, claim, match.Best, survey);
            var fitted = new Fitted(
                registration with
                {
                    Stages = log.Stages,
                },
                measuredRms,
                FollowsGround: isDense || (isStiffEnough && !(needsStiff && isBent)),
                IsBestFit: isDense || (claim is null && !needsStiff && !takesDense)
            );
            return test.Judge(fitted, location.Evidence);
        }
    }

    private static ErrorSummary HeldOut(IEnumerable<TiePoint> points) =>
        ErrorSummary.Of(points.Where(point => point.Used).Select(point => point.Residual.Length));

    private DenseMatch? FollowGround(AreaWeights weights, Refinement? stiff)
    {
        var start = location.Bent ?? BentPose.Stiff(pairing, location.Best!.Pose);
        start.Grid.Weights = weights;
        var matcher = new DenseMatcher(start.Grid, context);
        bool isLarge = pairing.Footprint.Side > LargeSide * pairing.FinestStep;
        var known = location.Bent?.Model ?? (stiff is null ? null : AsModel(stiff, start.Grid));
        var sampled = isLarge && known is not null ? matcher.CheckInWindows(known) : null;
        return sampled ?? matcher.Follow(start, mustBend: request.Model == Model.Dense);
    }

    /// <summary>The same placement as a displacement of the grid.</summary>
    private static DisplacementModel AsModel(Refinement stiff, GroundGrid grid)
    {
        var toImage = grid.Pose.Then(stiff.Correction.Then(stiff.Base).Inverse());
        if (toImage is AffineTransform affine)
        {
            return new(affine);
        }

        return new(
            AffineTransform.Identity,
            field: new FieldLayout(grid, stiff.Step).Smooth(place =>
                toImage.Apply(place) is { IsFinite: true } pixel ? pixel - place : default
            )
        );
    }

    private (Registration, double MeasuredRms) Dense(DenseFit fit, ErrorSurvey survey)
    {
        var points = DenseTiePoints.Of(fit, toSquare, survey.Confirms);
        var registration = frame.Describe(toSquare.Then(new BentPose(fit.Grid, fit.Model).ToFrame));
        var look = fit.Model.Terrain?.Heights.LookOf(fit.Model.Terrain.PerMetre);
        var (map, measuredRms) = survey.Map(registration.Image, toSquare);
        registration = registration with
        {
            Model = Names.Of(Model.Dense),
            Look = look is var (incidence, azimuth) ? new(azimuth, incidence) : null,
            TiePoints = points,
            Accuracy = map.Summarise(HeldOut(points), registration.Image),
        };
        return (registration, measuredRms);
    }

    /// <param name="refinement">Null only for a claim on ground so bent that no window matches under it.</param>
    private (Registration, double MeasuredRms) Stiff(
        Refinement? refinement,
        Registration? claim,
        DenseFit dense,
        ErrorSurvey survey
    )
    {
        var image = request.Input.Describe();
        if (refinement is null)
        {
            var onlyBends = survey.Map(image, toSquare, AffineTransform.Identity, _ => 0);
            var cells = DenseTiePoints.Of(dense, toSquare, survey.Confirms);
            var accuracy = onlyBends.Map.Summarise(HeldOut(cells), image);
            return (
                frame.Describe(claim!.Transform) with
                {
                    Model = claim.Model,
                    TiePoints = cells,
                    Accuracy = accuracy,
                },
                onlyBends.MeasuredRms
            );
        }

        var fit = claim is null ? Chosen(refinement) : null;
        var correction = fit == refinement.Fit ? refinement.Correction : fit?.Transform ?? AffineTransform.Identity;
        var toFrame = refinement.Base.Then(pairing.NominalToFrame);
        var (errorAt, residuals, targets, used) = Assessment.Of(correction, fit, refinement, pairing.Image.Extent);
        log.Add(
            "match tie points",
            $"{used.Count(flag => flag)} of {used.Length} agree; {Names.Of(refinement.Fit.Model)} predicts "
                + "held-out ones best"
        );
        TiePoint[] points =
        [
            .. refinement.Points.Select(
                (point, i) =>
                    new TiePoint(
                        toSquare.ApplyInverse(point.Source),
                        toFrame.Apply(targets[i]),
                        residuals[i],
                        point.Weight,
                        used[i]
                    )
            ),
        ];
        var (map, measuredRms) = survey.Map(image, toSquare, correction.Then(refinement.Base), errorAt);
        var registration = frame.Describe(claim?.Transform ?? toSquare.Then(correction).Then(toFrame)) with
        {
            Model = fit is null ? claim!.Model : Names.Of(correction == fit.Transform ? fit.Model : Model.Affine),
            Look = claim?.Look,
            TiePoints = Array.FindAll(points, point => point.Pixel.IsFinite),
            Accuracy = AtLeast(map.Summarise(HeldOut(points), image), claim),
        };
        return (
            registration,
            Math.Max(measuredRms, claim is { Evidence: not null, Accuracy.Map: null } ? claim.Accuracy.PredictedRms : 0)
        );
    }

    /// <summary>
    /// Windows that a claim was fitted to cannot show that it is any better than an earlier test said.
    /// </summary>
    private static Accuracy AtLeast(Accuracy accuracy, Registration? claim)
    {
        if (claim is not { Evidence: not null, Accuracy: { } earlier })
        {
            return accuracy;
        }

        return accuracy with
        {
            PredictedRms = Math.Max(accuracy.PredictedRms, earlier.PredictedRms),
            PredictedMax = Math.Max(accuracy.PredictedMax, earlier.PredictedMax),
        };
    }

    private Fit Chosen(Refinement refinement)
    {
        try
        {
            return request.Model is Model.Auto or Model.Dense
                ? refinement.Fit
                : Fit.Robust(request.Model, refinement.Points, pairing.Image.Extent);
        }
        catch (FitException problem)
        {
            throw new RefusalException(
                $"the place is found, but --model {Names.Of(request.Model)} cannot be fitted to its tie "
                    + $"points: {problem.Message}; try --model auto"
            );
        }
    }

    private Registration Refused(Registration? claim, string reason)
    {
        var found = toSquare.Then(location.Best!.Pose).Then(pairing.NominalToFrame);
        return frame.Describe(claim?.Transform ?? found) with
        {
            Evidence = location.Evidence with { Accepted = false, Reason = reason },
            Stages = log.Stages,
        };
    }
}
