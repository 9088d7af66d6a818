using System.Numerics;
using System.Runtime.CompilerServices;
using MathNet.Numerics;

namespace GeoSarReg.Speckle;

/// <summary>
/// Lopes, Nezry, Touzi and Laur (1993): Gamma-MAP over only that part of the window which ratio detectors find to
/// belong with the pixel.
/// </summary>
/// <remarks>
/// That is the line through it, else its side of an edge, else the whole window. A point target still varies too much
/// within its part, and is kept.
/// </remarks>
internal sealed class StructuredGammaMap(int radius, double looks)
{
    /// <summary>How often speckle alone passes one ratio test.</summary>
    private const double FalseAlarmRate = 1e-3;

    private readonly GammaMap<float> estimator = new(looks);
    private readonly WindowSplit[] splits = WindowSplit.All(radius);
    private readonly Offset[] whole = Stencil.Square(radius);

    /// <summary>The likeness of the two sides below which there is an edge.</summary>
    public float EdgeLikeness { get; } =
        Threshold(radius * (2 * radius + 1) * looks, radius * (2 * radius + 1) * looks);

    /// <summary>The likeness of the line to each side below which it stands out.</summary>
    public float LineLikeness { get; } = Threshold((2 * radius + 1) * looks, radius * (2 * radius + 1) * looks);

    public void Apply(Plane input, Plane output) => Stencil.Apply(input, [output], Filter);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Filter(in Neighbours around, Span<Vector<float>> results)
    {
        Moments<float> side = Moments.Of(around, whole);
        Moments<float> strip = default;
        Vector<float> edge = new(EdgeLikeness);
        Vector<float> ridge = new(LineLikeness);
        foreach (var split in splits)
        {
            Moments<float> line = Moments.Of(around, split.Line);
            Moments<float> ahead = Moments.Of(around, split.Ahead);
            Moments<float> behind = Moments.Of(around, split.Behind);
            Vector<float> toAhead = Likeness(line.Mean, ahead.Mean);
            Vector<float> toBehind = Likeness(line.Mean, behind.Mean);
            Vector<float> across = Likeness(ahead.Mean, behind.Mean);
            Vector<float> toSides = Vector.Max(toAhead, toBehind);
            Vector<int> isEdge = Vector.LessThan(across, edge);
            Vector<int> isLine = Vector.LessThan(toSides, ridge);
            side = Moments.Select(
                isEdge,
                line + Moments.Select(Vector.GreaterThan(toAhead, toBehind), ahead, behind),
                side
            );
            strip = Moments.Select(isLine, line, strip);
            edge = Vector.ConditionalSelect(isEdge, across, edge);
            ridge = Vector.ConditionalSelect(isLine, toSides, ridge);
        }

        results[0] = estimator.Estimate(
            around.Value(default),
            Moments.Select(Vector.GreaterThan(strip.Count, Vector<float>.Zero), strip, side)
        );
    }

    /// <summary>
    /// The smaller of two means over the larger: 1 when they are alike, and NaN, which fails every comparison, when one
    /// is missing.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> Likeness(Vector<float> a, Vector<float> b) => Vector.Min(a, b) / Vector.Max(a, b);

    /// <summary>The ratio of two means of a and b looks has Fisher's distribution.</summary>
    private static float Threshold(double a, double b)
    {
        return (float)FindRoots.OfFunction(t => Below(a, b, t) + Below(b, a, t) - FalseAlarmRate, 0, 1);

        static double Below(double a, double b, double t) =>
            SpecialFunctions.BetaRegularized(a, b, a * t / (a * t + b));
    }
}
