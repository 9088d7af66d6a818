using System.Numerics.Tensors;

namespace GeoSarReg.Registering;

/// <summary>
/// A wide Gaussian mean over the pixels that have data. It is so smooth that it is computed on blocks and interpolated.
/// </summary>
internal sealed class LocalMean : IDisposable
{
    private const int Block = 8;

    /// <summary>
    /// In blocks. Much narrower, and the mean takes away structure as wide as a field along with the trend.
    /// </summary>
    private static readonly float[] Taps = Convolution.Gaussian(1.6, reach: 2.4);

    private readonly Plane weight;

    /// <param name="valid">One where there is data and zero elsewhere. It is taken over.</param>
    public LocalMean(Plane valid)
    {
        Valid = valid;
        weight = Blurred(valid);
        TensorPrimitives.Add(weight.Values, 1e-6f, weight.Values);
    }

    public Plane Valid { get; }

    /// <summary>
    /// destination += factor · mean(source), where there is data. The source must be zero elsewhere, and may be the
    /// destination.
    /// </summary>
    public void AddTo(Plane destination, Plane source, float factor)
    {
        using var means = Blurred(source);
        using var wide = Plane.Rent(source.Width, means.Height + 1);
        TensorPrimitives.Divide(means.Values, weight.Values, means.Values);
        for (int y = 0; y < means.Height; y++)
        {
            Widen(means.Row(y), factor, wide.Row(y));
        }

        var line = wide.Row(means.Height);
        for (int y = 0; y < source.Height; y++)
        {
            var (above, below, share) = Between(y, means.Height);
            TensorPrimitives.Lerp(wide.Row(above), wide.Row(below), share, line);
            TensorPrimitives.MultiplyAdd(line, Valid.Row(y), destination.Row(y), destination.Row(y));
        }
    }

    public void Dispose()
    {
        weight.Dispose();
        Valid.Dispose();
    }

    /// <summary>Interpolates a row of blocks at every pixel, times a factor.</summary>
    private static void Widen(ReadOnlySpan<float> blocks, float factor, Span<float> pixels)
    {
        for (int after = 0; after <= blocks.Length; after++)
        {
            float start = factor * blocks[Math.Max(0, after - 1)];
            float slope = (factor * blocks[Math.Min(blocks.Length - 1, after)] - start) / Block;
            int first = after * Block - Block / 2;
            for (int x = Math.Max(0, first); x < Math.Min(pixels.Length, first + Block); x++)
            {
                pixels[x] = start + slope * (x - first + 0.5f);
            }
        }
    }

    /// <summary>The two blocks whose centres a pixel lies between, and how far it is towards the second.</summary>
    private static (int Before, int After, float Share) Between(int pixel, int blocks)
    {
        int after = (pixel + Block / 2) / Block;
        return (Math.Max(0, after - 1), Math.Min(blocks - 1, after), ((pixel + Block / 2) % Block + 0.5f) / Block);
    }

    private static Plane Blurred(Plane plane)
    {
        using var sums = Plane.Filled((plane.Width + Block - 1) / Block, (plane.Height + Block - 1) / Block, 0);
        using var line = Plane.Rent(plane.Width, 1);
        for (int y = 0; y < sums.Height; y++)
        {
            Span<float> columns = line.Values;
            Span<float> row = sums.Row(y);
            columns.Clear();
            for (int i = y * Block; i < Math.Min(plane.Height, (y + 1) * Block); i++)
            {
                TensorPrimitives.Add(columns, plane.Row(i), columns);
            }

            for (int x = 0; x < columns.Length; x++)
            {
                row[x / Block] += columns[x];
            }
        }

        var blurred = Convolution.Separable(sums, Taps);
        return blurred;
    }
}
