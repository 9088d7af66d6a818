using System.Numerics;
using System.Runtime.CompilerServices;

namespace GeoSarReg.Speckle;

/// <summary>
/// The median of the data in a window, by a sorting network, which has no branches and so vectorises.
/// </summary>
internal sealed class Median(int radius)
{
    private readonly Offset[] window = Stencil.Square(radius);
    private readonly (int Low, int High)[] network = Network((2 * radius + 1) * (2 * radius + 1));

    public void Apply(Plane input, Plane output) => Stencil.Apply(input, [output], Filter);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Filter(in Neighbours around, Span<Vector<float>> results)
    {
        // Gaps become +∞ and −∞ in turn, which leaves the median of the data in the middle.
        Span<Vector<float>> values = stackalloc Vector<float>[window.Length];
        var filler = new Vector<float>(float.PositiveInfinity);
        for (int i = 0; i < window.Length; i++)
        {
            var gap = Vector.Equals(around.Valid(window[i]), Vector<float>.Zero);
            values[i] = Vector.ConditionalSelect(gap, filler, around.Value(window[i]));
            filler = Vector.ConditionalSelect(gap, -filler, filler);
        }

        foreach (var (low, high) in network)
        {
            Vector<float> a = values[low];
            Vector<float> b = values[high];
            values[low] = Vector.MinNative(a, b);
            values[high] = Vector.MaxNative(a, b);
        }

        int middle = window.Length / 2;
        results[0] = Vector.ConditionalSelect(
            Vector.LessThan(filler, Vector<float>.Zero),
            (values[middle - 1] + values[middle]) * 0.5f,
            values[middle]
        );
    }

    /// <summary>
    /// Batcher's odd-even merge sort, less the exchanges that cannot reach the middle value or the one below it.
    /// </summary>
    private static (int Low, int High)[] Network(int count)
    {
        Stack<(int Low, int High)> all = [];
        Stack<(int Low, int High)> kept = [];
        for (int run = 1; run < count; run *= 2)
        {
            for (int gap = run; gap > 0; gap /= 2)
            {
                for (int low = gap % run; low + gap < count; low++)
                {
                    if ((low - gap % run) / gap % 2 == 0 && low / (2 * run) == (low + gap) / (2 * run))
                    {
                        all.Push((low, low + gap));
                    }
                }
            }
        }

        HashSet<int> needed = [count / 2 - 1, count / 2];
        foreach (var (low, high) in all.Where(pair => needed.Contains(pair.Low) || needed.Contains(pair.High)))
        {
            needed.UnionWith([low, high]);
            kept.Push((low, high));
        }

        return [.. kept];
    }
}
