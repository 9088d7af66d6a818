using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace GeoSarReg.Speckle;

/// <summary>The filters that need only a pixel and the moments of its square window.</summary>
internal static class LocalFilter
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Apply<TEstimator>(TEstimator estimator, Plane input, Plane output, Window tile)
        where TEstimator : struct, IEstimator<double>
    {
        using var moments = new WindowMoments(input, tile);
        int radius = (input.Width - tile.Width) / 2;
        var vectors = new Vector<float>[(tile.Width + Vector<float>.Count - 1) / Vector<float>.Count];
        var row = MemoryMarshal.Cast<Vector<float>, float>(vectors.AsSpan())[..tile.Width];
        for (int y = 0; y < tile.Height; y++)
        {
            moments.NextRow();
            input.Row(y + radius).Slice(radius, tile.Width).CopyTo(row);
            ReadOnlySpan<Vector<double>> sums = moments.Sums;
            ReadOnlySpan<Vector<double>> squares = moments.Squares;
            ReadOnlySpan<Vector<double>> counts = moments.Counts;
            for (int i = 0; i < vectors.Length; i++)
            {
                var pixels = vectors[i];
                var lower = estimator.Estimate(
                    Vector.WidenLower(pixels),
                    new(sums[2 * i], squares[2 * i], counts[2 * i])
                );
                var upper = estimator.Estimate(
                    Vector.WidenUpper(pixels),
                    new(sums[2 * i + 1], squares[2 * i + 1], counts[2 * i + 1])
                );
                vectors[i] = Vector.ConditionalSelect(
                    Vector.Equals(pixels, pixels),
                    Vector.Narrow(lower, upper),
                    pixels
                );
            }

            row.CopyTo(output.Row(y));
        }
    }
}
