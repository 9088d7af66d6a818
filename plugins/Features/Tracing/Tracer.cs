using System.Runtime.InteropServices;

namespace GeoSarReg.Features;

/// <summary>
/// Links crests into chains with hysteresis: a chain starts at a strong crest and runs on through weak ones.
/// </summary>
/// <remarks>The crests are sorted first, so the chains do not depend on the tiles that they were found in.</remarks>
internal sealed class Tracer
{
    /// <summary>
    /// A chain runs on down to this share of the threshold, which speckle exceeds at a few pixels in a hundred.
    /// </summary>
    public const double WeakShare = 0.75;

    /// <summary>The cosine of the sharpest turn between neighbours, 55°. A sharper one is another feature.</summary>
    private const double LeastAlignment = 0.57;

    /// <summary>Speckle knocks single pixels out of a crest, so a chain may skip one.</summary>
    private const int LongestStep = 2;

    private readonly List<Crest> crests;
    private readonly long[] keys;
    private readonly bool[] taken;

    public Tracer(List<Crest> crests)
    {
        this.crests = crests;
        keys = [.. crests.Select(crest => Key(crest.X, crest.Y))];
        taken = new bool[crests.Count];
        keys.AsSpan().Sort(CollectionsMarshal.AsSpan(crests));
    }

    /// <summary>
    /// Those crests of a tile that a chain could come to: from a strong one, or from another tile. The rest, which are
    /// most, need not be held.
    /// </summary>
    public static List<Crest> Reachable(List<Crest> found, Window tile, double threshold)
    {
        var inner = tile.Grow(-LongestStep);
        var steps = Stencil.Square(LongestStep);
        List<Crest> kept = [];
        Dictionary<long, Crest> weak = [];
        foreach (var crest in found)
        {
            if (crest.Strength > threshold || inner.Intersect(new(crest.X, crest.Y, 1, 1)).IsEmpty)
            {
                kept.Add(crest);
            }
            else
            {
                weak[Key(crest.X, crest.Y)] = crest;
            }
        }

        for (int i = 0; i < kept.Count; i++)
        {
            foreach (var step in steps)
            {
                if (weak.Remove(Key(kept[i].X + step.X, kept[i].Y + step.Y), out var next))
                {
                    kept.Add(next);
                }
            }
        }

        return kept;
    }

    /// <summary>The chains, from the strongest down. One that runs into another, or into itself, ends on it.</summary>
    public IEnumerable<List<Crest>> Chains(double threshold)
    {
        var strong = Enumerable.Range(0, crests.Count).Where(i => crests[i].Strength > threshold);
        foreach (int seed in strong.OrderByDescending(i => crests[i].Strength))
        {
            if (!taken[seed])
            {
                taken[seed] = true;
                var along = new Point2(-crests[seed].NormalY, crests[seed].NormalX);
                List<Crest> chain = [];
                Follow(seed, -along, chain);
                chain.Reverse();
                chain.Add(crests[seed]);
                Follow(seed, along, chain);
                yield return chain;
            }
        }
    }

    private static long Key(int x, int y) => ((long)y << 32) + x;

    private void Follow(int at, Point2 heading, List<Crest> chain)
    {
        for (int next = Next(crests[at], heading); next >= 0; next = Next(crests[next], heading))
        {
            chain.Add(crests[next]);
            if (taken[next])
            {
                return;
            }

            var along = new Point2(-crests[next].NormalY, crests[next].NormalX);
            heading = along.Dot(heading) < 0 ? -along : along;
            taken[next] = true;
        }
    }

    /// <summary>The crest ahead that is nearest and turns least, or −1.</summary>
    private int Next(Crest from, Point2 heading)
    {
        int best = -1;
        double least = double.PositiveInfinity;
        for (int y = from.Y - LongestStep; y <= from.Y + LongestStep; y++)
        {
            int found = Array.BinarySearch(keys, Key(from.X - LongestStep, y));
            for (int i = found < 0 ? ~found : found; i < keys.Length && keys[i] <= Key(from.X + LongestStep, y); i++)
            {
                var step = crests[i].Position - from.Position;
                double alignment = Math.Abs(crests[i].Normal.Dot(from.Normal));
                double cost = step.Length + Math.Abs(step.Dot(from.Normal)) + 1 - alignment;
                if (alignment > LeastAlignment && step.Dot(heading) > LeastAlignment * step.Length && cost < least)
                {
                    best = i;
                    least = cost;
                }
            }
        }

        return best;
    }
}
