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

    /// <summary>In level pixels at the ends of a line: the steps in which the pose is turned and stretched.</summary>
    private static readonly double[] TiltSteps = [4, 2, 1];

    /// <summary>The best path under the volume's own pose. Its score is what it gains over no shift.</summary>
    /// <param name="stepCost">
    /// Of a pixel's change from one line of tiles to the next, in a tile's standard deviations.
    /// </param>
    public static RoughField Find(ShiftVolume volume, bool byLines, float stepCost) =>
        Find(volume, byLines, stepCost, tilt: default);

    /// <summary>
    /// The same with the best turn and stretch of the lines, which a stiff pose of a bent image misses.
    /// </summary>
    /// <inheritdoc cref="Find(ShiftVolume, bool, float)" path="/param"/>
    public static RoughField FindWithPose(ShiftVolume volume, bool byLines, float stepCost, TileScheduler scheduler)
    {
        var best = (Tilt: default(Point2), Field: Find(volume, byLines, stepCost));
        foreach (double step in TiltSteps)
        {
            var middle = best.Tilt;
            var around = new Box(-step, -step, step, step).Grid(3).Where(offset => offset.Length > 0);
            var trials = scheduler.Map([.. around.Select(offset => middle + offset)], tilt =>
                (Tilt: tilt, Field: Find(volume, byLines, stepCost, tilt))
            );
            best = trials.Prepend(best).MaxBy(trial => trial.Field.Score);
        }

        return best.Field;
    }

    /// <param name="tilt">The shift of a line's end against its middle, in level pixels.</param>
    private static RoughField Find(ShiftVolume volume, bool byLines, float stepCost, Point2 tilt)
    {
        int count = byLines ? volume.Rows : volume.Columns;
        float[][] totals = [.. Enumerable.Range(0, count).Select(_ => new float[ShiftVolume.Size])];
        double unshifted = 0;
        for (int tile = 0; tile < volume.Count; tile++)
        {
            var place = volume.PlaceOf(tile);
            float[] total = totals[byLines ? tile / volume.Columns : tile % volume.Columns];
            ShiftVolume.AddShifted(volume.Surface(tile), tilt * (byLines ? place.X : place.Y), total);
            unshifted += volume.Surface(tile)[ShiftVolume.IndexOf(0, 0)];
        }

        // Forwards, each line's total becomes that of the best path up to it.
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

        var correction = volume.Correction(default, byLines ? tilt : default, byLines ? default : tilt);
        var toTiles = volume.ToTiles;
        double step = volume.Step;
        return new(correction, ShiftAt, TensorPrimitives.Max<float>(totals[^1]) - unshifted);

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
        for (int row = 1; row < Side; row++)
        {
            StepFrom(best.AsSpan((row - 1) * Stride, Side), best.AsSpan(row * Stride, Side), cost);
        }

        for (int row = Side - 2; row >= 0; row--)
        {
            StepFrom(best.AsSpan((row + 1) * Stride, Side), best.AsSpan(row * Stride, Side), cost);
        }

        // The rows advance together, so that no step waits for the one before it.
        for (int column = 1; column < Side; column++)
        {
            StepAcross(best, column - 1, column, cost);
        }

        for (int column = Side - 2; column >= 0; column--)
        {
            StepAcross(best, column + 1, column, cost);
        }

        return best;
    }

    private static void StepFrom(ReadOnlySpan<float> from, Span<float> row, float cost)
    {
        for (int i = 0; i < row.Length; i++)
        {
            row[i] = float.MaxNative(row[i], from[i] - cost);
        }
    }

    private static void StepAcross(float[] best, int from, int to, float cost)
    {
        for (int first = 0; first < Side * Stride; first += Stride)
        {
            best[first + to] = float.MaxNative(best[first + to], best[first + from] - cost);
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
