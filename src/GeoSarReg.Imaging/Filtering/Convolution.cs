using System.Numerics;
using System.Runtime.CompilerServices;

namespace GeoSarReg.Imaging;

/// <summary>Separable filters on whole planes. Each returns a pooled plane of the same size.</summary>
public static class Convolution
{
    /// <summary>Gaussian taps that sum to one, cut off at <paramref name="reach"/> standard deviations.</summary>
    public static float[] Gaussian(double sigma, double reach = 3)
    {
        int radius = Math.Max(1, (int)Math.Ceiling(reach * sigma));
        double[] taps =
        [
            .. Enumerable.Range(-radius, 2 * radius + 1).Select(i => Math.Exp(-i * i / (2 * sigma * sigma))),
        ];
        double sum = taps.Sum();
        return [.. taps.Select(tap => (float)(tap / sum))];
    }

    /// <summary>
    /// result(x, y) = Σ taps[i] · taps[j] · source(x + i − r, y + j − r). Outside counts as zero, and NaN spreads.
    /// </summary>
    /// <param name="taps">An odd number of weights, 2r + 1.</param>
    public static Plane Separable(Plane source, ReadOnlySpan<float> taps)
    {
        int radius = taps.Length / 2;
        int width = source.Width;
        var result = Plane.Rent(width, source.Height);
        using var line = Plane.Filled(width + 2 * radius, 1, 0);
        for (int y = 0; y < source.Height; y++)
        {
            int first = Math.Max(0, y - radius);
            int last = Math.Min(source.Height - 1, y + radius);
            WeightedSum(
                source.Values[(first * width)..],
                width,
                taps.Slice(first - y + radius, last - first + 1),
                line.Values.Slice(radius, width)
            );
            WeightedSum(line.Values, 1, taps, result.Row(y));
        }

        return result;
    }

    /// <summary>The weighted mean of the neighbours that have data. NaN exactly where the source is.</summary>
    public static Plane SkippingGaps(Plane source, ReadOnlySpan<float> taps)
    {
        using var values = Plane.Rent(source.Width, source.Height);
        using var valid = Plane.Rent(source.Width, source.Height);
        Span<float> from = source.Values;
        Span<float> zeroed = values.Values;
        Span<float> ones = valid.Values;
        for (int i = 0; i < from.Length; i++)
        {
            bool isGap = float.IsNaN(from[i]);
            zeroed[i] = isGap ? 0 : from[i];
            ones[i] = isGap ? 0 : 1;
        }

        Plane result = Separable(values, taps);
        using var weight = Separable(valid, taps);
        Span<float> sums = result.Values;
        Span<float> weights = weight.Values;
        for (int i = 0; i < from.Length; i++)
        {
            sums[i] = ones[i] == 0 ? float.NaN : sums[i] / weights[i];
        }

        return result;
    }

    /// <summary>destination[x] = Σ taps[k] · source[x + k · stride].</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static unsafe void WeightedSum(
        ReadOnlySpan<float> source,
        int stride,
        ReadOnlySpan<float> taps,
        Span<float> destination
    )
    {
        int lanes = Vector<float>.Count;
        int x = 0;
        fixed (
            float* from = source[..((taps.Length - 1) * stride + destination.Length)],
                to = destination
        )
        {
            for (; Vector.IsHardwareAccelerated && x + 4 * lanes <= destination.Length; x += 4 * lanes)
            {
                Vector<float> a = default;
                Vector<float> b = default;
                Vector<float> c = default;
                Vector<float> d = default;
                float* at = from + x;
                for (int k = 0; k < taps.Length; k++, at += stride)
                {
                    var tap = new Vector<float>(taps[k]);
                    a += tap * Vector.Load(at);
                    b += tap * Vector.Load(at + lanes);
                    c += tap * Vector.Load(at + 2 * lanes);
                    d += tap * Vector.Load(at + 3 * lanes);
                }

                a.Store(to + x);
                b.Store(to + x + lanes);
                c.Store(to + x + 2 * lanes);
                d.Store(to + x + 3 * lanes);
            }

            // The last vector is moved back to end with the row, so only rows shorter than a vector are left for
            // scalars.
            for (; Vector.IsHardwareAccelerated && x < destination.Length && destination.Length >= lanes; x += lanes)
            {
                int start = Math.Min(x, destination.Length - lanes);
                Vector<float> sum = default;
                for (int k = 0; k < taps.Length; k++)
                {
                    sum += new Vector<float>(taps[k]) * Vector.Load(from + start + k * stride);
                }

                sum.Store(to + start);
            }

            for (; x < destination.Length; x++)
            {
                float sum = 0;
                for (int k = 0; k < taps.Length; k++)
                {
                    sum += taps[k] * from[x + k * stride];
                }

                to[x] = sum;
            }
        }
    }
}
