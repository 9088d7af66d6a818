namespace GeoSarReg.Features;

/// <summary>Merges pixels into regions of one mean intensity, cheapest first.</summary>
/// <remarks>
/// A merger costs the log-likelihood that it loses under Gamma speckle, and gains a price for each pixel of the border
/// that it removes. The price rises in steps, so that regions stay compact while they are too small for their means to
/// be sure.
/// </remarks>
internal sealed class RegionMerging
{
    private const int PriceSteps = 6;

    /// <summary>A region this many times as large as another hardly changes by merging with it.</summary>
    private const int MuchLarger = 8;

    private readonly IReadOnlyList<Plane> intensity;
    private readonly double[] looks;
    private readonly int[] parent;
    private readonly int[] size;

    /// <summary>For each region, the sum of each band.</summary>
    private readonly double[] sums;

    /// <summary>
    /// For each region, the last round in which it was merged, and in which it lost its best partner.
    /// </summary>
    private readonly int[] merged;
    private readonly int[] waiting;

    /// <summary>
    /// Lists of borders, for finding those that have become one: each region's first, counted from one, and each
    /// border's next.
    /// </summary>
    private readonly int[] first;
    private readonly int[] next;

    private readonly Border[] borders;
    private readonly float[] costs;
    private int borderCount;
    private int round;

    private RegionMerging(IReadOnlyList<Plane> intensity, double[] looks)
    {
        this.intensity = intensity;
        this.looks = looks;
        int width = intensity[0].Width;
        int count = width * intensity[0].Height;
        parent = [.. Enumerable.Range(0, count)];
        size = new int[count];
        sums = new double[count * looks.Length];
        merged = new int[count];
        waiting = new int[count];
        first = new int[count];
        next = new int[2 * count];
        borders = new Border[2 * count];
        costs = new float[2 * count];
        for (int i = 0; i < count; i++)
        {
            size[i] = 1;
            for (int band = 0; band < looks.Length; band++)
            {
                sums[i * looks.Length + band] = Math.Max(intensity[band].Values[i], 1e-30);
                size[i] = float.IsFinite(intensity[band].Values[i]) ? size[i] : 0;
            }

            Join(i % width > 0 ? i - 1 : -1, i);
            Join(i - width, i);
        }

        void Join(int a, int b)
        {
            if (a >= 0 && size[a] > 0 && size[b] > 0)
            {
                borders[borderCount++] = new(a, b, 1, 0);
            }
        }
    }

    /// <summary>Each pixel's region, numbered from 1 in the order of the rows; NaN where a band has no data.</summary>
    /// <param name="price">The log-likelihood for each of its pixels that a border must explain to be kept.</param>
    public static Plane Segment(
        IReadOnlyList<Plane> intensity,
        double[] looks,
        double price,
        int leastSize,
        CancellationToken cancellation
    )
    {
        var regions = new RegionMerging(intensity, looks);
        for (int step = 1; step <= PriceSteps + 1; step++)
        {
            // One round at each lower price is enough to order the mergers; the last two run to the end.
            double stepPrice = price * Math.Min(1, Math.Pow((double)step / PriceSteps, 2));
            while (regions.Round(stepPrice, step > PriceSteps ? leastSize : 0) && step >= PriceSteps)
            {
                cancellation.ThrowIfCancellationRequested();
            }
        }

        return regions.Numbered();
    }

    private Plane Numbered()
    {
        int[] numbers = new int[parent.Length];
        int count = 0;
        int width = intensity[0].Width;
        return Plane.Generate(width, intensity[0].Height, (x, y) =>
        {
            int root = Root(y * width + x);
            if (size[root] == 0)
            {
                return float.NaN;
            }

            if (numbers[root] == 0)
            {
                numbers[root] = ++count;
            }

            return numbers[root];
        });
    }

    /// <summary>Merges each region at most once, so that every cost is current. Returns whether any was.</summary>
    private bool Round(double price, int leastSize)
    {
        // The lists of borders are not in use now, so their memory holds the order of those that are due.
        int[] order = next;
        int due = 0;
        for (int i = 0; i < borderCount; i++)
        {
            ref var border = ref borders[i];
            if (merged[border.A] == round || merged[border.B] == round)
            {
                border.Cost = (float)(Loss(border.A, border.B) / border.Length);
            }

            if (border.Cost < price || Math.Min(size[border.A], size[border.B]) < leastSize)
            {
                costs[due] = border.Cost;
                order[due++] = i;
            }
        }

        Array.Sort(costs, order, 0, due);
        round++;
        foreach (int index in order.AsSpan(0, due))
        {
            var (a, b, _, _) = borders[index];

            // A region whose best partner is taken waits. A much larger one may go on.
            var (large, small) = size[a] >= size[b] ? (a, b) : (b, a);
            bool smallIsFree = merged[small] < round && waiting[small] < round;
            bool largeIsFree = merged[large] < round || size[large] > MuchLarger * size[small];
            if (parent[large] == large && smallIsFree && largeIsFree)
            {
                parent[small] = large;
                size[large] += size[small];
                merged[a] = merged[b] = round;
                for (int band = 0; band < looks.Length; band++)
                {
                    sums[large * looks.Length + band] += sums[small * looks.Length + band];
                }
            }

            waiting[small] = size[small] > 4 ? round : 0;
        }

        Regroup();
        return due > 0;
    }

    /// <summary>Drops the borders inside regions, and joins those that now lie between the same two.</summary>
    private void Regroup()
    {
        int kept = 0;
        foreach (var border in borders.AsSpan(0, borderCount))
        {
            int one = Root(border.A);
            int other = Root(border.B);
            int a = Math.Min(one, other);
            int b = Math.Max(one, other);
            if (a == b)
            {
                continue;
            }

            // The smaller region has the shorter list.
            ref int head = ref first[size[a] <= size[b] ? a : b];
            int same = head - 1;
            while (same >= 0 && (borders[same].A != a || borders[same].B != b))
            {
                same = next[same];
            }

            if (same >= 0)
            {
                borders[same].Length += border.Length;
            }
            else
            {
                borders[kept] = border with { A = a, B = b };
                next[kept] = head - 1;
                head = ++kept;
            }
        }

        borderCount = kept;
        foreach (var border in borders.AsSpan(0, kept))
        {
            first[border.A] = first[border.B] = 0;
        }
    }

    /// <summary>Σ L · (n · ln m − n₁ · ln m₁ − n₂ · ln m₂) over the bands, for the means m.</summary>
    private double Loss(int a, int b)
    {
        double loss = 0;
        for (int band = 0; band < looks.Length; band++)
        {
            double one = sums[a * looks.Length + band];
            double other = sums[b * looks.Length + band];
            double mean = (one + other) / (size[a] + size[b]);
            loss +=
                looks[band] * (size[a] * Math.Log(mean * size[a] / one) + size[b] * Math.Log(mean * size[b] / other));
        }

        return loss;
    }

    private int Root(int i)
    {
        while (parent[i] != i)
        {
            parent[i] = parent[parent[i]];
            i = parent[i];
        }

        return i;
    }

    /// <param name="Cost">The loss for each of its pixels. It holds until one of the regions is merged.</param>
    private record struct Border(int A, int B, int Length, float Cost);
}
