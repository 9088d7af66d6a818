using System.Numerics.Tensors;

namespace GeoSarReg.Registering;

/// <summary>
/// Finds a shift that depends on the line alone, or on the column: the best path through the sums of the tiles'
/// surfaces along each.
/// </summary>
internal static class FlightSearch
{
    private const int Stride = ShiftVolume.Stride,
        Side = ShiftVolume.Side;

    /// <summary>
    /// The shift at each place of the ground, in image pixels, and what the path gains over no shift.
    /// </summary>
    /// <param name="stepCost">
    /// Of a pixel's change from one line of tiles to the next, in a tile's standard deviations.
    /// </param>
    public static (Func<Point2, Point2> ShiftAt, double Gain) Find(ShiftVolume volume, bool byLines, float stepCost)
    {
        int count = byLines ? volume.Rows : volume.Columns;
        float[][] totals = [.. Enumerable.Range(0, count).Select(_ => new float[ShiftVolume.Size])];
        for (int tile = 0; tile < volume.Count; tile++)
        {
            float[] total = totals[byLines ? tile / volume.Columns : tile % volume.Columns];
            TensorPrimitives.Add(total, volume.Surface(tile), total);
        }

        // Forwards, each line's total becomes that of the best path up to it.
        const int Unshifted = ShiftVolume.Reach * Stride + ShiftVolume.Reach;
        double unshifted = totals.Sum(total => total[Unshifted]);
        for (int line = 1; line < count; line++)
        {
            TensorPrimitives.Add(totals[line], AllowSteps(totals[line - 1], stepCost), totals[line]);
        }

        var path = new Point2[count];
        path[^1] = Best(totals[^1], default, 0);
        for (int line = count - 2; line >= 0; line--)
        {
            path[line] = Best(totals[line], path[line + 1], stepCost);
        }

        var toTiles = volume.ToTiles;
        double step = volume.Step;
        return (ShiftAt, TensorPrimitives.Max<float>(totals[^1]) - unshifted);

        Point2 ShiftAt(Point2 ground)
        {
            var onTiles = toTiles.Apply(ground);
            double line = Math.Clamp(byLines ? onTiles.Y : onTiles.X, 0, count - 1);
            var before = path[(int)line];
            return (before + (path[(int)Math.Ceiling(line)] - before) * (line % 1)) * step;
        }
    }

    /// <summary>For each shift, the best total from which it can be reached, less the cost of getting there.</summary>
    private static float[] AllowSteps(float[] totals, float cost)
    {
        float[] best = [.. totals];
        for (int i = 0; i < Side; i++)
        {
            Spread(i * Stride, 1);
        }

        for (int i = 0; i < Side; i++)
        {
            Spread(i, Stride);
        }

        return best;

        void Spread(int first, int stride)
        {
            int last = first + (Side - 1) * stride;
            for (int at = first + stride; at <= last; at += stride)
            {
                best[at] = Math.Max(best[at], best[at - stride] - cost);
            }

            for (int at = last - stride; at >= first; at -= stride)
            {
                best[at] = Math.Max(best[at], best[at + stride] - cost);
            }
        }
    }

    /// <summary>The shift from which the next one is best reached.</summary>
    private static Point2 Best(float[] totals, Point2 next, float cost)
    {
        Point2 best = default;
        double most = double.NegativeInfinity;
        for (int y = 0; y < Side; y++)
        {
            for (int x = 0; x < Side; x++)
            {
                var shift = new Point2(x - ShiftVolume.Reach, y - ShiftVolume.Reach);
                double total =
                    totals[y * Stride + x] - cost * (Math.Abs(shift.X - next.X) + Math.Abs(shift.Y - next.Y));
                if (total > most)
                {
                    most = total;
                    best = shift;
                }
            }
        }

        return best;
    }
}
