namespace GeoSarReg.Registering;

[Tool(
    "verify",
    "Put any registration to register's acceptance test, and measure its error.",
    Group = "Registration",
    Details = """
        The image is looked for within about 20 px of where the registration puts it, and the error is measured at new
        tie points. It is never put below what an earlier test stated, since a fit may have seen the same ground. The
        transform is not changed. The exit code is 3 if the reference does not confirm the place, or if the error is
        above --max-error.
        """,
    Example = "--input scene.tif --reference map.gpkg --registration scene.json"
)]
internal sealed class VerifyTool : Tool<VerifyTool.Options>, IRequestHandler<VerifyRequest, Registration>
{
    internal sealed record Options
    {
        [Option("The SAR image.")]
        public required Raster Input { get; init; }

        [Option("A vector map, or a raster: optical, SAR, classes or a scanned map.")]
        public required Dataset Reference { get; init; }

        [Option("Where the image is said to lie.")]
        public required Registration Registration { get; init; }

        [Option("The same registration, with the evidence and the accuracy.")]
        public RegistrationOutput? Output { get; init; }

        [Option(
            "Refuse when the predicted RMS error over the image is above this, in pixels of the image or "
                + "of a coarser reference. By default as for register.",
            Unit = "PX",
            Above = 0
        )]
        public double? MaxError { get; init; }

        [Option("The role of a layer or a class of the map, as for register.", Unit = "ROLE=NAME")]
        public IReadOnlyList<string> Layer { get; init; } = [];

        [Option("The coordinate system of a reference whose file states none.")]
        public Crs? ReferenceCrs { get; init; }
    }

    public Registration Handle(VerifyRequest request, IToolContext context)
    {
        var (input, reference, claim) = request;
        claim.CheckImage(input);
        if (claim.InPixels && reference.Vector is not null)
        {
            throw new InputException(
                $"--registration leads to the pixels of an image, and '{reference.Name}' is a map; give "
                    + "that image as --reference"
            );
        }

        if (!claim.InPixels && reference.Raster is { Layout.Georeferencing.IsPlaced: false })
        {
            throw new InputException(
                $"--registration leads to map coordinates, and '{reference.Name}' has no georeferencing; "
                    + "give a reference that has"
            );
        }

        // The files' own georeferencing has no say: the registration stands in for it.
        var stated = new Georeferencing
        {
            GeoTransform = claim.Transform.Linearise(claim.Footprint().Centre),
            Crs = claim.Frame(),
        };
        if (claim.InPixels)
        {
            reference = new(Placed(reference.Raster!, new() { GeoTransform = AffineTransform.Identity }));
        }

        var match = new MatchRequest(Placed(input, stated), reference)
        {
            Layers = request.Layers,
            ReferenceCrs = claim.InPixels ? null : request.ReferenceCrs,
            Limit = request.Limit,
        };
        var judged = new Registrar(match, context).Verify(claim with { InPixels = false }, Refit.Never);
        var toClaim = judged.FrameTo(claim.Frame());
        return claim with
        {
            TiePoints = [.. judged.TiePoints.Select(point => point with { Ground = toClaim.Apply(point.Ground) })],
            Evidence = judged.Evidence,
            Accuracy = judged.Accuracy,
            Stages = judged.Stages,
            Warnings = judged.Warnings,
        };
    }

    protected override object Run(Options options, IToolContext context)
    {
        options = options with { Registration = options.Registration.For(options.Input, context) };
        var request = new VerifyRequest(options.Input, options.Reference, options.Registration)
        {
            Layers = options.Layer,
            ReferenceCrs = options.ReferenceCrs,
            Limit = ErrorLimit.Of(options.MaxError),
        };
        var judged = Handle(request, context);
        var evidence = judged.Evidence!;
        var accuracy = judged.Accuracy;
        var results = new
        {
            evidence.Score,
            evidence.Rival,
            evidence.Required,
            HeldOutRms = accuracy?.HeldOut.Rms,
            accuracy?.PredictedRms,
            accuracy?.PredictedMax,
            accuracy?.Extrapolated,
        };
        if (!evidence.Accepted)
        {
            throw new RefusalException(evidence.Reason, results) { Evidence = evidence };
        }

        foreach (string warning in judged.Warnings)
        {
            context.Warn(warning);
        }

        options.Output?.Write(options.Registration with { Evidence = evidence, Accuracy = accuracy });
        return results;
    }

    /// <summary>A view of the raster's pixels, which stay its owner's to close.</summary>
    private static Raster Placed(Raster raster, Georeferencing georeferencing) =>
        new(raster.Pixels, raster.Layout with { Georeferencing = georeferencing }, raster.Name);
}
