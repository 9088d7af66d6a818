using System.Numerics;
using System.Runtime.CompilerServices;
using MathNet.Numerics.Distributions;

namespace GeoSarReg.Features;

/// <summary>
/// Glasbey's filter: the largest difference between the mean decibels of two halves of a disc, over every way to halve
/// it.
/// </summary>
/// <remarks>
/// Each pixel is paired with its opposite. As the diameter turns past a ray, only that ray's pairs change sides, so all
/// angles together cost one visit to each pixel. A pair with no-data is left out.
/// </remarks>
internal sealed class Glasbey : Detector
{
    /// <summary>
    /// Close angles share most pixels: n rays fire about as often as this times √n independent tests.
    /// </summary>
    private const double TestsPerRootRay = 2.8;

    /// <summary>
    /// The pixels at angles from 0° up to 180°, grouped by angle. Cut k has rays 0 to k − 1 on the negative side.
    /// </summary>
    private readonly Offset[][] rays;
    private readonly Point2[] cutNormals;

    /// <summary>
    /// For each response, the cuts whose mean it is, and their signs. They differ where the diameter lies along a ray.
    /// </summary>
    private readonly (int Before, int After, float Sign)[] responses;
    private readonly int pairs;

    public Glasbey(double radius, int directions)
    {
        Reach = (int)radius;
        var disc = Stencil.Square(Reach).Where(at => at.X * at.X + at.Y * at.Y <= radius * radius);
        Offset[] half = [.. disc.Where(at => at.Y > 0 || (at.Y == 0 && at.X > 0))];
        var byAngle = half.GroupBy(at => Math.Round(double.Atan2Pi(at.Y, at.X), 9)).OrderBy(ray => ray.Key).ToList();
        double[] angles = [.. byAngle.Select(ray => ray.Key)];
        rays = [.. byAngle.Select(ray => ray.ToArray())];
        pairs = half.Length;
        cutNormals = [.. angles.Select(CutNormal)];
        responses = [.. Enumerable.Range(0, directions).Select(Response)];

        Point2 CutNormal(double angle, int k)
        {
            double previous = k == 0 ? angles[^1] - 1 : angles[k - 1];
            double cut = (angle + previous) / 2;
            return new(-double.SinPi(cut), double.CosPi(cut));
        }

        (int, int, float) Response(int k)
        {
            double turn = (double)k / directions - 0.5;
            double cut = Math.Round(turn < 0 ? turn + 1 : turn, 9);
            int before = angles.Count(angle => angle < cut);
            int after = angles.Count(angle => angle <= cut);
            return (before, after, turn < 0 ? -0.5f : 0.5f);
        }
    }

    public override int Reach { get; }

    public override int Directions => responses.Length;

    public override double ThresholdIn(Clutter clutter)
    {
        var weights = rays.SelectMany(ray => ray)
            .SelectMany(at => new[] { (at, 1.0 / pairs), (new Offset(-at.X, -at.Y), -1.0 / pairs) })
            .ToDictionary();
        double tests = Math.Min(rays.Length, TestsPerRootRay * Math.Sqrt(rays.Length));
        double deviation = Math.Sqrt(clutter.DecibelVariance * clutter.Gain(weights));
        return -Normal.InvCDF(0, deviation, clutter.FalseAlarmRate / (2 * tests));
    }

    public override void Apply(Plane input, ReadOnlySpan<Plane> output) => Stencil.Apply(input, output, Detect);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Detect(in Neighbours around, Span<Vector<float>> results)
    {
        // passed[k] is the sum over the first k rays, so cut k has the difference total − 2 · passed[k].
        Span<Vector<float>> passed = stackalloc Vector<float>[rays.Length + 1];
        Vector<float> total = default;
        Vector<float> count = default;
        for (int k = 0; k < rays.Length; k++)
        {
            foreach (var at in rays[k])
            {
                var opposite = new Offset(-at.X, -at.Y);
                var both = around.Valid(at) * around.Valid(opposite);
                total += (around.Value(at) - around.Value(opposite)) * both;
                count += both;
            }

            passed[k + 1] = total;
        }

        // Dividing by √(count · pairs) gives the mean of a whole disc, and the same noise for part of one.
        var scale = Vector<float>.One / Vector.SquareRoot(Vector.MaxNative(count, Vector<float>.One) * pairs);
        Vector<float> best = default;
        Vector<float> x = default;
        Vector<float> y = default;
        for (int k = 0; k < rays.Length; k++)
        {
            var difference = total - 2 * passed[k];
            var better = Vector.GreaterThan(Vector.Abs(difference), Vector.Abs(best));
            best = Vector.ConditionalSelect(better, difference, best);
            x = Vector.ConditionalSelect(better, new Vector<float>((float)cutNormals[k].X), x);
            y = Vector.ConditionalSelect(better, new Vector<float>((float)cutNormals[k].Y), y);
        }

        results[Strength] = Vector.Abs(best) * scale;
        if (results.Length > NormalY)
        {
            results[NormalX] = x * best;
            results[NormalY] = y * best;
        }

        for (int k = 0; FirstResponse + k < results.Length; k++)
        {
            var (before, after, sign) = responses[k];
            results[FirstResponse + k] = (total - passed[before] - passed[after]) * (2 * sign) * scale;
        }
    }
}
