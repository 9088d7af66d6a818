using System.Numerics;
using System.Runtime.CompilerServices;

namespace GeoSarReg.Speckle;

/// <summary>
/// Quegan and Yu (2001): each date's local mean, times the mean over all dates of the intensity over its local mean.
/// </summary>
/// <remarks>A date with no data at a pixel is left out there, and stays empty.</remarks>
internal static class Quegan
{
    public static void Apply(Plane[] input, Plane[] output, Window tile)
    {
        int radius = (input[0].Width - tile.Width) / 2;
        for (int date = 0; date < input.Length; date++)
        {
            LocalFilter.Apply(default(Boxcar), input[date], output[date], tile);
        }

        int padded = tile.Width + Vector<float>.Count;
        float[] pixels = new float[padded];
        float[] means = new float[padded];
        float[] sums = new float[padded];
        float[] counts = new float[padded];
        for (int y = 0; y < tile.Height; y++)
        {
            Array.Clear(sums);
            Array.Clear(counts);
            for (int date = 0; date < input.Length; date++)
            {
                input[date].Row(y + radius).Slice(radius, tile.Width).CopyTo(pixels);
                output[date].Row(y).CopyTo(means);
                AddRatios(pixels, means, sums, counts);
            }

            for (int x = 0; x < tile.Width; x++)
            {
                sums[x] = counts[x] > 0 ? sums[x] / counts[x] : 1;
            }

            Array.ForEach(output, date =>
                System.Numerics.Tensors.TensorPrimitives.Multiply(date.Row(y), sums.AsSpan(0, tile.Width), date.Row(y))
            );
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddRatios(float[] pixels, float[] means, float[] sums, float[] counts)
    {
        for (int x = 0; x + Vector<float>.Count <= pixels.Length; x += Vector<float>.Count)
        {
            var mean = new Vector<float>(means, x);
            var usable = Vector.AsVectorSingle(Vector.GreaterThan(mean, Vector<float>.Zero));
            (new Vector<float>(sums, x) + ((new Vector<float>(pixels, x) / mean) & usable)).CopyTo(sums, x);
            (new Vector<float>(counts, x) + (Vector<float>.One & usable)).CopyTo(counts, x);
        }
    }
}
