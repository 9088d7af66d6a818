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
    private readonly Transform pixelToOwn,
        ownToPixel;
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
        (this.toned, this.pixelToOwn, ownToPixel, this.scheduler, this.hasData) = (
            toned(1),
            pixelToOwn,
            pixelToOwn.Inverse(),
            scheduler,
            hasData
        );
        pyramid = new(this.toned, ResidentPixels / Math.Max(1, this.toned.PlaneCount / 3), scheduler, task, toned);
        var box = new Box(0, 0, this.toned.Width, this.toned.Height);
        (Extent, Resolution) = (pixelToOwn.Cover(box), pixelToOwn.Linearise(box.Centre).Scale);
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

        var tone = Tone.Of(raster, window, context);
        return new(
            factor => tone.Apply(new CroppedImage(raster.Pixels, window), factor),
            From(window, pixelToOwn),
            context.Scheduler,
            $"Reading {Path.GetFileName(raster.Name)}",
            window.Area < SampledFrom ? null : tone.HasDataNear
        );
    }

    public override void Prepare() => _ = pyramid.Overview;

    public override Source? Part(Box area) =>
        Under(area, ownToPixel, toned) is { IsEmpty: false } window
            ? new RasterSource(
                factor => Pyramid.Reduced(new CroppedImage(toned, window), factor),
                From(window, pixelToOwn),
                scheduler with
                {
                    Progress = null,
                },
                "",
                null
            )
            : null;

    public override Plane[] Draw(int width, int height, Transform gridToOwn)
    {
        var toPixel = gridToOwn.Then(ownToPixel);
        return pyramid.Draw(width, height, (x, y) => toPixel.Apply(new(x, y)));
    }

    /// <remarks>The sample is too sparse for a grid over under a quarter of the raster's side.</remarks>
    public override Plane[] Presence(int width, int height, AffineTransform gridToOwn) =>
        hasData is null || 16 * width * height * Math.Abs(gridToOwn.Determinant) < Extent.Width * Extent.Height
            ? Draw(width, height, gridToOwn)
            :
            [
                Plane.Generate(width, height, (x, y) =>
                    hasData(ownToPixel.Apply(gridToOwn.Apply(new(x + 0.5, y + 0.5)))) ? 1 : float.NaN
                ),
            ];

    private static Window Under(Box area, Transform toPixel, IImage image) =>
        toPixel.Cover(area) is var box
            ? Window.Covering(box.MinX, box.MinY, box.MaxX, box.MaxY).Intersect(image.Bounds)
            : default;

    private static Transform From(Window window, Transform pixelToOwn) =>
        AffineTransform.Translation(new(window.X, window.Y)).Then(pixelToOwn);
}
