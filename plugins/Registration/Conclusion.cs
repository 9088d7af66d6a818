namespace GeoSarReg.Registering;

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
    private static readonly double LeastBend = Tune.Of("LB", 1),
        LeastBendInErrors = Tune.Of("LE", 1);

    /// <summary>Less of the shared structure than this confirms too little to say that the image is placed.</summary>
    private static readonly double LeastConfirmed = Tune.Of("LC", 0.35);

    private readonly Pairing pairing = location.SearchRegion.Pairing;

    /// <param name="claim">Another method's answer, whose transform stays and is only measured.</param>
    public Registration Reach(Registration? claim)
    {
        var weights = location.Weights ?? (location.Bent is null ? location.LearnWeights() : null);
        var match = FollowGround(weights);
        bool isBent = match is { Best.Model.IsAffine: false };
        bool skipsStiff =
            claim is null
            && isBent
            && request.Model is Model.Auto or Model.Dense
            && (location.Bent is not null || request.Model == Model.Dense);
        var refinement = skipsStiff
            ? null
            : new Refiner(location, weights ?? location.LearnWeights(), context.Scheduler).Run();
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
        bool takesDense =
            claim is null && !needsStiff && isBent && (refinement is null || IsFarFrom(refinement, survey));
        var registration = takesDense ? Dense(match.Best, survey) : Stiff(refinement, claim, match.Best, survey);
        return Judge(
            registration,
            survey,
            match.Best.Model,
            isFollowed: takesDense || !isBent,
            isBestFit: claim is null && !needsStiff
        );
    }

    private static ErrorSummary HeldOut(IEnumerable<TiePoint> points) =>
        ErrorSummary.Of(points.Where(point => point.Used).Select(point => point.Residual.Length));

    private DenseMatch? FollowGround(AreaWeights? weights)
    {
        var start = location.Bent ?? new(new(pairing, location.Best!.Pose), new(AffineTransform.Identity));
        start.Grid.Weights = weights;
        var match = new DenseMatcher(start.Grid, context.Scheduler, context.Trace).Follow(
            start.Model,
            mustBend: request.Model == Model.Dense,
            triesWindowsFirst: location.Weights is not null
        );
        log.Add(
            "look for hills, wobble and seams",
            match is { Best.Model.IsAffine: false }
                ? $"the ground calls for {match.Best.Model.Description}"
                : "none show"
        );
        return match;
    }

    private bool IsFarFrom(Refinement stiff, ErrorSurvey survey)
    {
        double distance = survey.Distance(stiff.Correction.Then(stiff.Base));
        context.Trace(
            $"the stiff model is {distance:F2} px RMS from the dense one, whose own error is {survey.OwnError():F2} px"
        );
        return !(distance <= Math.Max(LeastBend * pairing.FinestStep, LeastBendInErrors * survey.OwnError()))
            || distance == 0;
    }

    private Registration Dense(DenseFit fit, ErrorSurvey survey)
    {
        var points = DenseTiePoints.Of(fit, toSquare, survey.Confirms);
        var registration = frame.Describe(toSquare.Then(new BentPose(fit.Grid, fit.Model).ToFrame));
        var look = fit.Model.Terrain?.Heights.LookOf(fit.Model.Terrain.PerMetre);
        return registration with
        {
            Model = Names.Of(Model.Dense),
            Look = look is var (incidence, azimuth) ? new(azimuth, incidence) : null,
            TiePoints = points,
            Accuracy = survey.Map(registration.Image, toSquare).Summarise(HeldOut(points), registration.Image),
        };
    }

    /// <param name="refinement">Null only for a claim on ground so bent that no window matches under it.</param>
    private Registration Stiff(Refinement? refinement, Registration? claim, DenseFit dense, ErrorSurvey survey)
    {
        var image = request.Input.Describe();
        if (refinement is null)
        {
            var onlyBends = survey.Map(image, toSquare, AffineTransform.Identity, _ => 0);
            return frame.Describe(claim!.Transform) with
            {
                Model = claim.Model,
                TiePoints = DenseTiePoints.Of(dense, toSquare, survey.Confirms),
                Accuracy = onlyBends.Summarise(HeldOut([]), image),
            };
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
        var map = survey.Map(image, toSquare, correction.Then(refinement.Base), errorAt);
        return frame.Describe(claim?.Transform ?? toSquare.Then(correction).Then(toFrame)) with
        {
            Model = fit is null ? claim!.Model : Names.Of(correction == fit.Transform ? fit.Model : Model.Affine),
            Look = claim?.Look,
            TiePoints = Array.FindAll(points, point => point.Pixel.IsFinite),
            Accuracy = AtLeast(map.Summarise(HeldOut(points), image), claim),
        };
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

    /// <param name="isFollowed">Whether the transform follows whatever bends the ground.</param>
    /// <param name="isBestFit">Whether it is the one that was found to predict best.</param>
    private Registration Judge(
        Registration registration,
        ErrorSurvey survey,
        DisplacementModel ground,
        bool isFollowed,
        bool isBestFit
    )
    {
        var budget = new ErrorBudget(registration, request.Limit, pairing.FinestStep);
        var evidence = location.Evidence;
        context.Trace($"CONF {survey.ConfirmedStructure:F2} area {1 - registration.Accuracy!.Extrapolated:F2}");
        if (survey.ConfirmedStructure < LeastConfirmed && request.Limit.Pixels is not null && !request.Limit.IsStated)
        {
            evidence = evidence with
            {
                Accepted = false,
                Reason =
                    "the place is found, but the reference confirms only "
                    + $"{survey.ConfirmedStructure * 100:F0} % of the ground that both show, so the rest may "
                    + "be out of place",
            };
        }
        else if (budget.Objection(mayBeLocal: isFollowed || ground.Seams.Length == 0) is { } objection)
        {
            evidence = evidence with
            {
                Accepted = false,
                Reason = $"{objection}, because {Cause(ground, isFollowed, isBestFit)}",
            };
        }

        if (!evidence.Accepted)
        {
            return registration with { Evidence = evidence, Stages = log.Stages };
        }

        var warnings = budget.Warnings(request.Input.Name).Concat(isFollowed ? SeamWarnings(ground) : []);
        return registration with { Evidence = evidence, Stages = log.Stages, Warnings = [.. warnings] };
    }

    private string Cause(DisplacementModel ground, bool isFollowed, bool isBestFit)
    {
        if (!isFollowed && !isBestFit)
        {
            return $"the transform does not follow {ground.Description} in the image; register does with its "
                + "default method and model";
        }

        if (ground.Field is { Form: not FieldForm.Flight } && request.Terrain is null)
        {
            return "it is bent, as by hills, and too little of it matches to follow that; give --dem";
        }

        return isBestFit
            ? "the tie points are too few, too uncertain or too close together; try a reference that covers "
                + "more of the image"
            : "the transform does not follow the tie points; register may do better with its default method and model";
    }

    private IEnumerable<string> SeamWarnings(DisplacementModel ground) =>
        ground.Seams.Select(seam =>
        {
            var (normal, _, shift) = seam.Part;
            var centre = pairing.Footprint.Centre;
            var middle = toSquare.ApplyInverse(centre - normal * seam.Part.Depth(centre));
            string side =
                Math.Abs(normal.X) > Math.Abs(normal.Y)
                    ? (normal.X > 0 ? "right" : "left")
                    : (normal.Y > 0 ? "bottom" : "top");
            return $"'{request.Input.Name}' has a seam through pixel {middle.X:F0}, line {middle.Y:F0}; the {side} "
                + $"part was {shift.Length:F0} px out of line, and is moved on its own. Ground next to the seam "
                + "is not confirmed";
        });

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
