namespace GeoSarReg.Registering;

/// <summary>Finds the image on its reference, tests the find, refines it and says how accurate it is.</summary>
/// <remarks>
/// A refusal is a registration too, with evidence that is not accepted, so that a report can show the best rejected
/// candidate.
/// </remarks>
internal sealed class Registrar
{
    /// <summary>Another method's answer is looked for within this many pixels.</summary>
    private const double ProposalRadius = 20;

    /// <summary>The user is warned when the image's georeferencing is turned by more than this many degrees.</summary>
    private const double MostUsualTurn = 10;

    private readonly MatchOptions options;
    private readonly IToolContext context;
    private readonly Setting setting;
    private readonly Rectification rectification;
    private readonly Lazy<Source> image;

    public Registrar(MatchOptions options, IToolContext context)
    {
        options.Check();
        (this.options, this.context, Log, setting) = (options, context, new(context), new(options, context));
        rectification = Rectification.Of(options, setting, context);
        image = new(() => RasterSource.Of(options.Input, rectification.FromPixels, null, context)!);
    }

    public StageLog Log { get; }

    /// <summary>Structure matching: near the georeferencing if there is any, and then anywhere.</summary>
    /// <exception cref="InputException">
    /// The georeferencing puts the image off the reference, or the reference is too large to search.
    /// </exception>
    public Registration MatchStructure()
    {
        var location = setting.Prior is null
            ? null
            : Locate(Nearby(setting.Prior, options.SearchRadius, "search near the georeferencing"));
        if (location is { Evidence.Accepted: true })
        {
            return Conclude(location, proposal: null);
        }

        var anywhere = Approach.Anywhere(setting, image.Value, rectification.PixelSize, options, out string obstacle);
        if (anywhere is null)
        {
            Log.Add("widen the search", obstacle);
            return Conclude(location ?? throw new InputException(obstacle), proposal: null);
        }

        if (setting.Prior is not null)
        {
            context.Inform(
                $"Nothing matches within {options.SearchRadius} px of the georeferencing, so the search "
                    + "widens to the whole reference."
            );
        }

        var wide = Locate(anywhere)!;
        return Conclude(
            wide.Evidence.Accepted || location is null || wide.Evidence.Score > location.Evidence.Score
                ? wide
                : location,
            proposal: null
        );
    }

    /// <summary>
    /// Puts another method's answer to the acceptance test, and measures its error at independent tie points.
    /// </summary>
    /// <param name="polish">
    /// Whether to return the fit to those tie points in place of the method's own transform.
    /// </param>
    public Registration Verify(Registration proposal, bool polish)
    {
        proposal.CheckImage(options.Input);
        proposal = Placement.InFrame(proposal, setting.Frame);
        Log.Adopt(proposal.Stages);
        var approach = Approach.Nearby(
            setting,
            image.Value,
            rectification.FromPixels.Inverse().Then(proposal.Transform),
            ProposalRadius,
            "test the proposed placement"
        );
        return Locate(approach) is { } location
            ? Conclude(location, polish ? null : proposal)
            : Describe(proposal.Transform, AcceptanceTest.Blank);
    }

    /// <summary>The refusal of another method that found nothing.</summary>
    public Registration Refused(string method, string reason)
    {
        Log.Add(method, reason);
        var middle = AffineTransform
            .Translation(-setting.Pixels.Centre)
            .Then(AffineTransform.Scaling(rectification.PixelSize ?? setting.ReferencePixelSize ?? 1))
            .Then(AffineTransform.Scaling(1, setting.InPixels ? 1 : -1))
            .Then(AffineTransform.Translation(setting.Extent.Centre));
        return Describe(setting.Prior ?? middle, AcceptanceTest.Blank with { Reason = reason.TrimEnd('.') });
    }

    private Approach? Nearby(Transform prior, double radius, string name) =>
        prior.Cover(setting.Pixels.Grow(radius)).Overlaps(setting.Extent)
            ? Approach.Nearby(setting, image.Value, rectification.FromPixels.Inverse().Then(prior), radius, name)
            : throw new InputException(
                $"'{options.Input.Name}' does not overlap '{options.Reference.Name}' by its georeferencing; "
                    + "check both files, or add --ignore-georeferencing to search the whole reference"
            );

    private Location? Locate(Approach? approach)
    {
        string frame = setting.Frame?.Name ?? "the reference's own coordinates";
        Log.Add(
            "read the image and the reference",
            approach is null ? "the reference has nothing there" : $"matching in {frame}"
        );
        return approach is null
            ? null
            : Patches.Locate(approach, Log, context.Scheduler) ?? Locator.Locate(approach, Log, context.Scheduler);
    }

    private Registration Conclude(Location location, Registration? proposal)
    {
        var (pairing, evidence) = (location.Approach.Pairing, location.Evidence);
        var found = rectification
            .FromPixels.Then(location.Best?.Pose ?? AffineTransform.Identity)
            .Then(pairing.NominalToFrame);
        if (!evidence.Accepted)
        {
            return Describe(proposal?.Transform ?? found, evidence);
        }

        var weights = location.Weights ?? location.LearnWeights();
        if (new Refiner(location, weights, context.Scheduler).Run() is not { } refinement)
        {
            return Describe(
                found,
                evidence with
                {
                    Accepted = false,
                    Reason =
                        $"a placement stands out, but fewer than {Refiner.FewestPoints} windows match well "
                        + "enough to measure its accuracy",
                }
            );
        }

        var fit =
            proposal is not null ? null
            : options.Model == Model.Auto ? refinement.Fit
            : FitChosen(refinement, pairing);
        var correction = fit == refinement.Fit ? refinement.Correction : fit?.Transform ?? AffineTransform.Identity;
        var toFrame = refinement.Base.Then(pairing.NominalToFrame);
        var (accuracy, residuals, targets, used) = Assessment.Of(correction, fit, refinement, pairing.Whole);
        Log.Add(
            "match tie points",
            $"{used.Count(flag => flag)} of {used.Length} agree; {Names.Of(refinement.Fit.Model)} predicts "
                + "held-out ones best"
        );

        var audit = Audit.Measure(
            pairing,
            refinement.Correction.Then(refinement.Base),
            weights,
            refinement.Step,
            context.Scheduler
        );
        Log.Add(
            "look for hills and seams",
            audit.Displacement.Rms > 0 ? $"they displace the image by {audit.Displacement.Rms:F1} px RMS" : "none show"
        );
        var budget = new ErrorBudget(
            accuracy,
            audit,
            proposal?.Evidence is null ? null : proposal.Accuracy,
            options.MaxError,
            pairing.FinestStep
        );
        evidence = budget.Objection(isBestModel: fit == refinement.Fit) is { } objection
            ? evidence with
            {
                Accepted = false,
                Reason = objection,
            }
            : evidence;
        var registration = Describe(
            proposal?.Transform ?? rectification.FromPixels.Then(correction).Then(toFrame),
            evidence
        ) with
        {
            Model = fit is null ? proposal!.Model : Names.Of(correction == fit.Transform ? fit.Model : Model.Affine),
            TiePoints =
            [
                .. refinement.Points.Select(
                    (point, i) =>
                        new TiePoint(
                            rectification.FromPixels.ApplyInverse(point.Source),
                            toFrame.Apply(targets[i]),
                            residuals[i],
                            point.Weight,
                            used[i]
                        )
                ),
            ],
            Accuracy = budget.Total,
        };
        return evidence.Accepted
            ? registration with
            {
                Warnings = [.. Warnings(registration), .. budget.Warnings(options.Input.Name)],
            }
            : registration;
    }

    private Fit FitChosen(Refinement refinement, Pairing pairing)
    {
        try
        {
            return Fit.Robust(options.Model, refinement.Points, pairing.Image.Extent);
        }
        catch (FitException problem)
        {
            throw new RefusalException(
                $"the place is found, but --model {Names.Of(options.Model)} cannot be fitted to its tie "
                    + $"points: {problem.Message}; try --model auto"
            );
        }
    }

    private IEnumerable<string> Warnings(Registration registration)
    {
        var centre = setting.Pixels.Centre;
        if (setting.Prior?.Linearise(centre) is { } prior)
        {
            var fault = registration.Transform.Linearise(centre).Then(prior.Inverse());
            double off = (prior.Apply(centre) - registration.Transform.Apply(centre)).Length / registration.PixelSize();
            double turn = Math.Abs(double.RadiansToDegrees(SearchSpace.RotationOf(fault)));
            string? shape =
                fault.Determinant < 0 ? ", and it is mirrored"
                : turn > MostUsualTurn ? $", and it is turned by {turn:F0}°"
                : null;
            if (off > 1.5 * options.SearchRadius || shape is not null)
            {
                yield return $"the image's georeferencing was wrong by more than was expected: its centre is {off:F0} px "
                    + $"from where it was found{shape}";
            }
        }
    }

    private Registration Describe(Transform transform, Evidence evidence) =>
        new()
        {
            Image = options.Input.Describe(),
            Reference = options.Reference.Files.Count > 0 ? options.Reference.Name : null,
            Transform = transform,
            Crs = setting.Frame?.Wkt,
            ReferenceCrs =
                setting.Frame is null || setting.ReferenceCrs!.IsSameAs(setting.Frame)
                    ? null
                    : setting.ReferenceCrs.Wkt,
            InPixels = setting.InPixels,
            Initial = setting.Prior,
            Evidence = evidence,
            Stages = Log.Stages,
            Command = context.CommandLine,
        };
}
