using System.Numerics;
using System.Numerics.Tensors;
using GeoSarReg.ImageMatching.Pairs;

namespace GeoSarReg.ImageMatching.TiePoints;

/// <summary>
/// Describes each pixel by its brightness, its two ratio gradients and its edge strength, all relative to its
/// surroundings.
/// </summary>
/// <remarks>
/// Each feature has a local mean near zero and a local power near one, so neither calibration nor one bright target
/// decides a match.
/// </remarks>
internal static class FeatureVectors
{
    public const int Length = 4;

    /// <summary>Less contrast than this, in dB, is rounding and is not amplified.</summary>
    private const float LeastContrast = 0.02f;

    private static readonly float[] Smoothing = Convolution.Gaussian(1);
    private static readonly float[] Surroundings = Convolution.Gaussian(6, reach: 2);

    /// <summary>How far from a pixel its features look.</summary>
    private static int Reach => Smoothing.Length / 2 + 1 + 2 * (Surroundings.Length / 2);

    public static IImage Of(IImage decibels) =>
        decibels.Filter(Reach, Length, planes => Of(planes[0], normalise: true));

    /// <summary>
    /// The same features with their own contrast. Once the place is known, a strong edge should count for more than a
    /// faint one.
    /// </summary>
    public static IImage Unscaled(IImage decibels) =>
        decibels.Filter(Reach - Surroundings.Length / 2, Length, planes => Of(planes[0], normalise: false));

    private static Plane[] Of(Plane decibels, bool normalise)
    {
        int width = decibels.Width;
        int height = decibels.Height;
        var level = Convolution.SkippingGaps(decibels, Smoothing);
        Plane alongX = Plane.Filled(width, height, float.NaN);
        Plane alongY = Plane.Filled(width, height, float.NaN);
        Plane strength = Plane.Filled(width, height, float.NaN);
        Span<float> values = level.Values;
        Span<float> x = alongX.Values;
        Span<float> y = alongY.Values;
        Span<float> length = strength.Values;
        for (int i = width; i < values.Length - width; i++)
        {
            x[i] = values[i + 1] - values[i - 1];
            y[i] = values[i + width] - values[i - width];
            length[i] = MathF.Sqrt(x[i] * x[i] + y[i] * y[i]);
        }

        if (normalise)
        {
            Normalise(strength, alongX, alongY);
        }

        foreach (var plane in new[] { level, strength })
        {
            using var mean = Convolution.SkippingGaps(plane, Surroundings);
            TensorPrimitives.Subtract(plane.Values, mean.Values, plane.Values);
            if (normalise)
            {
                Normalise(plane, plane);
            }
        }

        return [level, alongX, alongY, strength];
    }

    /// <summary>Scales the components of a vector so that each has unit power around every pixel.</summary>
    private static void Normalise(Plane length, params Plane[] components)
    {
        using var squares = Plane.Rent(length.Width, length.Height);
        TensorPrimitives.Multiply(length.Values, length.Values, squares.Values);
        using var power = Convolution.SkippingGaps(squares, Surroundings);
        foreach (var component in components)
        {
            Span<float> values = component.Values;
            Span<float> local = power.Values;
            for (int i = 0; i < values.Length; i++)
            {
                values[i] /= MathF.Sqrt(local[i] / components.Length + LeastContrast * LeastContrast);
            }
        }
    }

    /// <summary>A window's features side by side in memory, with zeros for no-data.</summary>
    public static Vector4[] Packed(IImage features, Window window)
    {
        using var planes = new PlaneSet(features.Read(window));
        var packed = new Vector4[window.Area];
        Span<float> a = planes[0].Values;
        Span<float> b = planes[1].Values;
        Span<float> c = planes[2].Values;
        Span<float> d = planes[3].Values;
        for (int i = 0; i < packed.Length; i++)
        {
            packed[i] = float.IsNaN(a[i] + b[i] + c[i] + d[i]) ? default : new(a[i], b[i], c[i], d[i]);
        }

        return packed;
    }
}
