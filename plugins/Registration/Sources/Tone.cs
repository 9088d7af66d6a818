using System.Numerics.Tensors;

namespace GeoSarReg.Registering;

/// <summary>
/// Turns a raster's values into planes in which a given ratio of brightness is the same step everywhere.
/// </summary>
/// <remarks>
/// Positive values get a logarithm, which makes speckle additive and makes amplitude and intensity differ by a factor
/// only. Values that are signed, as dB are, stay as they are. So the matcher never needs to be told a raster's scale. A
/// class raster becomes one plane of zeros and ones for each class.
/// </remarks>
internal sealed class Tone
{
    /// <summary>More bands add time and no evidence.</summary>
    private const int MostPlanes = 13;

    /// <summary>A raster of classes has few values, and most pixels equal their neighbour.</summary>
    private const int MostClasses = 64;
    private const double LeastFlatness = 0.6;

    /// <summary>The logarithm flattens out below this share of the median, where there is only noise.</summary>
    private const float NoiseFloor = 0.2f;

    /// <summary>
    /// An overview takes means of the stored values first, which is quick, and leaves this factor to the toned ones.
    /// </summary>
    private const int TonedFactor = 4;

    /// <summary>
    /// An image up to this many pixels is sampled on one grid; a larger one in patches, so that little of its file is
    /// read.
    /// </summary>
    private const long WholeUpTo = 4_000_000;
    private const int GridPoints = 40_000;
    private const int PatchesPerSide = 12;
    private const int PatchSide = 32;

    private readonly Func<Plane[], Plane[]>? decode;
    private readonly (int Plane, Action<Span<float>> Curve)[] curves;
    private readonly ConvexOutline? outline;
    private readonly Window bounds;
    private readonly Lazy<HashSet<int>> patchesWithData;

    /// <param name="decode">Null when the stored values are brightnesses, so that their mean is one too.</param>
    /// <param name="outline">
    /// Around the data, if there is a border of zeros. Its rim would be the strongest edge in the image.
    /// </param>
    private Tone(
        Func<Plane[], Plane[]>? decode,
        (int, Action<Span<float>>)[] curves,
        ConvexOutline? outline,
        PixelSample sample,
        Window bounds
    )
    {
        this.decode = decode;
        this.curves = curves;
        this.outline = outline;
        this.bounds = bounds;
        patchesWithData = new(() => [.. sample.Positions.Select(at => PatchAt(new(at.X, at.Y)))]);
    }

    public int PlaneCount => curves.Length;

    /// <exception cref="InputException">The window has no data.</exception>
    public static Tone Of(Raster raster, Window window, IToolContext context)
    {
        IImage part = new CroppedImage(raster.Pixels, window);
        var stored = Sample(part, context.Scheduler);
        if (stored.Positions.Count == 0)
        {
            string where = window == raster.Pixels.Bounds ? "" : " where the image lies";
            throw new InputException(
                $"'{raster.Name}' has no data{where}; check its no-data value and its georeferencing"
            );
        }

        bool hasPalette = raster.Layout.Bands[0].Palette is not null;
        if (Classes(stored, hasPalette ? MostPlanes : MostClasses) is { } classes)
        {
            context.Inform($"'{raster.Name}' is taken as a raster of {classes.Length} classes.");
            return new(
                planes => planes,
                [.. classes.Take(MostPlanes).Select(each => (0, Indicator(each)))],
                null,
                stored,
                part.Bounds
            );
        }

        Func<Plane[], Plane[]>? decode = null;
        float[][] values = stored.Values;
        if (!Brightness.IsStored(raster.Layout))
        {
            decode = planes => Brightness.Of(planes, raster.Layout);
            var rows = Array.ConvertAll(values, plane => new Plane(plane.Length, 1, [.. plane]));
            values = Array.ConvertAll(decode(rows), plane => plane.Values.ToArray());
        }

        var outline = hasPalette ? null : ZeroBorder.Find(stored)?.Outline;
        if (outline is not null)
        {
            context.Inform(
                $"'{raster.Name}' has a border of zeros that is not declared as no-data; it is left out of "
                    + "the matching."
            );
            bool[] inside = [.. stored.Positions.Select(at => outline.Holds(new(at.X + 0.5, at.Y + 0.5)))];
            values = Array.ConvertAll(values, plane => plane.Where((_, i) => inside[i]).ToArray());
        }

        return new(decode, [.. Informative(values).Select(i => (i, Curve(values[i])))], outline, stored, part.Bounds);
    }

    /// <summary>Whether a large image has data around a pixel, by the nearest patch of the sample.</summary>
    public bool HasDataNear(Point2 pixel) =>
        patchesWithData.Value.Contains(PatchAt(pixel)) && (outline is null || outline.Holds(pixel));

    /// <summary>The toned image, reduced by a power of two.</summary>
    public IImage Apply(IImage image, int factor)
    {
        int first = decode is null ? Math.Max(1, factor / TonedFactor) : 1;
        var toned = new FilteredImage(Pyramid.Reduced(image, first), 0, PlaneCount, Tone);
        return Pyramid.Reduced(toned, factor / first);

        void Tone(Plane[] input, Plane[] output, Window tile)
        {
            var decoded = decode?.Invoke(input) ?? input;
            foreach (var ((plane, curve), result) in curves.Zip(output))
            {
                decoded[plane].Values.CopyTo(result.Values);
                curve(result.Values);
                outline?.Mask(result, new Point2(tile.X, tile.Y) * first, first);
            }
        }
    }

    private static PixelSample Sample(IImage image, TileScheduler scheduler)
    {
        if (image.Bounds.Area > WholeUpTo)
        {
            return new(image, SampleWindows.Spread(image.Bounds, PatchSide, PatchesPerSide), step: 2, scheduler);
        }

        int step = Math.Max(1, (int)Math.Sqrt(image.Bounds.Area / GridPoints));
        return new(image, [.. image.Bounds.Tiles(image.Width, PatchSide * step)], step, scheduler);
    }

    /// <summary>The values of a raster of classes, commonest first; null for any other raster.</summary>
    private static float[]? Classes(PixelSample sample, int most)
    {
        if (sample.Values.Length > 1 || sample.Flatness < LeastFlatness)
        {
            return null;
        }

        var counts = sample
            .Values[0]
            .CountBy(value => value)
            .OrderByDescending(each => each.Value)
            .ThenBy(each => each.Key);
        float[] classes = [.. counts.Select(each => each.Key)];
        return classes.Length > 1 && classes.Length <= most ? classes : null;
    }

    /// <summary>
    /// The bands to match. Grey stored as RGB is one band, a constant band is none, and of too many an even choice is
    /// kept.
    /// </summary>
    private static IEnumerable<int> Informative(float[][] values)
    {
        int[] distinct =
        [
            .. Enumerable
                .Range(0, values.Length)
                .Where(i => Varies(values[i]) && !values[..i].Any(values[i].SequenceEqual)),
        ];
        return distinct.Where((_, i) => i * MostPlanes % distinct.Length < MostPlanes).DefaultIfEmpty(0);

        static bool Varies(float[] band) => band.Any(float.IsFinite) && band.Max() > band.Where(float.IsFinite).Min();
    }

    private static Action<Span<float>> Indicator(float wanted) =>
        values =>
        {
            foreach (ref float value in values)
            {
                if (!float.IsNaN(value))
                {
                    value = value == wanted ? 1 : 0;
                }
            }
        };

    /// <summary>
    /// Clips the far tails, takes the logarithm of values that are positive by nature, and scales to unit deviation.
    /// </summary>
    private static Action<Span<float>> Curve(float[] sample)
    {
        float[] sorted = [.. sample.Where(float.IsFinite).DefaultIfEmpty(0)];
        Array.Sort(sorted);
        float least = sorted[sorted.Length / 1000];
        float median = sorted[sorted.Length / 2];
        float most = sorted[^(1 + sorted.Length / 1000)];

        // Noise subtraction leaves intensities slightly negative; dB are negative throughout.
        bool signed = least < -0.1f * Math.Abs(median) || most <= 0;
        float floor = NoiseFloor * (median > 0 ? median : sorted.Average(Math.Abs));
        if (least >= most)
        {
            least = sorted[0];
            most = sorted[^1];
        }
        else if (!signed)
        {
            least = Math.Max(0, least);
        }

        Compress(sorted);
        float mean = TensorPrimitives.Average<float>(sorted);
        float deviation = TensorPrimitives.StdDev<float>(sorted);
        return values =>
        {
            Compress(values);
            TensorPrimitives.Subtract(values, mean, values);
            TensorPrimitives.Multiply(values, deviation > 0 ? 1 / deviation : 0, values);
        };

        void Compress(Span<float> values)
        {
            TensorPrimitives.Max(values, least, values);
            TensorPrimitives.Min(values, most, values);
            if (!signed)
            {
                TensorPrimitives.Add(values, floor, values);
                TensorPrimitives.Log(values, values);
            }
        }
    }

    /// <summary>The number of the sample's patch that is nearest to a pixel.</summary>
    private int PatchAt(Point2 pixel)
    {
        int column = (int)Math.Round(pixel.X / bounds.Width * (PatchesPerSide - 1));
        int row = (int)Math.Round(pixel.Y / bounds.Height * (PatchesPerSide - 1));
        return row * PatchesPerSide + column;
    }
}
