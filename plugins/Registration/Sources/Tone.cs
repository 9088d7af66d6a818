using System.Numerics.Tensors;

namespace GeoSarReg.Registering;

/// <summary>Turns a raster's values into planes in which a given ratio of brightness is the same step everywhere.</summary>
/// <remarks>
/// Positive values get a logarithm, which makes speckle additive and makes amplitude and intensity differ by a factor only.
/// Values that are signed, as dB are, stay as they are. So the matcher never needs to be told a raster's scale.
/// A class raster becomes one plane of zeros and ones for each class.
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

    /// <summary>An overview takes means of the stored values first, which is quick, and leaves this factor to the toned ones.</summary>
    private const int TonedFactor = 4;

    private readonly Func<Plane[], Plane[]>? decode;
    private readonly (int Plane, Action<Span<float>> Curve)[] curves;
    private readonly BlankBorder? border;
    private readonly Sample sample;
    private readonly Lazy<HashSet<int>> patchesWithData;

    /// <param name="decode">Null when the stored values are brightnesses, so that their mean is one too.</param>
    private Tone(Func<Plane[], Plane[]>? decode, (int, Action<Span<float>>)[] curves, BlankBorder? border, Sample sample)
    {
        (this.decode, this.curves, this.border, this.sample) = (decode, curves, border, sample);
        patchesWithData = new(() => [.. sample.Positions.Select(sample.PatchAt)]);
    }

    public int PlaneCount => curves.Length;

    /// <exception cref="InputException">The window has no data.</exception>
    public static Tone Of(Raster raster, Window window, IToolContext context)
    {
        var stored = new Sample(raster.Pixels, window);
        if (stored.Positions.Count == 0)
        {
            throw new InputException($"'{raster.Name}' has no data{(window == raster.Pixels.Bounds ? "" : " where the image lies")}; check its no-data value and its georeferencing");
        }

        if (stored.Planes is [var only] && stored.Flatness >= LeastFlatness && only.CountBy(value => value).ToList() is { Count: > 1 and <= MostClasses } classes
            && (raster.Layout.Bands[0].Palette is null || classes.Count <= MostPlanes))
        {
            context.Inform($"'{raster.Name}' is taken as a raster of {classes.Count} classes.");
            var commonest = classes.OrderByDescending(each => each.Value).ThenBy(each => each.Key).Take(MostPlanes);
            return new(planes => planes, [.. commonest.Select(each => (0, Indicator(each.Key)))], null, stored);
        }

        Func<Plane[], Plane[]>? decode = Brightness.IsStored(raster.Layout) ? null : planes => Brightness.Of(planes, raster.Layout);
        float[][] values = decode is null
            ? stored.Planes
            : [.. decode([.. stored.Planes.Select(plane => new Plane(plane.Length, 1, [.. plane]))]).Select(plane => plane.Values.ToArray())];
        var border = raster.Layout.Bands[0].Palette is null ? BlankBorder.Find(stored) : null;
        if (border is not null)
        {
            context.Inform($"'{raster.Name}' has a border of zeros that is not declared as no-data; it is left out of the matching.");
            bool[] inside = [.. stored.Positions.Select(border.Holds)];
            values = [.. values.Select(plane => plane.Where((_, i) => inside[i]).ToArray())];
        }

        // Grey stored as RGB is one band, and a constant band is none.
        bool Varies(float[] band) => band.Any(float.IsFinite) && band.Max() > band.Where(float.IsFinite).Min();
        int[] distinct = [.. Enumerable.Range(0, values.Length).Where(i => Varies(values[i]) && !values[..i].Any(values[i].SequenceEqual))];
        var kept = distinct.Where((_, i) => i * MostPlanes % distinct.Length < MostPlanes).DefaultIfEmpty(0);
        return new(decode, [.. kept.Select(i => (i, Curve(values[i])))], border, stored);
    }

    /// <summary>Whether a large image has data around a pixel, by the nearest patch of the sample.</summary>
    public bool HasDataNear(Point2 pixel) => patchesWithData.Value.Contains(sample.PatchAt(pixel)) && border?.Holds(pixel) != false;

    /// <summary>The toned image, reduced by a power of two.</summary>
    public IImage Apply(IImage image, int factor)
    {
        int first = decode is null ? Math.Max(1, factor / TonedFactor) : 1;
        var toned = new FilteredImage(Pyramid.Reduced(image, first), 0, PlaneCount, (input, output, tile) =>
        {
            var decoded = decode?.Invoke(input) ?? input;
            foreach (var ((plane, curve), result) in curves.Zip(output))
            {
                decoded[plane].Values.CopyTo(result.Values);
                curve(result.Values);
                border?.Mask(result, tile, first);
            }
        });
        return Pyramid.Reduced(toned, factor / first);
    }

    private static Action<Span<float>> Indicator(float wanted) => values =>
    {
        foreach (ref float value in values)
        {
            value = float.IsNaN(value) ? value : value == wanted ? 1 : 0;
        }
    };

    /// <summary>Clips the far tails, takes the logarithm of values that are positive by nature, and scales to unit deviation.</summary>
    private static Action<Span<float>> Curve(float[] sample)
    {
        float[] sorted = [.. sample.Where(float.IsFinite).DefaultIfEmpty(0)];
        Array.Sort(sorted);
        var (least, median, most) = (sorted[sorted.Length / 1000], sorted[sorted.Length / 2], sorted[^(1 + sorted.Length / 1000)]);

        // Noise subtraction leaves intensities slightly negative; dB are negative throughout.
        bool signed = least < -0.1f * Math.Abs(median) || most <= 0;
        float floor = NoiseFloor * (median > 0 ? median : sorted.Average(Math.Abs));
        (least, most) = least < most ? (signed ? least : Math.Max(0, least), most) : (sorted[0], sorted[^1]);
        Compress(sorted);
        float mean = TensorPrimitives.Average<float>(sorted), deviation = TensorPrimitives.StdDev<float>(sorted);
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
}
