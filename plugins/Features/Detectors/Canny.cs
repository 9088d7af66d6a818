using System.Numerics;
using System.Runtime.CompilerServices;

namespace GeoSarReg.Features;

/// <summary>
/// Canny (1986): the gradient of the decibels after Gaussian smoothing, in dB per pixel. <see cref="Tracer"/> adds the
/// hysteresis.
/// </summary>
internal sealed class Canny(double sigma, int directions) : Detector
{
    private readonly float[] taps = Convolution.Gaussian(sigma);
    private readonly Point2[] normals = Normals(directions);

    public override int Reach => taps.Length / 2 + 1;

    public override int Directions => normals.Length;

    /// <remarks>The length of a gradient of noise has Rayleigh's distribution.</remarks>
    public override double ThresholdIn(Clutter clutter)
    {
        double gain = (clutter.Gain(Weights(at => at)) + clutter.Gain(Weights(at => new(at.Y, at.X)))) / 2;
        return Math.Sqrt(-2 * Math.Log(clutter.FalseAlarmRate) * clutter.DecibelVariance * gain);

        Dictionary<Offset, double> Weights(Func<Offset, Offset> turn) =>
            Stencil.Square(Reach).ToDictionary(turn, at => (Tap(at.X - 1) - Tap(at.X + 1)) / 2 * Tap(at.Y));

        double Tap(int offset) => taps.ElementAtOrDefault(offset + taps.Length / 2);
    }

    public override void Apply(Plane input, ReadOnlySpan<Plane> output)
    {
        using var smooth = Convolution.SkippingGaps(input, taps);
        Stencil.Apply(smooth, output, Detect);
    }

    /// <summary>The central difference, in which a missing neighbour counts as the pixel itself.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> Slope(in Neighbours around, Offset ahead, Offset behind) =>
        0.5f
        * (
            (around.Value(ahead) - around.Value(default)) * around.Valid(ahead)
            - (around.Value(behind) - around.Value(default)) * around.Valid(behind)
        );

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Detect(in Neighbours around, Span<Vector<float>> results)
    {
        Vector<float> x = Slope(around, new(1, 0), new(-1, 0));
        Vector<float> y = Slope(around, new(0, 1), new(0, -1));
        results[Strength] = Vector.SquareRoot(x * x + y * y);
        if (results.Length > NormalY)
        {
            results[NormalX] = x;
            results[NormalY] = y;
        }

        for (int k = 0; FirstResponse + k < results.Length; k++)
        {
            results[FirstResponse + k] = x * (float)normals[k].X + y * (float)normals[k].Y;
        }
    }
}
