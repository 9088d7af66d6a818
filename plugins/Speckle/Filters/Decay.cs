using System.Numerics;
using System.Runtime.CompilerServices;

namespace GeoSarReg.Speckle;

/// <summary>
/// exp(−x) in single precision throughout. <see cref="Vector.Exp(Vector{float})"/> works in doubles and is not inlined.
/// </summary>
internal static class Decay
{
    /// <summary>
    /// Weights stop at 2⁻⁸⁰, so that their products with intensities do not become subnormal, which is slow.
    /// </summary>
    private const float MostHalvings = 80;

    /// <summary>Within 1e-5 of the true value, relatively, for x from 0 to 55.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<float> Of(Vector<float> x)
    {
        // 2^whole is made in the exponent's bits, and the rest, within ±ln 2 / 2, by Taylor's series.
        Vector<float> power = -Vector.MinNative(x * 1.442695f, new(MostHalvings));
        Vector<float> whole = Vector.Round(power);
        Vector<float> rest = (power - whole) * 0.6931472f;
        var series = Vector.MultiplyAddEstimate(rest, new(1 / 720f), new Vector<float>(1 / 120f));
        series = Vector.MultiplyAddEstimate(series, rest, new(1 / 24f));
        series = Vector.MultiplyAddEstimate(series, rest, new(1 / 6f));
        series = Vector.MultiplyAddEstimate(series, rest, new(0.5f));
        series = Vector.MultiplyAddEstimate(series, rest, Vector<float>.One);
        series = Vector.MultiplyAddEstimate(series, rest, Vector<float>.One);
        return Vector.AsVectorSingle(Vector.AsVectorInt32(series) + (Vector.ConvertToInt32Native(whole) << 23));
    }
}
