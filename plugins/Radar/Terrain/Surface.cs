using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace GeoSarReg.Radar;

/// <summary>
/// Heights between the centres of a DEM's cells. Positions are the whole DEM's, so that the result does not depend on
/// the part that was read.
/// </summary>
internal readonly record struct Surface(Plane Heights, int Left, int Top)
{
    /// <summary>The cell's own height.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public float Nearest(double x, double y)
    {
        int column = double.ConvertToIntegerNative<int>(x) - Left,
            row = double.ConvertToIntegerNative<int>(y) - Top;
        return Heights[Math.Clamp(column, 0, Heights.Width - 1), Math.Clamp(row, 0, Heights.Height - 1)];
    }

    /// <summary>
    /// On the bilinear facet. NaN unless all four cells have heights, since half a slope would be a wrong one.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Facet(double x, double y)
    {
        var (column, row, u, v) = Split(x, y);
        if ((uint)column >= (uint)(Heights.Width - 1) || (uint)row >= (uint)(Heights.Height - 1))
        {
            return double.NaN;
        }

        double a = Heights[column, row],
            c = Heights[column, row + 1];
        double upper = a + u * (Heights[column + 1, row] - a),
            lower = c + u * (Heights[column + 1, row + 1] - c);
        return upper + v * (lower - upper);
    }

    /// <summary>On the facet, and from the cells that have heights beside a void or the edge.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Bilinear(double x, double y)
    {
        double height = Facet(x, y);
        return double.IsNaN(height) ? Resampler.Bilinear(Heights, x - Left, y - Top) : height;
    }

    /// <summary>
    /// By Keys' cubic convolution, which does not cut ridges and fill valleys as a facet does. Beside a void or the
    /// edge it is bilinear.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public float Smooth(double x, double y)
    {
        var (column, row, u, v) = Split(x, y);
        float height = float.NaN;
        if (column > 0 && row > 0 && column < Heights.Width - 2 && row < Heights.Height - 2)
        {
            var down = Weights((float)v);
            var mixed =
                Four(column, row - 1) * down[0]
                + Four(column, row) * down[1]
                + Four(column, row + 1) * down[2]
                + Four(column, row + 2) * down[3];
            height = Vector128.Sum(mixed * Weights((float)u));
        }

        return float.IsNaN(height) ? Resampler.Bilinear(Heights, x - Left, y - Top) : height;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<float> Weights(float t) =>
        (
            (Vector128.Create(-0.5f, 1.5f, -1.5f, 0.5f) * t + Vector128.Create(1, -2.5f, 2, -0.5f)) * t
            + Vector128.Create(-0.5f, 0, 0.5f, 0)
        ) * t
        + Vector128.Create(0, 1f, 0, 0);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vector128<float> Four(int column, int row) => Vector128.LoadUnsafe(ref Heights[column - 1, row]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (int Column, int Row, double U, double V) Split(double x, double y)
    {
        double wholeX = Math.Floor(x - 0.5),
            wholeY = Math.Floor(y - 0.5);
        return (
            double.ConvertToIntegerNative<int>(wholeX) - Left,
            double.ConvertToIntegerNative<int>(wholeY) - Top,
            x - 0.5 - wholeX,
            y - 0.5 - wholeY
        );
    }
}
