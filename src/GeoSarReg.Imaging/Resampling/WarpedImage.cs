namespace GeoSarReg.Imaging;

/// <summary>
/// A view of an image on another grid. Only the source pixels under the window that is read are fetched.
/// </summary>
public sealed class WarpedImage : IImage
{
    /// <summary>A <see cref="RoughTolerance"/> that suits a field of shifts.</summary>
    public const double FieldTolerance = 0.02;

    /// <summary>How far an interpolated source position may be from the exact one, in source pixels.</summary>
    private const double Tolerance = 0.005;

    /// <summary>Shrinking by less than this aliases too little to pay for a wider kernel.</summary>
    private const double LeastStretch = 1.1;

    /// <summary>
    /// The longest side of source that is fetched at once, which bounds memory however much the view shrinks.
    /// </summary>
    private const int LongestFetch = 1536;

    /// <summary>A rough map is probed in cells of this side.</summary>
    private const int RoughStep = 4;

    private readonly bool isRough;
    private readonly IImage source;
    private readonly PositionMap map;
    private readonly Resampler resampler;
    private readonly int step;
    private readonly int pieceSide;

    /// <param name="map">From this view's pixel coordinates to the source's.</param>
    /// <param name="lowPass">
    /// Whether to widen the kernel where the view shrinks the source. Off for sources that are smooth already.
    /// </param>
    /// <param name="rough">
    /// Whether the map follows terrain, of which a few probes tell nothing. It is then probed every few pixels.
    /// </param>
    public WarpedImage(
        IImage source,
        int width,
        int height,
        PositionMap map,
        Resampling resampling,
        bool lowPass = true,
        bool rough = false
    )
    {
        ArgumentOutOfRangeException.ThrowIfEqual((int)resampling, (int)Resampling.None, nameof(resampling));
        this.source = source;
        Width = width;
        Height = height;
        this.map = map;
        const int Side = 9;
        const int Middle = Side * Side / 2;
        var probes = rough ? Enumerable.Range(0, Side * Side) : [Middle];
        (double X, double Y)[] stretches =
        [
            .. probes.Select(probe =>
                StretchAt((probe % Side + 0.5) * width / Side, (probe / Side + 0.5) * height / Side)
            ),
        ];
        double stretchX = Usual(stretches.Select(each => each.X));
        double stretchY = Usual(stretches.Select(each => each.Y));
        resampler = lowPass ? new(resampling, stretchX, stretchY) : new(resampling);
        pieceSide = Math.Max(1, (int)(LongestFetch / Math.Max(stretchX, stretchY)));
        isRough = rough;
        step = rough ? RoughStep : PositionLattice.StepFor(map, width, height, Tolerance);
        while (step > 1 && step > pieceSide / 4)
        {
            step /= 2;
        }

        (double X, double Y) StretchAt(double x, double y)
        {
            var origin = map(x, y);
            var right = map(x + 1, y);
            var below = map(x, y + 1);
            return (
                double.Hypot(right.X - origin.X, below.X - origin.X),
                double.Hypot(right.Y - origin.Y, below.Y - origin.Y)
            );
        }

        static double Usual(IEnumerable<double> lengths)
        {
            double[] sorted = [.. lengths.Where(length => length < 1e6).Order()];
            double median = sorted.Length > 0 ? sorted[sorted.Length / 2] : 1;
            return median > LeastStretch ? median : 1;
        }
    }

    /// <summary>
    /// How far an interpolated position of a rough map may be from the exact one, in source pixels. A bump between the
    /// probes is missed, except at zero, which maps every pixel.
    /// </summary>
    public double RoughTolerance { get; init; }

    public int Width { get; }

    public int Height { get; }

    public int PlaneCount => source.PlaneCount;

    /// <summary>
    /// Follows the source's rows, so that a file in strips is decoded once however the view is turned.
    /// </summary>
    public double ReadOrder(Window tile) => map(tile.X + tile.Width / 2.0, tile.Y + tile.Height / 2.0).Y;

    public Plane[] Read(Window window) =>
        Clipped.Read(this, window, inside => Clipped.Assemble(inside, PlaneCount, pieceSide, Resample));

    private Plane[] Resample(Window window)
    {
        int side = isRough && RoughTolerance == 0 ? 1 : step;
        using var lattice = new PositionLattice(map, window, side, isRough && side > 1 ? RoughTolerance : null);
        var needed = lattice.SourceBounds().Grow(resampler.Reach).Intersect(source.Bounds);
        if (needed.IsEmpty)
        {
            return Clipped.Blank(window, PlaneCount);
        }

        var memory = source as MemoryImage;
        var origin = memory is null ? needed : source.Bounds;
        using var fetched = new PlaneSet(memory is null ? source.Read(needed) : []);
        Plane[] input = memory is null ? fetched.Planes : [.. memory.Planes];
        Plane[] output = [.. input.Select(_ => Plane.Rent(window.Width, window.Height))];
        double[] x = new double[window.Width];
        double[] y = new double[window.Width];
        for (int row = 0; row < window.Height; row++)
        {
            lattice.Row(row, origin, x, y);
            for (int i = 0; i < input.Length; i++)
            {
                resampler.Sample(input[i], x, y, output[i].Row(row));
            }
        }

        return output;
    }
}
