using System.Numerics;
using System.Runtime.CompilerServices;

namespace GeoSarReg.Imaging;

/// <summary>Samples planes at fractional positions, where (0.5, 0.5) is the centre of the first pixel.</summary>
/// <remarks>
/// As in GDAL's warper, a sample is NaN exactly when the pixel under it is NaN or outside the plane. Other missing
/// neighbours are left out and the weights renormalised, so that no-data neither grows nor bleeds.
/// </remarks>
/// <param name="StretchX">
/// Source pixels per output pixel along the source's x. Above 1 the kernel widens, to low-pass what is shrunk.
/// </param>
/// <param name="StretchY">The same along y.</param>
public readonly record struct Resampler(Resampling Method, double StretchX = 1, double StretchY = 1)
{
    /// <summary>How many pixels around a position a sample can touch.</summary>
    public int Reach => (int)Math.Ceiling(Radius * Math.Max(StretchX, StretchY)) + 1;

    private double Radius =>
        Method switch
        {
            Resampling.Nearest => 0,
            Resampling.Cubic => 2,
            Resampling.Lanczos => 3,
            _ => 1,
        };

    /// <summary>Bilinear interpolation at one position.</summary>
    public static float Bilinear(Plane source, double x, double y)
    {
        if (float.IsNaN(Nearest(source, x, y)))
        {
            return float.NaN;
        }

        double left = Math.Floor(x - 0.5);
        double top = Math.Floor(y - 0.5);
        float fx = (float)(x - 0.5 - left);
        float fy = (float)(y - 0.5 - top);
        float a = Nearest(source, left, top);
        float b = Nearest(source, left + 1, top);
        float c = Nearest(source, left, top + 1);
        float d = Nearest(source, left + 1, top + 1);
        float upper = a + fx * (b - a);
        float lower = c + fx * (d - c);
        float value = upper + fy * (lower - upper);
        if (!float.IsNaN(value))
        {
            return value;
        }

        float sum = 0;
        float total = 0;
        Add(a, (1 - fx) * (1 - fy));
        Add(b, fx * (1 - fy));
        Add(c, (1 - fx) * fy);
        Add(d, fx * fy);
        return sum / total;

        void Add(float neighbour, float weight)
        {
            if (!float.IsNaN(neighbour))
            {
                sum += weight * neighbour;
                total += weight;
            }
        }
    }

    /// <summary>destination[i] = source(x[i], y[i]).</summary>
    public void Sample(Plane source, ReadOnlySpan<double> x, ReadOnlySpan<double> y, Span<float> destination)
    {
        int i = 0;
        if (Method == Resampling.Nearest)
        {
            for (; i < destination.Length; i++)
            {
                destination[i] = Nearest(source, x[i], y[i]);
            }
        }
        else if (Method == Resampling.Bilinear && StretchX == 1 && StretchY == 1)
        {
            for (i = BilinearVectors(source, x, y, destination); i < destination.Length; i++)
            {
                destination[i] = Bilinear(source, x[i], y[i]);
            }
        }
        else
        {
            Span<float> across = new float[2 * Reach + 1];
            Span<float> down = new float[2 * Reach + 1];
            for (; i < destination.Length; i++)
            {
                destination[i] = Convolve(source, x[i], y[i], across, down);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static float Nearest(Plane source, double x, double y) =>
        x >= 0 && y >= 0 && x < source.Width && y < source.Height ? source[(int)x, (int)y] : float.NaN;

    /// <summary>
    /// Does whole vectors, handing lanes at a border or beside no-data to the scalar rule. Returns how many values are
    /// done.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static unsafe int BilinearVectors(
        Plane source,
        ReadOnlySpan<double> x,
        ReadOnlySpan<double> y,
        Span<float> destination
    )
    {
        int lanes = Vector<float>.Count;
        int width = source.Width;
        int i = 0;
        if (!Vector.IsHardwareAccelerated || width < 2 || source.Height < 2)
        {
            return 0;
        }

        int* offsets = stackalloc int[lanes];
        ulong* pairs = stackalloc ulong[2 * lanes];
        var lastX = new Vector<float>(width - 2);
        var lastY = new Vector<float>(source.Height - 2);
        fixed (float* pixels = source.Values)
        {
            for (; i + lanes <= destination.Length; i += lanes)
            {
                var (left, fx) = Split(x[i..]);
                var (top, fy) = Split(y[i..]);
                var inside =
                    Vector.GreaterThanOrEqual(left, Vector<float>.Zero)
                    & Vector.LessThanOrEqual(left, lastX)
                    & Vector.GreaterThanOrEqual(top, Vector<float>.Zero)
                    & Vector.LessThanOrEqual(top, lastY);
                var indices = Vector.ConvertToInt32Native(top) * width + Vector.ConvertToInt32Native(left);
                (indices & inside).Store(offsets);

                // Horizontal neighbours are adjacent in memory, so one 64-bit load fetches both.
                for (int lane = 0; lane < lanes; lane++)
                {
                    float* first = pixels + offsets[lane];
                    pairs[lane] = Unsafe.ReadUnaligned<ulong>(first);
                    pairs[lanes + lane] = Unsafe.ReadUnaligned<ulong>(first + width);
                }

                Vector<float> upper = Blend(pairs, fx);
                Vector<float> lower = Blend(pairs + lanes, fx);
                var value = Vector.ConditionalSelect(
                    inside,
                    upper + fy * (lower - upper),
                    new Vector<float>(float.NaN)
                );
                value.CopyTo(destination[i..]);
                if (!Vector.EqualsAll(value, value))
                {
                    for (int k = i; k < i + lanes; k++)
                    {
                        if (float.IsNaN(destination[k]) && !float.IsNaN(Nearest(source, x[k], y[k])))
                        {
                            destination[k] = Bilinear(source, x[k], y[k]);
                        }
                    }
                }
            }
        }

        return i;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static (Vector<float> Whole, Vector<float> Fraction) Split(ReadOnlySpan<double> positions)
        {
            Vector<double> half = new(0.5);
            Vector<double> low = new Vector<double>(positions) - half;
            Vector<double> high = new Vector<double>(positions[Vector<double>.Count..]) - half;
            Vector<double> wholeLow = Vector.Floor(low);
            Vector<double> wholeHigh = Vector.Floor(high);
            return (Vector.Narrow(wholeLow, wholeHigh), Vector.Narrow(low - wholeLow, high - wholeHigh));
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static Vector<float> Blend(ulong* pairs, Vector<float> fraction)
        {
            Vector<ulong> low = Vector.Load(pairs);
            Vector<ulong> high = Vector.Load(pairs + Vector<ulong>.Count);
            Vector<float> first = Vector.AsVectorSingle(Vector.Narrow(low, high));
            Vector<float> second = Vector.AsVectorSingle(Vector.Narrow(low >>> 32, high >>> 32));
            return first + fraction * (second - first);
        }
    }

    private float Convolve(Plane source, double x, double y, Span<float> across, Span<float> down)
    {
        if (float.IsNaN(Nearest(source, x, y)))
        {
            return float.NaN;
        }

        int left = Weights(x, StretchX, ref across);
        int top = Weights(y, StretchY, ref down);
        double sum = 0;
        double total = 0;
        bool gaps = left < 0 || top < 0 || left + across.Length > source.Width || top + down.Length > source.Height;
        for (int j = Math.Max(0, -top); j < Math.Min(down.Length, source.Height - top); j++)
        {
            var row = source.Row(top + j);
            for (int i = Math.Max(0, -left); i < Math.Min(across.Length, source.Width - left); i++)
            {
                float value = row[left + i];
                float weight = across[i] * down[j];
                if (float.IsNaN(value))
                {
                    gaps = true;
                    continue;
                }

                sum += weight * value;
                total += weight;
            }
        }

        // Negative lobes make a renormalised kernel unstable beside a gap.
        return gaps && Radius > 1 ? Bilinear(source, x, y) : (float)(sum / total);
    }

    /// <summary>Fills and trims the weights along one axis, and returns the first pixel that they apply to.</summary>
    private int Weights(double position, double stretch, ref Span<float> weights)
    {
        double reach = Method == Resampling.Average ? (stretch + 1) / 2 : Radius * stretch;
        int first = (int)Math.Floor(position - 0.5 - reach) + 1;
        int last = (int)Math.Ceiling(position - 0.5 + reach) - 1;
        weights = weights[..(last - first + 1)];
        for (int i = 0; i < weights.Length; i++)
        {
            double distance = Math.Abs(first + i + 0.5 - position);
            double t = distance / stretch;
            double weight = Method switch
            {
                Resampling.Average => Math.Min(1, reach - distance),
                Resampling.Cubic => Keys(t),
                Resampling.Lanczos => Lanczos(t),
                _ => 1 - t,
            };
            weights[i] = (float)weight;
        }

        return first;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Keys(double t) => t < 1 ? (1.5 * t - 2.5) * t * t + 1 : ((2.5 - 0.5 * t) * t - 4) * t + 2;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Lanczos(double t) =>
        t < 1e-9 ? 1 : 3 * double.SinPi(t) * double.SinPi(t / 3) / (Math.PI * Math.PI * t * t);
}
