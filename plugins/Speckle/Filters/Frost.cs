using System.Numerics;
using System.Runtime.CompilerServices;

namespace GeoSarReg.Speckle;

/// <summary>Frost and others (1982): the mean weighted by exp(−damping · Ci² · distance).</summary>
internal sealed class Frost(int radius, double damping)
{
    private readonly Offset[] window = Stencil.Square(radius);

    /// <summary>Pixels at one distance share a weight, so a 7 × 7 window takes 10 exponentials and not 49.</summary>
    private readonly Offset[][] rings = Rings(radius);

    private readonly float[] rates = Array.ConvertAll(Rings(radius), ring =>
        (float)(damping * double.Hypot(ring[0].X, ring[0].Y))
    );

    public void Apply(Plane input, Plane output) => Stencil.Apply(input, [output], Filter, rings);

    private static Offset[][] Rings(int radius) =>
        [.. Stencil.Square(radius).GroupBy(at => at.X * at.X + at.Y * at.Y).Select(ring => ring.ToArray())];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Filter(in Neighbours around, Span<Vector<float>> results)
    {
        Vector<float> variation = Moments.Of(around, window).Variation;
        Vector<float> sum = default;
        Vector<float> total = default;
        for (int i = 0; i < rates.Length; i++)
        {
            var weight = Decay.Of(variation * rates[i]);
            sum += weight * around.Sums[i];
            total += weight * around.Counts[i];
        }

        results[0] = sum / total;
    }
}
