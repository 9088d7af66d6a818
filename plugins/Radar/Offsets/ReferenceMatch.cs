namespace GeoSarReg.Radar;

/// <summary>The options that name what an image's offsets are measured against.</summary>
internal sealed record ReferenceOptions
{
    [Option("A georeferenced vector map or raster. Without one, the image is matched to the relief of the DEM.")]
    public Dataset? Reference { get; init; }

    [Option("The coordinate system of a reference whose file states none.")]
    public Crs? ReferenceCrs { get; init; }

    [Option("The role of a layer or class of the map, as for register.", Unit = "ROLE=NAME")]
    public IReadOnlyList<string> Layer { get; init; } = [];

    [Option("How far the sensor model may be off.", Unit = "PX", Min = 1, Max = 400)]
    public double SearchRadius { get; init; } = 50;
}

/// <summary>
/// Measures an image's offsets against a map or another image: it is terrain-corrected, matched, and corrected again
/// with what was found.
/// </summary>
/// <remarks>
/// It is not flattened, since flattening with a wrong offset prints the DEM's relief on the image and so would confirm
/// that offset.
/// </remarks>
internal sealed class ReferenceMatch
{
    /// <summary>
    /// The side of the square of pixels that is held in memory. More ground is first matched coarsely, and then in
    /// part.
    /// </summary>
    private const int Side = 2500;

    /// <summary>
    /// A wrong offset puts each pixel at a wrong height, which distorts the picture, so rounds go on until the offset
    /// moves by less than this many of its pixels.
    /// </summary>
    private const double Settled = 0.3;

    private const int MostRounds = 4,
        LeastSide = 48,
        LeastRadius = 10;

    private readonly ReferenceOptions options;
    private readonly Swath swath;
    private readonly Dem dem;
    private readonly IToolContext context;
    private readonly Box sheet;
    private readonly double? metresPerPixel;

    public ReferenceMatch(ReferenceOptions options, Swath swath, Dem dem, IToolContext context)
    {
        (this.options, this.swath, this.dem, this.context) = (options, swath, dem, context);
        var reference = new ReferenceSheet(options.Reference!, options.Layer, options.ReferenceCrs);
        if (reference.InPixels)
        {
            throw new InputException($"the reference '{reference.Data.Name}' has no georeferencing; give one that has");
        }

        Crs = reference.Crs
            ?? throw new InputException(
                $"the reference '{reference.Data.Name}' has no coordinate system; give it with --reference-crs"
            );
        Frame = MapArea.Suiting(VerticalCrs.Split(Crs).Horizontal, dem.ToLonLat(dem.Covered.Centre));
        sheet = reference.Extent;
        if (reference.Data.Raster is { } raster)
        {
            var centre = new Point2(raster.Width, raster.Height) / 2;
            metresPerPixel = reference.PixelsTo(Frame)!.Linearise(centre).Scale * Frame.MetresPerUnit;
        }
    }

    /// <summary>The reference's own coordinate system.</summary>
    public Crs Crs { get; }

    /// <summary>The metric one to match in.</summary>
    public Crs Frame { get; }

    /// <summary>How many of the image's pixels one of the reference's spans, and at least one.</summary>
    public double Coarseness => Math.Max(1, metresPerPixel / swath.PixelSize ?? 1);

    /// <param name="shared">The ground that the image and the DEM share, in the frame.</param>
    /// <param name="plain">The sensor model without a correction.</param>
    public BiasEstimate Measure(Raster intensity, Box shared, Transform plain, BiasModel model)
    {
        var domain = plain.DomainIn(swath.Pixels);
        var toReference = Frame.To(Crs, shared);
        var overlap = toReference.Cover(shared).Intersect(sheet);
        double pixel = swath.PixelSize / Frame.MetresPerUnit;
        var area = overlap.IsEmpty
            ? overlap
            : toReference.Inverse().Cover(overlap).Grow(options.SearchRadius * pixel).Intersect(shared);
        if (!(Math.Min(area.Width, area.Height) >= LeastSide * pixel))
        {
            throw new InputException(
                $"'{options.Reference!.Name}' shares less than {LeastSide} px a side with '{swath.Name}' "
                    + $"and '{dem.Name}'; give a reference of the same ground"
            );
        }

        double size = Math.Max(pixel, Math.Sqrt(area.Width * area.Height) / Side);
        var (estimate, ground) = Settle(area, size, AffineTransform.Identity, model);

        // A part cannot improve on a trend that spans the whole.
        if (size < 2 * pixel * Coarseness || !estimate.Evidence.Accepted || estimate.Trend is not null)
        {
            return estimate;
        }

        // The part with the most tie points, at full resolution. It gives the offset, and the whole still says how well
        // one offset holds.
        double half = Side * pixel * Coarseness / 2;
        var part = ground.Select(point => Box.Around([point]).Grow(half)).MaxBy(box => ground.Count(box.Contains));
        var fine = Settle(
            part.Intersect(area),
            pixel * Coarseness,
            estimate.Correction,
            BiasModel.Translation
        ).Estimate;
        bool agrees = (fine.Offset - estimate.Offset).Length < 3 * estimate.Accuracy!.PredictedRms + 1;
        if (!fine.Evidence.Accepted || !agrees || !(fine.Uncertainty < estimate.Uncertainty))
        {
            return estimate;
        }

        double distortion = (estimate with { Uncertainty = 0 }).Accuracy!.PredictedRms;
        return fine with { Uncertainty = double.Hypot(fine.Uncertainty, distortion) };

        (BiasEstimate Estimate, Point2[] Ground) Settle(
            Box box,
            double cell,
            AffineTransform correction,
            BiasModel form
        )
        {
            var grid = new Grid(
                (int)(box.Width / cell),
                (int)(box.Height / cell),
                new(cell, 0, box.MinX, 0, -cell, box.MaxY),
                Frame
            );
            for (int round = 1; ; round++)
            {
                var (measured, places) = Round(intensity, grid, correction, cell / pixel, plain.ApplyInverse);
                var found = measured.Fitted(form, domain);
                double moved = found.Distance(found.Correction, correction);
                correction = found.Correction;
                context.Trace($"round {round} against the reference: offset {found.Offset} px");
                if (!found.Evidence.Accepted || moved < Settled * Math.Max(cell / pixel, Coarseness))
                {
                    return (found, places);
                }

                // An offset that wanders is known no better than it last moved.
                if (round == MostRounds || (round > 1 && moved < found.Uncertainty))
                {
                    return (found with { Uncertainty = double.Hypot(found.Uncertainty, moved) }, places);
                }
            }
        }
    }

    /// <summary>
    /// The whole bias as it is measured once the image is corrected with this much of it, and the ground of the tie
    /// points that were used.
    /// </summary>
    private (BiasEstimate Estimate, Point2[] Ground) Round(
        Raster intensity,
        Grid grid,
        AffineTransform correction,
        double pixelsPerCell,
        Func<Point2, Point2> toPixels
    )
    {
        double radius = Math.Max(LeastRadius, Math.Ceiling(options.SearchRadius / pixelsPerCell));
        var match = Match(Corrected(intensity, grid, correction), radius);
        if (!match.Evidence!.Accepted)
        {
            return (new(match.Evidence, [], 0), []);
        }

        var toFrame = match.FrameTo(Frame);
        List<OffsetSample> samples = [];
        List<Point2> usedGround = [];
        foreach (var point in match.TiePoints)
        {
            Point2 shown = correction.Apply(toPixels(grid.GeoTransform.Apply(point.Pixel))),
                ground = toFrame.Apply(point.Ground);
            Point2 expected = toPixels(ground),
                fitted = toPixels(toFrame.Apply(match.Transform.Apply(point.Pixel)));
            if (!shown.IsFinite || !expected.IsFinite || !fitted.IsFinite)
            {
                continue;
            }

            samples.Add(new(expected, shown - expected, shown - fitted, point.Used));
            if (point.Used)
            {
                usedGround.Add(ground);
            }
        }

        return usedGround.Count < 3
            ? (BiasEstimate.Refused("the places that match lie where the DEM has no heights"), [])
            : (new(match.Evidence!, samples, match.Accuracy!.PredictedRms * pixelsPerCell), [.. usedGround]);
    }

    /// <summary>The first band on the grid, in memory.</summary>
    private Raster Corrected(Raster intensity, Grid grid, AffineTransform correction)
    {
        var geometry = MapLookup.For(swath.Corrected(correction), dem, grid);
        var values = new CorrectedValues(
            geometry,
            ImagePlanes.Of(intensity.Pixels, 0),
            Resampling.Bilinear,
            Radiometry.None,
            Radiometry.None
        );
        var pixels = geometry.Budgeted(context.Scheduler, 1).Load(values.View(), "Correcting for the terrain");
        return new(pixels, new() { Georeferencing = grid.Georeferencing }, swath.Name);
    }

    private Registration Match(Raster input, double searchRadius)
    {
        var request = new MatchRequest(input, options.Reference!)
        {
            ReferenceCrs = options.ReferenceCrs,
            Layers = options.Layer,
            Hints = new()
            {
                SearchRadius = searchRadius,
                Mirror = Mirroring.No,
                Rotation = "0",
                ScaleRange = "0.95,1.05",
            },

            // The limit is applied at the end, to the error of the offset.
            Limit = ErrorLimit.None,
        };
        return context.Send(request);
    }
}
