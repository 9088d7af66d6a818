namespace GeoSarReg.Registering;

/// <summary>
/// A map of very many vertices. A search draws a map hundreds of times, so this one is drawn once, and that overview is
/// resampled.
/// </summary>
internal sealed class DenseMapSource : Source
{
    private const int LeastVertices = 500_000;
    private const int OverviewSide = 1024;

    private readonly MapSource map;
    private readonly AffineTransform overviewToOwn;
    private readonly Pyramid overview;

    private DenseMapSource(MapSource map, TileScheduler scheduler)
    {
        this.map = map;
        double pixel = Math.Sqrt(Extent.Width * Extent.Height) / OverviewSide;
        overviewToOwn = new(pixel, 0, Extent.MinX, 0, pixel, Extent.MinY);
        overview = new(new Drawing(map, overviewToOwn), long.MaxValue, scheduler, "Drawing the map");
    }

    public override Box Extent => map.Extent;

    public override double Resolution => map.Resolution;

    public override float[]? Backscatter => map.Backscatter;

    public static Source IfNeeded(MapSource map, TileScheduler scheduler) =>
        map is { Vertices: > LeastVertices, Extent: { Width: > 0, Height: > 0 } }
            ? new DenseMapSource(map, scheduler)
            : map;

    public override void Prepare() => _ = overview.Overview;

    public override Source Part(Box area) => map;

    public override Plane[] Draw(int width, int height, Transform gridToOwn)
    {
        var toOverview = gridToOwn.Then(overviewToOwn.Inverse());
        return toOverview.Linearise(new(width / 2.0, height / 2.0)).Scale >= 1
            ? overview.Draw(width, height, (x, y) => toOverview.Apply(new(x, y)))
            : map.Draw(width, height, gridToOwn);
    }

    private sealed class Drawing(MapSource map, AffineTransform toOwn) : IImage
    {
        public int Width => (int)Math.Ceiling(map.Extent.Width / toOwn.A);

        public int Height => (int)Math.Ceiling(map.Extent.Height / toOwn.E);

        public int PlaneCount => map.PlaneCount;

        public Plane[] Read(Window window) =>
            map.Draw(window.Width, window.Height, AffineTransform.Translation(new(window.X, window.Y)).Then(toOwn));
    }
}
