using System.Numerics;
using System.Runtime.CompilerServices;
using GeoSarReg.ImageMatching.Pairs;

namespace GeoSarReg.ImageMatching.TiePoints;

/// <summary>
/// Bauer's section 2.3: the geometrical ratio operator, and the likelihood of a corner from its four responses.
/// </summary>
internal static class RatioOperator
{
    /// <summary>Windows of 5 × 5, 9 × 9 and 13 × 13 pixels.</summary>
    private static readonly int[] Radii = [2, 4, 6];

    private static readonly Offset[] Normals = [new(1, 0), new(1, 1), new(0, 1), new(-1, 1)];

    /// <summary>For each direction and size, the two halves of the ring that the size adds to the one before.</summary>
    private static readonly Offset[][] Rings =
    [
        .. from normal in Normals
        from size in Enumerable.Range(0, Radii.Length)
        from side in new[] { 1, -1 }
        select Array.FindAll(Stencil.Square(Radii[size]), at =>
            side * (at.X * normal.X + at.Y * normal.Y) > 0
            && Math.Max(Math.Abs(at.X), Math.Abs(at.Y)) > (size == 0 ? 0 : Radii[size - 1])
        ),
    ];

    /// <summary>The edges that meet in a corner are gathered from about this neighbourhood.</summary>
    private static readonly float[] Gathering = Convolution.Gaussian(3, reach: 2);

    /// <summary>
    /// Across 0°, 45°, 90° and 135°, the largest over the sizes of (1 − r) / (1 + r) · √(2n), for the ratio r of two
    /// means of n pixels each. That has the same spread in speckle at every size, so one threshold on it is a threshold
    /// on r that varies with the size.
    /// </summary>
    public static IImage Responses(IImage intensity) =>
        new FilteredImage(intensity, Radii[^1], Normals.Length, (input, output, _) =>
            Stencil.Apply(input[0], output, Respond, Rings)
        );

    /// <summary>
    /// The response around a pixel in its weakest direction. Along a straight edge one direction is blind, and at a
    /// corner none is.
    /// </summary>
    public static IImage Corners(IImage responses) => responses.Filter(Gathering.Length / 2, 1, planes =>
        {
            using var near = new PlaneSet([.. planes.Select(plane => Convolution.SkippingGaps(plane, Gathering))]);
            var weakest = Plane.Generate(near[0].Width, near[0].Height, (x, y) =>
                Math.Min(Math.Min(near[0][x, y], near[1][x, y]), Math.Min(near[2][x, y], near[3][x, y]))
            );

            return [weakest];
        });

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Respond(in Neighbours around, Span<Vector<float>> results)
    {
        for (int direction = 0, ring = 0; direction < Normals.Length; direction++)
        {
            Vector<float> ahead = default;
            Vector<float> behind = default;
            Vector<float> countAhead = default;
            Vector<float> countBehind = default;
            Vector<float> best = default;
            for (int size = 0; size < Radii.Length; size++, ring += 2)
            {
                ahead += around.Sums[ring];
                behind += around.Sums[ring + 1];
                countAhead += around.Counts[ring];
                countBehind += around.Counts[ring + 1];
                Vector<float> first = ahead / countAhead;
                Vector<float> second = behind / countBehind;
                var response =
                    Vector.Abs(first - second)
                    / (first + second)
                    * Vector.SquareRoot(2 * Vector.Min(countAhead, countBehind));
                best = Vector.ConditionalSelect(Vector.GreaterThan(response, best), response, best);
            }

            results[direction] = best;
        }
    }
}
