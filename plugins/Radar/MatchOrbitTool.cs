using System.Diagnostics;

namespace GeoSarReg.Radar;

[Tool(
    "match-orbit",
    "Measure how far an image is from its sensor model, as register --dem does, and write only the registration.",
    Group = "Radar",
    Details = """
        The sensor model and the DEM fix everything but a bias: an offset along each axis of the image, or an affine
        correction where the tie points call for one. It is measured against the reference, by structure matching of the
        terrain-corrected image, or without one against the brightness that the DEM's slopes predict. That needs hills:
        on flat ground, and whenever no offset stands out, the exit code is 3.
        """,
    Example = "--input S1A_IW_GRDH.zip --dem dem.tif --registration scene.json"
)]
internal sealed class MatchOrbitTool : Tool<MatchOrbitTool.Options>
{
    /// <summary>
    /// Corrected RPCs are fitted this many metres beyond the DEM's heights, for ground that it does not cover.
    /// </summary>
    private const double HeightMargin = 200;

    /// <summary>The user is warned of RPCs that are further than this from the model, in pixels.</summary>
    private const double MostRpcError = 0.1;

    internal sealed record Options
    {
        [OptionGroup]
        public RadarImageOptions Image { get; init; } = null!;

        [OptionGroup]
        public TerrainOptions Terrain { get; init; } = null!;

        [OptionGroup]
        public ReferenceOptions Match { get; init; } = new();

        [Option("The correction; auto is an offset, and affine where that predicts the tie points clearly better.")]
        public BiasModel Model { get; init; }

        [Option(
            "Refuse when the predicted RMS error is above this, in pixels of the image or of a coarser reference.",
            Unit = "PX",
            Above = 0
        )]
        public double MaxError { get; init; } = Accuracy.UsualLimit;

        [Option(
            "The sensor model with its correction and the terrain, for terrain-correct, geocode and transform-points."
        )]
        public required RegistrationOutput Registration { get; init; }

        [OptionGroup]
        public RpcOptions Corrected { get; init; } = new();
    }

    protected override object Run(Options options, IToolContext context)
    {
        var clock = Stopwatch.StartNew();
        Check(options);
        using var image = new RadarImage(options.Image, context);
        image.Protect(options.Registration, options.Corrected.Rpcs);
        var swath = image.Swath;
        using var dem = new Dem(options.Terrain.OrLevel(image.Geometry, swath, context), swath, area: null, context);
        var reference = options.Match.Reference is null ? null : new ReferenceMatch(options.Match, swath, dem, context);
        var grid = new MapArea(new() { Crs = reference?.Frame }, null, swath).GridFor(dem);
        var (frame, shared) = (grid.Crs!, grid.GeoTransform.Cover(new(0, 0, grid.Width, grid.Height)));
        var plain = new SensorTransform(
            swath.Sensor,
            AffineTransform.Identity,
            TerrainPacker.Pack(swath, dem, shared, frame, context)
        );

        var intensity = image.Intensity(image.CanCalibrate ? Radiometry.Sigma0 : Radiometry.None).Intensity;
        var estimate = reference?.Measure(intensity, shared, plain, options.Model)
            ?? FromRelief(intensity, swath, dem, plain, options, context);
        estimate = estimate.Within(options.MaxError * (reference?.Coarseness ?? 1));
        var corrected = plain with { Correction = estimate.Correction };
        string stage = reference is null ? "match the relief of the DEM" : "match the reference";
        var registration = new Registration
        {
            Image = new(swath.Bounds.Width, swath.Bounds.Height, swath.Name),
            Reference = options.Match.Reference is { Files.Count: > 0 } file ? file.Name : null,
            Transform = corrected.Simplest(),
            Crs = frame.Wkt,
            ReferenceCrs = reference is null || reference.Crs.IsSameAs(frame) ? null : reference.Crs.Wkt,
            Model = swath.ModelName,
            TiePoints = estimate.TiePoints(plain),
            Evidence = estimate.Evidence,
            Accuracy = estimate.Accuracy,
            Stages = [new(stage, clock.Elapsed.TotalSeconds, Outcome(estimate))],
            Command = context.CommandLine,
        };

        // A refusal discards the file, and leaves a caller the registration in memory to report on.
        options.Registration.Write(registration);
        var (evidence, offset) = (estimate.Evidence, estimate.Offset);
        var accuracy = evidence.Accepted
            ? estimate.Accuracy!
            : throw Refusal(evidence, hasReference: reference is not null);
        return new
        {
            Status = "registered",
            registration.Model,
            Correction = estimate.Trend is null ? "offset" : "affine",
            RangeOffset = offset.X,
            AzimuthOffset = offset.Y,
            RangeOffsetMetres = offset.X * swath.Spacing.X,
            AzimuthOffsetMetres = offset.Y * swath.Spacing.Y,
            TiePoints = registration.TiePoints.Count(point => point.Used),
            evidence.Score,
            evidence.Rival,
            evidence.Required,
            HeldOutRms = accuracy.HeldOut.Rms,
            accuracy.PredictedRms,
            accuracy.PredictedMax,
            PredictedRmsMetres = accuracy.PredictedRms * swath.PixelSize,
            RpcError = options.Corrected.Rpcs is { } rpcs ? WriteRpcs(rpcs, corrected, image, context) : (double?)null,
            Crs = frame.Name,
            DemHeights = dem.Datum,
            Polarisations = image.Product is not null ? intensity.Layout.Bands.Select(band => band.Description) : null,
        };
    }

    private static void Check(Options options)
    {
        if (options.Terrain.Dem is null && options.Match.Reference is null)
        {
            throw new InputException("there is nothing to match the image to; give --dem, --reference or both");
        }

        if (options.Corrected.Rpcs is { } rpcs)
        {
            RpcFile.Check(rpcs.Path!);
        }
    }

    private static BiasEstimate FromRelief(
        Raster intensity,
        Swath swath,
        Dem dem,
        Transform plain,
        Options options,
        IToolContext context
    )
    {
        var measured = ShadingMatch.Measure(
            intensity.Pixels,
            swath,
            dem,
            options.Match.SearchRadius,
            options.MaxError,
            context
        );
        return measured.Fitted(options.Model, plain.DomainIn(swath.Pixels));
    }

    private static string Outcome(BiasEstimate estimate)
    {
        string offset = $"{estimate.Offset.X:F2} px along the lines and {estimate.Offset.Y:F2} px across them";
        return !estimate.Evidence.Accepted ? estimate.Evidence.Reason
            : estimate.Trend is null ? offset
            : $"an affine correction, on average {offset}";
    }

    private static RefusalException Refusal(Evidence evidence, bool hasReference)
    {
        string advice = hasReference
            ? "Check that the reference shows the same ground, or try another"
            : "Give a --reference, a DEM of hillier ground or a larger --search-radius";
        var figures = new
        {
            evidence.Score,
            evidence.Rival,
            evidence.Required,
        };
        return new($"{evidence.Reason}. {advice}; terrain-correct places the image by its sensor model alone.", figures)
        {
            Evidence = evidence,
        };
    }

    /// <returns>How far they are from the corrected model at most, in pixels.</returns>
    private static double WriteRpcs(
        FileOutput output,
        SensorTransform corrected,
        RadarImage image,
        IToolContext context
    )
    {
        RpcFit fit;
        try
        {
            var model = corrected.Sensor.Moved(corrected.Correction);
            fit = RpcFit.Of(
                model,
                image.Swath.Pixels,
                corrected.Heights.Least - HeightMargin,
                corrected.Heights.Most + HeightMargin
            );
        }
        catch (FitException problem)
        {
            throw new InputException($"--rpcs: {problem.Message}; drop the option", problem);
        }

        if (!(fit.Error <= MostRpcError))
        {
            context.Warn(
                $"RPCs follow the sensor model of '{image.Swath.Name}' only to {fit.Error:F1} px; the "
                    + "registration is exact"
            );
        }

        RpcFile.Write(output.StagedPath, fit.Rpc, image.Stored, context.Scheduler);
        return fit.Error;
    }
}
