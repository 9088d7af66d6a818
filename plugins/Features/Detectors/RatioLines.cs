using System.Numerics;
using System.Runtime.CompilerServices;
using MathNet.Numerics;

namespace GeoSarReg.Features;

/// <summary>
/// The ratio line detector of Tupin and others (1998): one minus the ratio of a strip's mean intensity to that of the
/// flank more like it.
/// </summary>
/// <remarks>
/// A strip must differ from both flanks, so an edge gives nothing. Wide strips are steadier than narrow ones, so each
/// is scaled to one threshold.
/// </remarks>
internal sealed class RatioLines : Detector
{
    /// <summary>
    /// Three pixels are steady enough beside any strip, and narrow enough to fit between the streets of a town.
    /// </summary>
    private const int FlankWidth = 3;

    /// <summary>Templates share pixels, and fire about as often as this share of as many independent ones.</summary>
    private const double IndependentShare = 0.9;

    private readonly Template[] templates;
    private readonly Offset[][] regions;
    private readonly Point2[] normals;
    private readonly bool dark;
    private readonly double threshold;

    /// <param name="widest">Strips of 1, 3, 5… pixels are tried, until one is this wide.</param>
    public RatioLines(bool dark, int length, int widest, int directions, Clutter clutter)
    {
        this.dark = dark;
        normals = Normals(directions);
        var window = Stencil.Square((int)Math.Ceiling(double.Hypot(length / 2.0, widest / 2 + 0.5 + FlankWidth)));
        Template[] shapes =
        [
            .. from direction in Enumerable.Range(0, directions)
            from half in Enumerable.Range(0, widest / 2 + 1)
            select Cut(window, normals[direction], direction, length, half),
        ];
        double[] thresholds = [.. shapes.Select(shape => 1 - Ratio(shape, IndependentShare * shapes.Length, clutter))];
        threshold = thresholds.Min();
        templates =
        [
            .. shapes.Zip(thresholds, (shape, own) => shape with { Gain = own > 0 ? (float)(threshold / own) : 1 }),
        ];
        regions = [.. shapes.SelectMany(shape => new[] { shape.Strip, shape.Left, shape.Right })];
        Reach = shapes
            .SelectMany(shape => shape.Strip.Concat(shape.Left))
            .Max(at => Math.Max(Math.Abs(at.X), Math.Abs(at.Y)));
    }

    public override int Reach { get; }

    public override int Directions => normals.Length;

    internal IReadOnlyList<Template> Templates => templates;

    /// <remarks>It is that of the clutter which the strips were scaled for.</remarks>
    public override double ThresholdIn(Clutter clutter) => threshold;

    public override void Apply(Plane input, ReadOnlySpan<Plane> output) =>
        Stencil.Apply(input, output, Detect, regions);

    private static Template Cut(Offset[] window, Point2 normal, int direction, int length, int half)
    {
        var lanes = window
            .Where(at => Math.Round(Math.Abs(at.Y * normal.X - at.X * normal.Y), 9) <= length / 2.0)
            .ToLookup(at =>
                (int)Math.Round(Math.Round(at.X * normal.X + at.Y * normal.Y, 9), MidpointRounding.AwayFromZero)
            );
        return new(
            direction,
            Lanes(-half, 2 * half + 1),
            Lanes(-half - FlankWidth, FlankWidth),
            Lanes(half + 1, FlankWidth),
            1
        );

        Offset[] Lanes(int first, int count) => [.. Enumerable.Range(first, count).SelectMany(lane => lanes[lane])];
    }

    /// <summary>The means are Gamma variables, and given the strip's, the two flanks pass independently.</summary>
    private double Ratio(Template shape, double tests, Clutter clutter)
    {
        const int Steps = 120;
        double looks = clutter.LooksBetween(shape.Strip, shape.Left);
        double strip = looks * shape.Strip.Length;
        double flank = looks * shape.Left.Length;

        // The strip's mean is integrated over its logarithm, far into both tails.
        double from = -8 / Math.Sqrt(strip) - 25 / strip;
        double to = Math.Log(1 + 8 / Math.Sqrt(strip) + 25 / strip);
        double step = (to - from) / Steps;
        double[] means = [.. Enumerable.Range(0, Steps).Select(i => Math.Exp(from + (i + 0.5) * step))];
        double[] chances =
        [
            .. means.Select(mean =>
                step * Math.Exp(strip * (Math.Log(strip * mean) - mean) - SpecialFunctions.GammaLn(strip))
            ),
        ];
        return clutter.Ratio(tests, ratio =>
            means.Zip(chances, (mean, chance) => chance * Math.Pow(FlankPasses(mean, ratio), 2)).Sum()
        );

        double FlankPasses(double mean, double ratio) =>
            dark
                ? SpecialFunctions.GammaUpperRegularized(flank, flank * mean / ratio)
                : SpecialFunctions.GammaLowerRegularized(flank, flank * mean * ratio);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Detect(in Neighbours around, Span<Vector<float>> results)
    {
        Vector<float> best = default;
        Vector<float> x = default;
        Vector<float> y = default;
        results.Clear();
        for (int i = 0; i < regions.Length; i += 3)
        {
            var (direction, strip, left, _, gain) = templates[i / 3];
            Vector<float> inStrip = around.Counts[i];
            Vector<float> inLeft = around.Counts[i + 1];
            Vector<float> inRight = around.Counts[i + 2];
            var middle = Vector.MaxNative(around.Sums[i] / inStrip, default);
            Vector<float> leftMean = around.Sums[i + 1] / inLeft;
            Vector<float> rightMean = around.Sums[i + 2] / inRight;
            var flank = Vector.MaxNative(
                dark ? Vector.MinNative(leftMean, rightMean) : Vector.MaxNative(leftMean, rightMean),
                default
            );
            var ratio = dark ? middle / flank : flank / middle;

            // With part of a region missing the response is reduced by as much as its noise has grown.
            var filled = Vector.MinNative(inStrip / strip.Length, Vector.MinNative(inLeft, inRight) / left.Length);
            var response = (Vector<float>.One - ratio) * Vector.SquareRoot(filled) * gain;
            response &= Vector.AsVectorSingle(Vector.GreaterThan(response, Vector<float>.Zero));
            var better = Vector.GreaterThan(response, best);
            best = Vector.MaxNative(response, best);
            x = Vector.ConditionalSelect(better, new Vector<float>((float)normals[direction].X), x);
            y = Vector.ConditionalSelect(better, new Vector<float>((float)normals[direction].Y), y);
            if (results.Length > FirstResponse)
            {
                results[FirstResponse + direction] = Vector.MaxNative(results[FirstResponse + direction], response);
            }
        }

        results[Strength] = best;
        if (results.Length > NormalY)
        {
            results[NormalX] = x;
            results[NormalY] = y;
        }
    }

    /// <summary>A strip through the pixel and its flanks, and the factor on its response.</summary>
    internal sealed record Template(int Direction, Offset[] Strip, Offset[] Left, Offset[] Right, float Gain);
}
