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

    /// <summary>Anything smaller cannot hold enough windows to check a fit.</summary>
    private const int LeastSide = 48;

    private readonly MatchRequest request;
    private readonly IToolContext context;
    private readonly ReferenceLoader loader;
    private readonly Lazy<Source> image;

    public Registrar(MatchRequest request, IToolContext context)
    {
        var input = request.Input;
        if (Math.Min(input.Width, input.Height) < LeastSide)
        {
            throw new InputException(
                $"'{input.Name}' is {input.Width} × {input.Height} px, and matching needs at least "
                    + $"{LeastSide} a side; give a larger image"
            );
        }

        this.request = request;
        this.context = context;
        Log = new(context);
        Frame = new(input, new(request.Reference, request.Layers, request.ReferenceCrs), request.Hints, context);
        loader = new(Frame, context);
        image = new(() => RasterSource.Of(input, Frame.ToSquare, null, context)!);
    }

    public MatchFrame Frame { get; }

    public StageLog Log { get; }

    /// <summary>Structure matching: near the georeferencing if there is any, and then anywhere.</summary>
    /// <exception cref="InputException">
    /// The georeferencing puts the image off the reference, or the reference is too large to search.
    /// </exception>
    public Registration MatchStructure()
    {
        var location = Frame.Prior is null
            ? null
            : Locate(Nearby(Frame.Prior, request.Hints.SearchRadius, "search near the georeferencing"));
        if (location is { Evidence.Accepted: true })
        {
            return Conclude(location, proposal: null);
        }

        var anywhere = SearchRegion.Anywhere(loader, image.Value, out string obstacle);
        if (anywhere is null)
        {
            Log.Add("widen the search", obstacle);
            return Conclude(location ?? throw new InputException(obstacle), proposal: null);
        }

        if (Frame.Prior is not null)
        {
            context.Inform(
                $"Nothing matches within {request.Hints.SearchRadius} px of the georeferencing, so the search "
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
        proposal.CheckImage(request.Input);
        proposal = Placement.InFrame(proposal, Frame.Crs);
        Log.Adopt(proposal.Stages);
        var region = SearchRegion.Nearby(
            loader,
            image.Value,
            Frame.ToSquare.Inverse().Then(proposal.Transform),
            ProposalRadius,
            "test the proposed placement"
        );
        return Locate(region) is { } location
            ? Conclude(location, polish ? null : proposal)
            : Describe(proposal.Transform, AcceptanceTest.Blank);
    }

    /// <summary>
    /// Takes over another method's answer that the acceptance test has seen already, and applies the limit on its
    /// error.
    /// </summary>
    public Registration Adopt(Registration verified)
    {
        Log.Adopt(verified.Stages);
        var evidence = verified.Evidence!;
        double coarseness = Math.Max(1, (Frame.ReferencePixelSize ?? 0) / verified.PixelSize());
        if (evidence.Accepted && ErrorBudget.Excess(verified.Accuracy!, request.Limit, coarseness) is { } excess)
        {
            evidence = evidence with { Accepted = false, Reason = excess };
        }

        return verified with
        {
            Evidence = evidence,
            Stages = Log.Stages,
        };
    }

    /// <summary>The refusal of another method that found nothing.</summary>
    public Registration Refused(string method, string reason)
    {
        Log.Add(method, reason);
        var middle = AffineTransform
            .Translation(-Frame.Pixels.Centre)
            .Then(AffineTransform.Scaling(Frame.PixelSize ?? Frame.ReferencePixelSize ?? 1))
            .Then(AffineTransform.Scaling(1, Frame.Reference.InPixels ? 1 : -1))
            .Then(AffineTransform.Translation(Frame.Extent.Centre));
        return Describe(Frame.Prior ?? middle, AcceptanceTest.Blank with { Reason = reason.TrimEnd('.') });
    }

    private SearchRegion? Nearby(Transform prior, double radius, string name) =>
        prior.Cover(Frame.Pixels.Grow(radius)).Overlaps(Frame.Extent)
            ? SearchRegion.Nearby(loader, image.Value, Frame.ToSquare.Inverse().Then(prior), radius, name)
            : throw new InputException(
                $"'{request.Input.Name}' does not overlap '{request.Reference.Name}' by its georeferencing; "
                    + "check both files, or add --ignore-georeferencing to search the whole reference"
            );

    private Location? Locate(SearchRegion? region)
    {
        string frame = Frame.Crs?.Name ?? "the reference's own coordinates";
        Log.Add(
            "read the image and the reference",
            region is null ? "the reference has nothing there" : $"matching in {frame}"
        );
        return region is null
            ? null
            : Patches.Locate(region, Log, context.Scheduler) ?? Locator.Locate(region, Log, context.Scheduler);
    }

    private Registration Conclude(Location location, Registration? proposal)
    {
        var (pairing, evidence) = (location.SearchRegion.Pairing, location.Evidence);
        var found = Frame.ToSquare.Then(location.Best?.Pose ?? AffineTransform.Identity).Then(pairing.NominalToFrame);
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
            : request.Model == Model.Auto ? refinement.Fit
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
            request.Limit,
            pairing.FinestStep
        );
        evidence = budget.Objection(isBestModel: fit == refinement.Fit) is { } objection
            ? evidence with
            {
                Accepted = false,
                Reason = objection,
            }
            : evidence;
        var registration = Describe(proposal?.Transform ?? Frame.ToSquare.Then(correction).Then(toFrame), evidence) with
        {
            Model = fit is null ? proposal!.Model : Names.Of(correction == fit.Transform ? fit.Model : Model.Affine),
            TiePoints =
            [
                .. refinement.Points.Select(
                    (point, i) =>
                        new TiePoint(
                            Frame.ToSquare.ApplyInverse(point.Source),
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
                Warnings = [.. Warnings(registration), .. budget.Warnings(request.Input.Name)],
            }
            : registration;
    }

    private Fit FitChosen(Refinement refinement, Pairing pairing)
    {
        try
        {
            return Fit.Robust(request.Model, refinement.Points, pairing.Image.Extent);
        }
        catch (FitException problem)
        {
            throw new RefusalException(
                $"the place is found, but --model {Names.Of(request.Model)} cannot be fitted to its tie "
                    + $"points: {problem.Message}; try --model auto"
            );
        }
    }

    private IEnumerable<string> Warnings(Registration registration)
    {
        var centre = Frame.Pixels.Centre;
        if (Frame.Prior?.Linearise(centre) is { } prior)
        {
            var fault = registration.Transform.Linearise(centre).Then(prior.Inverse());
            double off = (prior.Apply(centre) - registration.Transform.Apply(centre)).Length / registration.PixelSize();
            double turn = Math.Abs(double.RadiansToDegrees(SearchSpace.RotationOf(fault)));
            string? shape =
                fault.Determinant < 0 ? ", and it is mirrored"
                : turn > MostUsualTurn ? $", and it is turned by {turn:F0}°"
                : null;
            if (off > 1.5 * request.Hints.SearchRadius || shape is not null)
            {
                yield return $"the image's georeferencing was wrong by more than was expected: its centre is {off:F0} px "
                    + $"from where it was found{shape}";
            }
        }
    }

    private Registration Describe(Transform transform, Evidence evidence) =>
        Frame.Describe(transform) with
        {
            Evidence = evidence,
            Stages = Log.Stages,
        };
}
