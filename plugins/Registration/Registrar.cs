namespace GeoSarReg.Registering;

/// <summary>
/// Finds the image on its reference and tests the find, and has a <see cref="Conclusion"/> refine it.
/// </summary>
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
    private readonly Dem? dem;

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

        this.request = request = WithRecognisedDem(request, context);
        this.context = context;
        bool isShading = request.Terrain is not null && request.Terrain.Dem == request.Reference.Raster;
        Log = new(context);
        Frame = new(
            input,
            new(request.Reference, request.Layers, isShading ? request.Terrain!.Crs : request.ReferenceCrs),
            request.Hints,
            context
        );
        dem = request.Terrain is null ? null : new(request.Terrain, Frame, context.Scheduler);
        loader = new(Frame, isShading ? dem : null, context);
        image = new(() => RasterSource.Of(input, Frame.ToSquare, null, context)!);
    }

    public MatchFrame Frame { get; }

    public StageLog Log { get; }

    /// <summary>
    /// Structure matching: only where <c>--initial</c> says, or else near the georeferencing if there is any, and then
    /// anywhere.
    /// </summary>
    /// <exception cref="InputException">
    /// The georeferencing puts the image off the reference, or the reference is too large to search.
    /// </exception>
    public Registration MatchStructure()
    {
        if (request.Hints.Initial is not null)
        {
            return Conclude(LocateFromInitial(), Frame.ToSquare, claim: null);
        }

        var near = Frame.Prior is null ? null : Locate(Nearby(Frame.Prior));
        if (near is { Evidence.Accepted: true })
        {
            return Conclude(near, Frame.ToSquare, claim: null);
        }

        var anywhere = SearchRegion.Anywhere(loader, image.Value, out string obstacle);
        if (anywhere is null)
        {
            Log.Add("widen the search", obstacle);
            return Conclude(near ?? throw new InputException(obstacle), Frame.ToSquare, claim: null);
        }

        if (Frame.Prior is not null)
        {
            context.Inform(
                $"Nothing matches within {request.Hints.SearchRadius} px of the georeferencing, so the "
                    + "search widens to the whole reference."
            );
        }

        var wide = Locate(anywhere, triesBends: near is null)!;
        bool isBetter = wide.Evidence.Accepted || near is null || wide.Evidence.Score > near.Evidence.Score;
        return Conclude(isBetter ? wide : near!, Frame.ToSquare, claim: null);
    }

    /// <summary>
    /// Puts another method's answer to the acceptance test, and measures its error at independent tie points.
    /// </summary>
    public Registration Verify(Registration proposal, Refit refit)
    {
        proposal.CheckImage(request.Input);
        proposal = Placement.InFrame(proposal, Frame.Crs);
        Log.Adopt(proposal.Stages);

        // A dense transform is drawn backwards much faster than forwards, so it straightens the image in place of
        // bending the reference.
        var toSquare = Frame.ToSquare;
        var source = image;
        var prior = toSquare.Inverse().Then(proposal.Transform);
        if (proposal.Transform.IsRough())
        {
            prior = proposal.Transform.Linearise(proposal.Footprint().Centre);
            toSquare = proposal.Transform.Then(prior.Inverse());
            source = new(() => RasterSource.Of(request.Input, toSquare, null, context)!);
        }

        var region = SearchRegion.Nearby(loader, source.Value, prior, ProposalRadius, "test the proposed placement");
        if (Locate(region) is not { } location)
        {
            return Describe(proposal.Transform, AcceptanceTest.Blank);
        }

        return Conclude(location, toSquare, refit == Refit.Always ? null : proposal, refit);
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
        if (evidence.Accepted && new ErrorBudget(verified, request.Limit, coarseness).Excess() is { } objection)
        {
            evidence = evidence with { Accepted = false, Reason = objection };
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
        double size = Frame.PixelSize ?? Frame.ReferencePixelSize ?? 1;
        var middle = AffineTransform
            .Translation(-Frame.Pixels.Centre)
            .Then(AffineTransform.Scaling(size, Frame.Reference.InPixels ? size : -size))
            .Then(AffineTransform.Translation(Frame.Extent.Centre));
        return Describe(
            Frame.Prior ?? Frame.Initial ?? middle,
            AcceptanceTest.Blank with
            {
                Reason = reason.TrimEnd('.'),
            }
        );
    }

    private static MatchRequest WithRecognisedDem(MatchRequest request, IToolContext context)
    {
        if (
            request.Reference.Raster is not { } raster
            || request.Terrain?.Dem == raster
            || DemRecognition.Reason(raster, context.Scheduler) is not { } reason
        )
        {
            return request;
        }

        context.Inform(
            $"The reference '{raster.Name}' is taken as a DEM, as with --dem, because {reason}. Its radar "
                + "shading is matched."
        );
        var terrain = request.Terrain ?? new(raster);
        return request with { Terrain = terrain with { Dem = raster, Crs = request.ReferenceCrs ?? terrain.Crs } };
    }

    private Location LocateFromInitial()
    {
        if (Frame.InitialPoints is not null)
        {
            return new InitialSearch(loader, image.Value, Locate).Locate();
        }

        // A dense transform is slow to draw forwards, and its bends are found anew.
        var prior = Frame.Prior!;
        var smooth = prior.IsRough() ? prior.Linearise(Frame.Pixels.Centre, Frame.Pixels.Width / 3) : prior;
        return Locate(Around(smooth, "search near the initial registration"))
            ?? throw new InputException(SearchRegion.NothingAtInitial(request.Reference.Name));
    }

    private SearchRegion? Nearby(Transform prior)
    {
        double radius = request.Hints.SearchRadius;
        if (!prior.Cover(Frame.Pixels.Grow(radius)).Overlaps(Frame.Extent))
        {
            throw new InputException(
                $"'{request.Input.Name}' does not overlap '{request.Reference.Name}' by its georeferencing; "
                    + "check both files, or add --ignore-georeferencing to search the whole reference"
            );
        }

        return Around(prior, "search near the georeferencing");
    }

    private SearchRegion? Around(Transform prior, string name)
    {
        var fromSquare = Frame.ToSquare.Inverse().Then(prior);
        var region = SearchRegion.Nearby(loader, image.Value, fromSquare, request.Hints.SearchRadius, name);
        bool isNarrowed = request.IsRadiusStated && !Frame.IsPriorRefused;
        return region is null ? null : region with { Space = region.Space with { IsBoundedByUser = isNarrowed } };
    }

    /// <summary>
    /// As a flat and stiff image first, then with the DEM's relief, and last with whatever else may bend it.
    /// </summary>
    private Location? Locate(SearchRegion? region, bool triesBends = true)
    {
        string frame = Frame.Crs?.Name ?? "the reference's own coordinates";
        Log.Add(
            "read the image and the reference",
            region is null ? "the reference has nothing there" : $"matching in {frame}"
        );
        if (region is null)
        {
            return null;
        }

        if (new Patches(region, dem, context).Locate(Log) is { } byPatches)
        {
            return byPatches;
        }

        var location = Locator.Locate(region, Log, context.Scheduler);
        if (dem is not null && location.Best is not null)
        {
            location = new TerrainLocator(location, dem, context).Locate();
            Log.Add(
                "search with the DEM's relief",
                location.Bent is null ? "no shift in proportion to height shows" : location.Evidence.Reason
            );
        }

        if (triesBends && !location.Evidence.Accepted && location.Best is not null)
        {
            location = BentLocator.Locate(location, context);
            Log.Add(
                "search for a bent image",
                location.Evidence.Accepted ? location.Evidence.Reason : "none stands out"
            );
        }

        return location;
    }

    private Registration Conclude(
        Location location,
        Transform toSquare,
        Registration? claim,
        Refit refit = Refit.Always
    )
    {
        if (!location.Evidence.Accepted)
        {
            var toNominal = location.Best?.Pose ?? AffineTransform.Identity;
            var found = location.Bent?.ToFrame ?? toNominal.Then(location.SearchRegion.Pairing.NominalToFrame);
            return Describe(claim?.Transform ?? toSquare.Then(found), location.Evidence);
        }

        var registration = new Conclusion(location, request, Frame, toSquare, Log, context).Reach(claim, refit);
        if (!registration.Evidence!.Accepted || PriorFault(registration) is not { } warning)
        {
            return registration;
        }

        return registration with
        {
            Warnings = [warning, .. registration.Warnings],
        };
    }

    private string? PriorFault(Registration registration) =>
        request.Hints.Initial is null
            ? GeoreferencingFault(registration)
            : Frame.InitialPoints?.Blunder(registration.Transform);

    private string? GeoreferencingFault(Registration registration)
    {
        var centre = Frame.Pixels.Centre;
        if (Frame.Prior?.Linearise(centre) is not { } prior)
        {
            return null;
        }

        var fault = registration.Transform.Linearise(centre).Then(prior.Inverse());
        double off = registration.Moved()!.Value;
        double turn = Math.Abs(double.RadiansToDegrees(SearchSpace.RotationOf(fault)));
        string start =
            $"the image's georeferencing was wrong by more than was expected: its centre is {off:F0} px "
            + "from where it was found";
        if (fault.Determinant < 0)
        {
            return $"{start}, and it is mirrored";
        }

        if (turn > MostUsualTurn)
        {
            return $"{start}, and it is turned by {turn:F0}°";
        }

        return off > 1.5 * request.Hints.SearchRadius ? start : null;
    }

    private Registration Describe(Transform transform, Evidence evidence) =>
        Frame.Describe(transform) with
        {
            Evidence = evidence,
            Stages = Log.Stages,
        };
}
