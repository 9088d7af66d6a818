using System.Diagnostics;

namespace GeoSarReg.Radar;

[Tool(
    "match-orbit",
    "Measure how far an image is from its sensor model, as register --dem does, and write only the registration.",
    Group = "Radar",
    Details = """
        The orbit and the DEM fix everything but two offsets, in range and in azimuth. They are measured against the
        reference, by structure matching of the terrain-corrected image, or without one against the brightness that the
        DEM's slopes predict. That needs hills: on flat ground, and whenever no offset stands out, the exit code is 3.
        """,
    Example = "--input S1A_IW_GRDH.zip --dem dem.tif --registration scene.json"
)]
internal sealed class MatchOrbitTool : Tool<MatchOrbitTool.Options>
{
    /// <summary>The terrain that a registration carries is a few megabytes at this many nodes.</summary>
    private const double MostNodes = 6e6;

    private const string ModelName = "range-doppler";

    internal sealed record Options
    {
        [OptionGroup]
        public RadarImageOptions Image { get; init; } = null!;

        [OptionGroup]
        public TerrainOptions Terrain { get; init; } = null!;

        [OptionGroup]
        public ReferenceOptions Match { get; init; } = new();

        [Option(
            "Refuse when the predicted RMS error is above this, in pixels of the image or of a coarser reference.",
            Unit = "PX",
            Above = 0
        )]
        public double MaxError { get; init; } = Accuracy.UsualLimit;

        [Option(
            "The sensor model with its offsets and the terrain, for terrain-correct, geocode and transform-points."
        )]
        public required RegistrationOutput Registration { get; init; }
    }

    protected override object Run(Options options, IToolContext context)
    {
        var clock = Stopwatch.StartNew();
        using var image = new RadarImage(options.Image, context);
        image.Protect(options.Registration);
        var swath = image.Swath;
        using var dem = new Dem(options.Terrain, swath, area: null, context);
        var reference = options.Match.Reference is null ? null : new ReferenceMatch(options.Match, swath, dem, context);
        var grid = new MapArea(new() { Crs = reference?.Frame }, null, swath).GridFor(dem);
        var (frame, shared) = (grid.Crs!, grid.GeoTransform.Cover(new(0, 0, grid.Width, grid.Height)));
        var plain = new RangeDopplerTransform(swath.Sensor, default, Pack(swath, dem, shared, frame, context));

        var intensity = image.Intensity(image.IsProduct ? Radiometry.Sigma0 : Radiometry.None).Intensity;
        var estimate = reference
            ?.Measure(intensity, shared, plain.ApplyInverse)
            .Within(options.MaxError * reference.Coarseness)
            ?? ShadingMatch
                .Measure(intensity.Pixels, swath, dem, options.Match.SearchRadius, options.MaxError, context)
                .Within(options.MaxError);
        var (evidence, offset, accuracy) = (estimate.Evidence, estimate.Offset, estimate.Accuracy);
        TiePoint[] points = estimate.TiePoints(plain);
        string stage = reference is null ? "match the relief of the DEM" : "match the reference";
        string outcome = evidence.Accepted
            ? $"{offset.X:F2} px in range and {offset.Y:F2} px in azimuth"
            : evidence.Reason;

        // A refusal discards the file, and leaves a caller the registration in memory to report on.
        options.Registration.Write(
            new()
            {
                Image = new(swath.Bounds.Width, swath.Bounds.Height, swath.Name),
                Reference = options.Match.Reference is { Files.Count: > 0 } file ? file.Name : null,
                Transform = plain with { Offset = offset },
                Crs = frame.Wkt,
                ReferenceCrs = reference is null || reference.Crs.IsSameAs(frame) ? null : reference.Crs.Wkt,
                Model = ModelName,
                TiePoints = points,
                Evidence = evidence,
                Accuracy = accuracy,
                Stages = [new(stage, clock.Elapsed.TotalSeconds, outcome)],
                Command = context.CommandLine,
            }
        );

        if (!evidence.Accepted)
        {
            string advice = reference is null
                ? "Give a --reference, a DEM of hillier ground or a larger --search-radius"
                : "Check that the reference shows the same ground, or try another";
            throw new RefusalException(
                $"{evidence.Reason}. {advice}; terrain-correct places the image by its orbit alone.",
                new
                {
                    evidence.Score,
                    evidence.Rival,
                    evidence.Required,
                }
            )
            {
                Evidence = evidence,
            };
        }

        return new
        {
            Status = "registered",
            Model = ModelName,
            RangeOffset = offset.X,
            AzimuthOffset = offset.Y,
            RangeOffsetMetres = offset.X * swath.Spacing.X,
            AzimuthOffsetMetres = offset.Y * swath.Spacing.Y,
            TiePoints = points.Count(point => point.Used),
            evidence.Score,
            evidence.Rival,
            evidence.Required,
            HeldOutRms = accuracy!.HeldOut.Rms,
            accuracy.PredictedRms,
            accuracy.PredictedMax,
            PredictedRmsMetres = accuracy.PredictedRms * swath.PixelSize,
            Crs = frame.Name,
            DemHeights = dem.Datum,
            Polarisations = image.IsProduct ? intensity.Layout.Bands.Select(band => band.Description) : null,
        };
    }

    /// <summary>
    /// At half the DEM's cell, where bilinear heights follow its cubic surface, if that is few enough nodes.
    /// </summary>
    private static PackedTerrain Pack(Swath swath, Dem dem, Box area, Crs frame, IToolContext context)
    {
        double size = Math.Max(dem.CellSize / 2 / frame.MetresPerUnit, Math.Sqrt(area.Width * area.Height / MostNodes));
        if (size * frame.MetresPerUnit > dem.CellSize)
        {
            context.Warn(
                $"the registration holds the terrain in cells of {size * frame.MetresPerUnit:F0} m only, "
                    + "so geocode and transform-points will be rough in hills; terrain-correct "
                    + "--registration uses the whole DEM"
            );
        }

        var grid = new Grid(
            (int)(area.Width / size) + 2,
            (int)(area.Height / size) + 2,
            new(size, 0, area.MinX - size / 2, 0, -size, area.MaxY + size / 2),
            frame
        );
        var geometry = new RangeDoppler(swath, dem, grid);
        var heights = geometry
            .Budgeted(context.Scheduler, 1)
            .Load(GeometryLayers.Heights(geometry), "Reading the terrain")
            .Planes[0]
            .Values;
        if (Dem.Span(heights) is null)
        {
            throw dem.Misses(dem.Covered);
        }

        return PackedTerrain.Pack(
            AffineTransform.Translation(new(0.5, 0.5)).Then(grid.GeoTransform),
            grid.Width,
            heights,
            frame.To(Crs.Wgs84, area)
        );
    }
}
