using System.Buffers;
using System.Numerics;
using System.Runtime.CompilerServices;

namespace GeoSarReg.Registering;

/// <summary>
/// Gives each cell of a grid the label that scores well and is near its neighbours', after Hirschmüller (2008).
/// </summary>
/// <remarks>
/// Scores are held cell by cell, in rows. Each lane of a vector is a problem of its own. Paths run along rows and
/// columns and may turn once, so that every cell hears from every other.
/// </remarks>
/// <param name="stepCost">What a step of one label between neighbours costs a path, in the units of the scores.</param>
internal sealed class SemiGlobal(int columns, int rows, int labels, float stepCost)
{
    private readonly int size = columns * rows * labels;

    /// <summary>For each lane, the labels, and the sum of their scores less the cost of their steps.</summary>
    public (int[] Labels, double Total)[] Solve(Vector<float>[] scores)
    {
        var pool = ArrayPool<Vector<float>>.Shared;
        var sum = pool.Rent(size);
        var blended = pool.Rent(size);
        sum.AsSpan(0, size).Clear();
        foreach (bool alongRows in (bool[])[true, false])
        {
            // A cell's own scores with half of what it heard, since each path is counted in both orders.
            scores.AsSpan(0, size).CopyTo(blended);
            Sweep(scores, alongRows, share: 0.5f, blended);
            Sweep(blended, !alongRows, share: 1, sum);
            Add(blended, sum);
        }

        var chosen = BestLabels(sum);
        pool.Return(sum);
        pool.Return(blended);
        return [.. Enumerable.Range(0, Vector<float>.Count).Select(lane => Answer(scores, chosen, lane))];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Add(Vector<float>[] values, Vector<float>[] sum)
    {
        for (int i = 0; i < size; i++)
        {
            sum[i] += values[i];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Vector<int>[] BestLabels(Vector<float>[] sum)
    {
        var chosen = new Vector<int>[columns * rows];
        for (int cell = 0; cell < chosen.Length; cell++)
        {
            var best = sum[cell * labels];
            for (int label = 1; label < labels; label++)
            {
                var isBetter = Vector.GreaterThan(sum[cell * labels + label], best);
                chosen[cell] = Vector.ConditionalSelect(isBetter, new Vector<int>(label), chosen[cell]);
                best = Vector.MaxNative(best, sum[cell * labels + label]);
            }
        }

        return chosen;
    }

    private (int[] Labels, double Total) Answer(Vector<float>[] scores, Vector<int>[] all, int lane)
    {
        int[] chosen = Array.ConvertAll(all, lanes => lanes[lane]);
        double total = 0;
        for (int cell = 0; cell < chosen.Length; cell++)
        {
            int across = cell % columns > 0 ? Math.Abs(chosen[cell] - chosen[cell - 1]) : 0;
            int down = cell >= columns ? Math.Abs(chosen[cell] - chosen[cell - columns]) : 0;
            total += scores[cell * labels + chosen[cell]][lane] - stepCost / 2 * (across + down);
        }

        return (chosen, total);
    }

    /// <summary>
    /// Adds, for each cell and label, a share of the best that the paths from both ends of its row or column can score
    /// on their way to it.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Sweep(Vector<float>[] scores, bool alongRows, float share, Vector<float>[] heard)
    {
        var (lines, length, between, along) = alongRows ? (rows, columns, columns, 1) : (columns, rows, 1, columns);
        var path = new Vector<float>[labels];
        var cost = new Vector<float>(stepCost);
        for (int run = 0; run < 2 * lines; run++)
        {
            Array.Clear(path);
            for (int i = 0; i < length; i++)
            {
                int first = (run / 2 * between + (run % 2 == 0 ? i : length - 1 - i) * along) * labels;
                var best = new Vector<float>(float.MinValue);
                for (int label = 0; label < path.Length; label++)
                {
                    heard[first + label] += path[label] * share;
                    best = Vector.MaxNative(path[label] + scores[first + label], best - cost);
                    path[label] = best;
                }

                for (int label = path.Length - 2; label >= 0; label--)
                {
                    best = Vector.MaxNative(path[label], best - cost);
                    path[label] = best;
                }
            }
        }
    }
}
