using System.Numerics;
using System.Runtime.CompilerServices;

namespace GeoSarReg.Speckle;

/// <summary>
/// Estimates the reflectivity of a pixel from its intensity I and from the mean m and variation Ci² of its window.
/// Speckle alone has Cu² = 1 / looks.
/// </summary>
internal interface IEstimator<T>
{
    Vector<T> Estimate(Vector<T> pixel, in Moments<T> window);
}

/// <summary>m.</summary>
internal readonly struct Boxcar : IEstimator<double>
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector<double> Estimate(Vector<double> pixel, in Moments<double> window) => window.Mean;
}

/// <summary>m + w·(I − m) with w = gain·(1 − Cu² / Ci²), and m where Ci ≤ Cu.</summary>
internal readonly struct LinearEstimator<T>(double speckle, double gain) : IEstimator<T>
    where T : INumber<T>
{
    private readonly Vector<T> speckle = new(T.CreateChecked(speckle));
    private readonly Vector<T> gain = new(T.CreateChecked(gain));

    /// <summary>Lee (1980), who drops the product of the two noises.</summary>
    public static LinearEstimator<T> Lee(double looks) => new(1 / looks, 1);

    /// <summary>Kuan and others (1985): the linear estimate with the least mean square error.</summary>
    public static LinearEstimator<T> Kuan(double looks) => new(1 / looks, 1 / (1 + 1 / looks));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector<T> Estimate(Vector<T> pixel, in Moments<T> window)
    {
        var weight = gain * (Vector<T>.One - speckle / Vector.MaxNative(window.Variation, speckle));
        return weight * pixel + (Vector<T>.One - weight) * window.Mean;
    }
}

/// <summary>
/// Lopes, Touzi and Nezry (1990): I + w·(m − I) with w = exp(−damping·(Ci − Cu) / (Cmax − Ci)); m below Cu, and I above
/// Cmax = √(1 + 2Cu²).
/// </summary>
internal readonly struct EnhancedLee(double looks, double damping) : IEstimator<double>
{
    private readonly Vector<double> least = new(Math.Sqrt(1 / looks));
    private readonly Vector<double> most = new(Math.Sqrt(1 + 2 / looks));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector<double> Estimate(Vector<double> pixel, in Moments<double> window)
    {
        var spread = Vector.MaxNative(Vector.SquareRoot(window.Variation), least);
        var exponent = damping * (spread - least) / (most - spread);
        var weight = Vector.WidenLower(Decay.Of(Vector.Narrow(exponent, exponent)));
        return Vector.ConditionalSelect(
            Vector.LessThan(spread, most),
            weight * window.Mean + (Vector<double>.One - weight) * pixel,
            pixel
        );
    }
}

/// <summary>
/// Lopes and others (1990): the most probable reflectivity under a Gamma prior of order α = (1 + Cu²) / (Ci² − Cu²); m
/// below Cu, and I above √2·Cu.
/// </summary>
internal readonly struct GammaMap<T>(double looks) : IEstimator<T>
    where T : INumber<T>
{
    private readonly Vector<T> speckle = new(T.CreateChecked(1 / looks));
    private readonly Vector<T> looks = new(T.CreateChecked(looks));
    private readonly Vector<T> gain = new(T.CreateChecked(4 * looks / (looks + 1)));
    private readonly Vector<T> half = new(T.CreateChecked(0.5));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector<T> Estimate(Vector<T> pixel, in Moments<T> window)
    {
        // The root of αR² − (α − L − 1)·m·R − L·I·m = 0, divided through by α, which is infinite at Cu. Here t = (L +
        // 1) / α.
        Vector<T> mean = window.Mean;
        Vector<T> variation = window.Variation;
        Vector<T> t = (variation - speckle) * looks;
        Vector<T> b = (Vector<T>.One - t) * mean;
        var root = half * (b + Vector.SquareRoot(Vector.MaxNative(b * b + gain * t * mean * pixel, Vector<T>.Zero)));
        return Vector.ConditionalSelect(
            Vector.LessThanOrEqual<T>(variation, speckle),
            mean,
            Vector.ConditionalSelect(Vector.LessThan<T>(variation, speckle + speckle), root, pixel)
        );
    }
}
