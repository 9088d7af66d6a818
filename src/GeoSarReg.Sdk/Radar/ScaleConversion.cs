using System.Numerics.Tensors;

namespace GeoSarReg.Sdk;

/// <summary>Takes values to intensity and back, in place. NaN stays NaN.</summary>
/// <remarks>
/// The exponential and the logarithm are scalar, because vectorised ones round the end of a span differently, and so
/// would depend on the tiles.
/// </remarks>
internal static class ScaleConversion
{
    private const float DecibelsPerNeper = 4.3429448f;

    public static void ToIntensity(Span<float> values, SarScale scale)
    {
        if (scale is SarScale.Amplitude or SarScale.Display)
        {
            TensorPrimitives.Multiply(values, values, values);
        }
        else if (scale == SarScale.Db)
        {
            foreach (ref float value in values)
            {
                value = MathF.Exp(value / DecibelsPerNeper);
            }
        }
    }

    public static void FromIntensity(Span<float> values, SarScale scale)
    {
        if (scale is SarScale.Amplitude or SarScale.Display)
        {
            TensorPrimitives.Sqrt(values, values);
        }
        else if (scale == SarScale.Db)
        {
            ToDecibels(values, float.Epsilon);
        }
    }

    /// <param name="floor">The intensity that stands in for zero and below.</param>
    public static void ToDecibels(Span<float> values, float floor)
    {
        foreach (ref float value in values)
        {
            value = DecibelsPerNeper * MathF.Log(value <= 0 ? floor : value);
        }
    }
}
