using System.Numerics;
using System.Runtime.CompilerServices;
using MathNet.Numerics;

namespace GeoSarReg.Features;

/// <summary>
/// Touzi, Lopes and Bousquet (1988): one minus the least ratio of the mean intensities of two halves of a square
/// window, over four directions.
/// </summary>
/// <remarks>
/// Beside no-data and the border the halves are smaller, and the contrast is reduced by as much as its noise has grown.
/// </remarks>
internal sealed class Touzi : Detector
{
    /// <summary>
    /// The four directions share pixels, and fire as often as this many independent ones: about 3.3 at a rate of 1e-2,
    /// and 3.8 at 1e-4.
    /// </summary>
    private const double IndependentTests = 3.5;

    /// <summary>
    /// The window without its centre is 16 sectors: the rays at multiples of 45°, and the wedges between them. A half
    /// is 7 in a row.
    /// </summary>
    private const int Sectors = 16;

    private readonly Offset[][] sectors;
    private readonly float half;

    public Touzi(int radius)
    {
        var window = Stencil.Square(radius);
        Reach = radius;
        half = radius * (2 * radius + 1);
        sectors = new Offset[Sectors][];
        for (int sector = 0; sector < Sectors; sector++)
        {
            sectors[sector] = Array.FindAll(window, at => at != default && SectorOf(at) == sector);
        }
    }

    public override int Reach { get; }

    public override int Directions => 4;

    /// <remarks>
    /// The ratio of two means of n looks each has Fisher's distribution, and either may be the smaller.
    /// </remarks>
    public override double ThresholdIn(Clutter clutter)
    {
        var window = Stencil.Square(Reach);
        double[] looks =
        [
            .. Normals(Directions).Select(normal => half * clutter.LooksBetween(OnSide(normal, 1), OnSide(normal, -1))),
        ];
        return 1
            - clutter.Ratio(IndependentTests, ratio =>
                looks.Average(n => 2 * SpecialFunctions.BetaRegularized(n, n, ratio / (1 + ratio)))
            );

        Offset[] OnSide(Point2 normal, int side) => Array.FindAll(window, at => Side(at, normal) == side);
    }

    public override void Apply(Plane input, ReadOnlySpan<Plane> output) =>
        Stencil.Apply(input, output, Detect, sectors);

    private static int SectorOf(Offset at)
    {
        double eighths = Math.Round(4 * double.Atan2Pi(at.Y, at.X) + 8, 9);
        return (int)(Math.Floor(eighths) + Math.Ceiling(eighths)) % Sectors;
    }

    /// <summary>The sum of the seven sectors around one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> Half(ReadOnlySpan<Vector<float>> parts, int middle) =>
        parts[(middle - 3) & 15]
        + parts[(middle - 2) & 15]
        + (parts[(middle - 1) & 15] + parts[middle & 15])
        + (parts[(middle + 1) & 15] + parts[(middle + 2) & 15] + parts[(middle + 3) & 15]);

    /// <summary>From (a − b) / (a + b) to 1 − min(a / b, b / a), with its sign.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> ToStrength(Vector<float> contrast) =>
        (contrast + contrast) / (Vector<float>.One + Vector.Abs(contrast));

    /// <summary>
    /// (a − b) / (a + b) of the means of the half around a sector and of the opposite one; zero where that is
    /// undefined.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vector<float> Contrast(ReadOnlySpan<Vector<float>> sums, in Neighbours around, int sector)
    {
        var a = Vector.MaxNative(Half(sums, sector), default);
        var b = Vector.MaxNative(Half(sums, sector + Sectors / 2), default);
        var contrast = (a - b) / (a + b);
        if (around.NearGaps)
        {
            // Both shares are exactly one for a whole window, which then gives the same bits as it does away from gaps.
            var counts = around.Counts[..Sectors];
            Vector<float> ahead = Half(counts, sector) / half;
            Vector<float> behind = Half(counts, sector + Sectors / 2) / half;
            contrast =
                (a * behind - b * ahead)
                / (a * behind + b * ahead)
                * Vector.SquareRoot(2 * ahead * behind / (ahead + behind));
        }

        return contrast & Vector.AsVectorSingle(Vector.Equals(contrast, contrast));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Detect(in Neighbours around, Span<Vector<float>> results)
    {
        var sums = around.Sums[..Sectors];
        Vector<float> right = Contrast(sums, around, 0);
        Vector<float> downRight = Contrast(sums, around, 2);
        Vector<float> down = Contrast(sums, around, 4);
        Vector<float> downLeft = Contrast(sums, around, 6);
        var straight = Vector.MaxNative(Vector.Abs(right), Vector.Abs(down));
        var diagonal = Vector.MaxNative(Vector.Abs(downRight), Vector.Abs(downLeft));
        results[Strength] = ToStrength(Vector.MaxNative(straight, diagonal));
        if (results.Length > NormalY)
        {
            results[NormalX] = right + (downRight - downLeft) * MathF.Sqrt(0.5f);
            results[NormalY] = down + (downRight + downLeft) * MathF.Sqrt(0.5f);
        }

        if (results.Length > FirstResponse)
        {
            results[FirstResponse] = ToStrength(right);
            results[FirstResponse + 1] = ToStrength(downRight);
            results[FirstResponse + 2] = ToStrength(down);
            results[FirstResponse + 3] = ToStrength(downLeft);
        }
    }
}
