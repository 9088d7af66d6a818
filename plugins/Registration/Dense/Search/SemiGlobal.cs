using System.Numerics.Tensors;

namespace GeoSarReg.Registering;

/// <summary>
/// Gives each cell of a grid the label that scores well and is near its neighbours', after Hirschmüller (2008).
/// </summary>
/// <remarks>
/// Scores are held cell by cell, in rows. Paths run along rows and columns and may turn once, so that every cell hears
/// from every other.
/// </remarks>
/// <param name="stepCost">What a step of one label between neighbours costs a path, in the units of the scores.</param>
internal sealed class SemiGlobal(int columns, int rows, int labels, float stepCost)
{
    /// <summary>The labels, and the sum of their scores less the cost of their steps.</summary>
    public (int[] Labels, double Total) Solve(float[] scores)
    {
        float[] across = Blend(scores, Sweep(scores, alongRows: true)),
            down = Blend(scores, Sweep(scores, alongRows: false)),
            sum = Sweep(across, alongRows: false);
        foreach (float[] part in new[] { Sweep(down, alongRows: true), across, down })
        {
            TensorPrimitives.Add(sum, part, sum);
        }

        int[] chosen =
        [
            .. Enumerable
                .Range(0, columns * rows)
                .Select(cell => TensorPrimitives.IndexOfMax(sum.AsSpan(cell * labels, labels))),
        ];
        double total = 0;
        for (int cell = 0; cell < chosen.Length; cell++)
        {
            int steps =
                (cell % columns > 0 ? Math.Abs(chosen[cell] - chosen[cell - 1]) : 0)
                + (cell >= columns ? Math.Abs(chosen[cell] - chosen[cell - columns]) : 0);
            total += scores[cell * labels + chosen[cell]] - stepCost / 2 * steps;
        }

        return (chosen, total);
    }

    /// <summary>A cell's own scores with half of what it heard, since each path is counted in both orders.</summary>
    private static float[] Blend(float[] scores, float[] heard)
    {
        TensorPrimitives.MultiplyAdd(heard, 0.5f, scores, heard);
        return heard;
    }

    /// <summary>
    /// For each cell and label, the best that the paths from both ends of its row or column can score on their way to
    /// it.
    /// </summary>
    private float[] Sweep(float[] scores, bool alongRows)
    {
        var (lines, length, between, along) = alongRows ? (rows, columns, columns, 1) : (columns, rows, 1, columns);
        float[] heard = new float[scores.Length],
            path = new float[labels];
        for (int run = 0; run < 2 * lines; run++)
        {
            Array.Clear(path);
            for (int i = 0; i < length; i++)
            {
                int first = (run / 2 * between + (run % 2 == 0 ? i : length - 1 - i) * along) * labels;
                for (int label = 0; label < labels; label++)
                {
                    heard[first + label] += path[label];
                    path[label] += scores[first + label];
                }

                AllowSteps(path);
            }
        }

        return heard;
    }

    private void AllowSteps(float[] path)
    {
        for (int label = 1; label < path.Length; label++)
        {
            path[label] = float.MaxNative(path[label], path[label - 1] - stepCost);
        }

        for (int label = path.Length - 2; label >= 0; label--)
        {
            path[label] = float.MaxNative(path[label], path[label + 1] - stepCost);
        }
    }
}
