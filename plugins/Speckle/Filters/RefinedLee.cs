using System.Numerics;
using System.Runtime.CompilerServices;

namespace GeoSarReg.Speckle;

/// <summary>
/// Lee (1981): the linear estimate from that half of the window which lies on the pixel's side of the strongest edge.
/// </summary>
/// <remarks>
/// The edge is found from the means of 3 × 3 overlapping blocks. A window that varies no more than speckle does is used
/// whole.
/// </remarks>
internal sealed class RefinedLee(int radius, double looks)
{
    private const int Centre = 4;

    private readonly LinearEstimator<float> estimator = LinearEstimator<float>.Kuan(looks);
    private readonly Offset[] whole = Stencil.Square(radius);
    private readonly Offset[] places = Stencil.Square(1);
    private readonly WindowSplit[] splits = WindowSplit.All(radius);
    private readonly Offset[][] blocks = [.. Stencil.Square(1).Select(place => Block(radius, place))];

    public void Apply(Plane input, Plane output) => Stencil.Apply(input, [output], Filter, blocks);

    /// <summary>One of the 3 × 3 blocks. The outer ones reach to the window's rim.</summary>
    private static Offset[] Block(int radius, Offset place)
    {
        int pitch = radius - radius / 2;
        return [.. Stencil.Square(radius / 2).Select(at => new Offset(at.X + place.X * pitch, at.Y + place.Y * pitch))];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Filter(in Neighbours around, Span<Vector<float>> results)
    {
        // A block with no data takes the middle block's mean, and so shows no edge.
        Span<Vector<float>> means = stackalloc Vector<float>[blocks.Length];
        var middle = around.Sums[Centre] / around.Counts[Centre];
        for (int i = 0; i < blocks.Length; i++)
        {
            var count = around.Counts[i];
            means[i] = Vector.ConditionalSelect(
                Vector.Equals(count, Vector<float>.Zero),
                middle,
                around.Sums[i] / count
            );
        }

        Moments<float> window = Moments.Of(around, whole);
        Moments<float> chosen = window;
        var textured = Vector.GreaterThan(window.Variation, new Vector<float>((float)(1 / looks)));
        var steepest = Vector<float>.Zero;
        foreach (var split in splits)
        {
            var slope = Vector<float>.Zero;
            for (int i = 0; i < places.Length; i++)
            {
                slope += means[i] * Math.Sign(places[i].X * split.Normal.X + places[i].Y * split.Normal.Y);
            }

            int step = 3 * split.Normal.Y + split.Normal.X;
            var ahead = Vector.LessThan(
                Vector.Abs(means[Centre + step] - middle),
                Vector.Abs(means[Centre - step] - middle)
            );
            var half =
                Moments.Of(around, split.Line)
                + Moments.Select(ahead, Moments.Of(around, split.Ahead), Moments.Of(around, split.Behind));
            chosen = Moments.Select(textured & Vector.GreaterThan(Vector.Abs(slope), steepest), half, chosen);
            steepest = Vector.MaxNative(Vector.Abs(slope), steepest);
        }

        results[0] = estimator.Estimate(around.Value(default), chosen);
    }
}
