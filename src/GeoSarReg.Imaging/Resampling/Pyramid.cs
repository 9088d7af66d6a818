namespace GeoSarReg.Imaging;

/// <summary>An image with overviews in memory, to draw it at any scale and angle without aliasing.</summary>
/// <remarks>
/// Levels finer than the memory budget allows are not kept: their windows are read from the source when asked for. The
/// others are made when first needed.
/// </remarks>
public sealed class Pyramid
{
    /// <summary>
    /// Between two octaves, from this far above the finer one, that one is blurred before it is sampled.
    /// </summary>
    private const double BlurFrom = 1.25;

    /// <summary>From this far above an octave, the next one is sampled instead.</summary>
    private const double NextOctaveFrom = 1.8;

    /// <summary>Drawings are for matching and for looking at, so a rough map is followed to this many pixels.</summary>
    private const double RoughTolerance = 0.15;

    private readonly IImage source;
    private readonly List<(IImage Sharp, Lazy<IImage> Blurred)> streamed = [];
    private readonly Lazy<List<(IImage Sharp, Lazy<IImage> Blurred)>> resident;

    /// <param name="residentPixels">The most pixels per plane of the finest level that is kept in memory.</param>
    /// <param name="reduced">A quicker way to the source at a fraction of its size than taking means of it.</param>
    public Pyramid(
        IImage source,
        long residentPixels,
        TileScheduler scheduler,
        string task,
        Func<int, IImage>? reduced = null
    )
    {
        this.source = source;
        int factor = 1;
        for (; source.Bounds.Area / ((long)factor * factor) > residentPixels; factor *= 2)
        {
            var level = Reduced(source, factor);
            streamed.Add((level, new(() => Blurred(level))));
        }

        OverviewFactor = factor;
        var reader = scheduler with { TileSize = Math.Max(32, scheduler.TileSize / factor), WideTiles = factor > 1 };
        resident = new(() => Octaves(reader.Load(reduced?.Invoke(factor) ?? Reduced(source, factor), task)));
    }

    public int Width => source.Width;

    public int Height => source.Height;

    public int PlaneCount => source.PlaneCount;

    /// <summary>The finest level that is in memory.</summary>
    public IImage Overview => resident.Value[0].Sharp;

    /// <summary>Source pixels per pixel of <see cref="Overview"/>.</summary>
    public int OverviewFactor { get; }

    /// <summary>A view of the means of square blocks.</summary>
    public static IImage Reduced(IImage image, int factor) =>
        factor == 1 ? image : new ReducedImage(image, factor, factor);

    /// <summary>
    /// Draws the image on a grid whose pixel coordinates <paramref name="map"/> takes to the source's.
    /// </summary>
    public Plane[] Draw(int width, int height, PositionMap map)
    {
        var origin = map(width / 2.0, height / 2.0);
        var right = map(width / 2.0 + 1, height / 2.0);
        var below = map(width / 2.0, height / 2.0 + 1);
        double step = Math.Sqrt(
            Math.Abs((right.X - origin.X) * (below.Y - origin.Y) - (right.Y - origin.Y) * (below.X - origin.X))
        );
        return Draw(width, height, map, step, rough: false);
    }

    /// <summary>The same for a map that follows terrain or has seams, of which a few probes tell nothing.</summary>
    /// <param name="step">The source's pixels per pixel of the grid, on the whole.</param>
    public Plane[] DrawRough(int width, int height, PositionMap map, double step) =>
        Draw(width, height, map, step, rough: true);

    private Plane[] Draw(int width, int height, PositionMap map, double step, bool rough)
    {
        int octave = 0;
        while (step >= NextOctaveFrom && HasOctaveAbove(octave))
        {
            octave++;
            step /= 2;
        }

        double shrink = 1.0 / (1 << octave);
        var (sharp, blurred) = octave < streamed.Count ? streamed[octave] : resident.Value[octave - streamed.Count];
        var level = step >= BlurFrom ? blurred.Value : sharp;
        var drawn = new WarpedImage(level, width, height, OnLevel, Resampling.Bilinear, lowPass: false, rough)
        {
            RoughTolerance = RoughTolerance,
        };
        return drawn.Read(new(0, 0, width, height));

        (double, double) OnLevel(double x, double y)
        {
            var at = map(x, y);
            return (at.X * shrink, at.Y * shrink);
        }
    }

    private static List<(IImage, Lazy<IImage>)> Octaves(MemoryImage finest)
    {
        List<(IImage, Lazy<IImage>)> octaves = [];
        for (var level = finest; ; level = Whole(Reduced(level, 2)))
        {
            var sharp = level;
            octaves.Add((sharp, new(() => Whole(Blurred(sharp)))));
            if (Math.Min(level.Width, level.Height) < 4)
            {
                return octaves;
            }
        }
    }

    private static MemoryImage Whole(IImage image) => new(image.Read(image.Bounds));

    private static FilteredImage Blurred(IImage image) => new(image, 1, image.PlaneCount, (input, output, _) =>
        {
            for (int i = 0; i < input.Length; i++)
            {
                using var blurred = Convolution.SkippingGaps(input[i], [0.2f, 0.6f, 0.2f]);
                output[i].Paste(blurred, -1, -1);
            }
        });

    private bool HasOctaveAbove(int octave) =>
        octave < streamed.Count || octave - streamed.Count < resident.Value.Count - 1;
}
