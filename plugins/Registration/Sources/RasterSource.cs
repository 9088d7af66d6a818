namespace GeoSarReg.Registering;

/// <summary>A raster as a source: toned, with overviews, and with an undeclared blank border masked.</summary>
internal sealed class RasterSource : Source
{
    /// <summary>
    /// Levels up to about 2500 pixels a side stay in memory; windows of finer ones are read from the file.
    /// </summary>
    private const long ResidentPixels = 6_500_000;

    /// <summary>
    /// From this size on, a sample says where the raster has data, so that it need not be read for that.
    /// </summary>
    private const long SampledFrom = 16_000_000;

    private readonly IImage toned;
    private readonly Pyramid pyramid;
    private readonly Transform pixelToOwn;
    private readonly Transform ownToPixel;
    private readonly TileScheduler scheduler;
    private readonly Predicate<Point2>? hasData;

    /// <param name="toned">Gives the toned pixels, reduced by a factor.</param>
    private RasterSource(
        Func<int, IImage> toned,
        Transform pixelToOwn,
        TileScheduler scheduler,
        string task,
        Predicate<Point2>? hasData
    )
    {
        this.toned = toned(1);
        this.pixelToOwn = pixelToOwn;
        ownToPixel = pixelToOwn.Inverse();
        this.scheduler = scheduler;
        this.hasData = hasData;
        pyramid = new(this.toned, ResidentPixels / Math.Max(1, this.toned.PlaneCount / 3), scheduler, task, toned);
        var box = new Box(0, 0, this.toned.Width, this.toned.Height);
        Extent = pixelToOwn.Cover(box);
        Resolution = pixelToOwn.Linearise(box.Centre).Scale;
    }

    public override Box Extent { get; }

    public override double Resolution { get; }

    /// <param name="pixelToOwn">From the raster's pixels to the source's coordinates.</param>
    /// <param name="area">The part of those that is needed; null for all.</param>
    /// <returns>Null when the raster has no pixel there.</returns>
    public static RasterSource? Of(Raster raster, Transform pixelToOwn, Box? area, IToolContext context)
    {
        var window = area is { } box ? Under(box, pixelToOwn.Inverse(), raster.Pixels) : raster.Pixels.Bounds;
        if (window.IsEmpty)
        {
            return null;
        }

        var signal = RasterBands.ToMatch(raster, context);
        var tone = Tone.Of(signal, window, context);
        return new(
            factor => tone.Apply(new CroppedImage(signal.Pixels, window), factor),
            From(window, pixelToOwn),
            context.Scheduler,
            $"Reading {Path.GetFileName(raster.Name)}",
            window.Area < SampledFrom ? null : tone.HasDataNear
        );
    }

    public override void Prepare() => _ = pyramid.Overview;

    public override Source? Part(Box area)
    {
        var window = Under(area, ownToPixel, toned);
        if (window.IsEmpty)
        {
            return null;
        }

        var part = new CroppedImage(toned, window);
        var silent = scheduler with { Progress = null };
        return new RasterSource(factor => Pyramid.Reduced(part, factor), From(window, pixelToOwn), silent, "", null);
    }

    public override Plane[] Draw(int width, int height, Transform gridToOwn)
    {
        var toPixel = gridToOwn.Then(ownToPixel);
        if (!toPixel.IsRough())
        {
            return pyramid.Draw(width, height, Position);
        }

        return pyramid.DrawRough(width, height, Position, toPixel.Linearise(new(width / 2.0, height / 2.0)).Scale);

        (double, double) Position(double x, double y) => toPixel.Apply(new(x, y));
    }

    /// <remarks>The sample is too sparse for a grid over under a quarter of the raster's side.</remarks>
    public override Plane[] Presence(int width, int height, AffineTransform gridToOwn)
    {
        bool isSmall = 16 * width * height * Math.Abs(gridToOwn.Determinant) < Extent.Width * Extent.Height;
        if (hasData is null || isSmall)
        {
            return Draw(width, height, gridToOwn);
        }

        return [Plane.Generate(width, height, (x, y) => hasData(PixelAt(x, y)) ? 1 : float.NaN)];

        Point2 PixelAt(int x, int y) => ownToPixel.Apply(gridToOwn.Apply(new(x + 0.5, y + 0.5)));
    }

    private static Window Under(Box area, Transform toPixel, IImage image)
    {
        var box = toPixel.Cover(area);
        return Window.Covering(box.MinX, box.MinY, box.MaxX, box.MaxY).Intersect(image.Bounds);
    }

    private static Transform From(Window window, Transform pixelToOwn) =>
        AffineTransform.Translation(new(window.X, window.Y)).Then(pixelToOwn);
}
