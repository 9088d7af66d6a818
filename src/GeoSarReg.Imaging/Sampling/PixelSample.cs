namespace GeoSarReg.Imaging;

/// <summary>
/// Pixels from all over an image, few enough to sort. The same image and windows always give the same sample.
/// </summary>
public sealed class PixelSample
{
    /// <param name="windows">Where to look; see <see cref="SampleWindows"/>.</param>
    /// <param name="step">One pixel in this many is kept along each axis of a window.</param>
    /// <param name="keepPatches">Whether to keep the windows' pixels too, for statistics of neighbours.</param>
    public PixelSample(
        IImage image,
        IReadOnlyList<Window> windows,
        int step,
        TileScheduler scheduler,
        bool keepPatches = false
    )
    {
        var parts = scheduler.Map(windows, window => Read(image, window, step, keepPatches));
        Windows = windows;
        Step = step;
        Patches = keepPatches ? [.. parts.Select(part => part.Planes!)] : [];
        Positions = [.. parts.SelectMany(part => part.Positions)];
        Values = new float[image.PlaneCount][];
        for (int plane = 0; plane < Values.Length; plane++)
        {
            List<float> all = new(Positions.Count);
            Array.ForEach(parts, part => all.AddRange(part.Values[plane]));
            Values[plane] = [.. all];
        }

        Flatness = parts.Sum(part => part.EqualNeighbours) / Math.Max(1.0, Positions.Count);
    }

    public IReadOnlyList<Window> Windows { get; }

    /// <summary>The distance between neighbouring samples.</summary>
    public int Step { get; }

    /// <summary>The planes of each window, if they were to be kept.</summary>
    public IReadOnlyList<Plane[]> Patches { get; }

    /// <summary>The sampled pixels at which the first plane has data.</summary>
    public IReadOnlyList<(int X, int Y)> Positions { get; }

    /// <summary>For each plane, its value at each of the <see cref="Positions"/>.</summary>
    public float[][] Values { get; }

    /// <summary>The share of the first plane's pixels that equal their right-hand neighbour.</summary>
    public double Flatness { get; }

    /// <summary>The share of the first plane's data that passes a test; NaN when it has none.</summary>
    public double Share(Predicate<float> test) => (double)Array.FindAll(Values[0], test).Length / Values[0].Length;

    /// <summary>The first plane's finite values, in rising order.</summary>
    public float[] Sorted()
    {
        float[] sorted = Array.FindAll(Values[0], float.IsFinite);
        Array.Sort(sorted);
        return sorted;
    }

    /// <summary>Of the first plane's data; NaN when it has none.</summary>
    public float Median()
    {
        float[] sorted = Sorted();
        return sorted.Length == 0 ? float.NaN : sorted[sorted.Length / 2];
    }

    /// <summary><see cref="Values"/> at only those pixels where every plane is finite.</summary>
    public float[][] Complete()
    {
        int[] kept =
        [
            .. Enumerable
                .Range(0, Positions.Count)
                .Where(i => Array.TrueForAll(Values, plane => float.IsFinite(plane[i]))),
        ];
        return Array.ConvertAll(Values, plane => Array.ConvertAll(kept, i => plane[i]));
    }

    private static Part Read(IImage image, Window window, int step, bool keep)
    {
        var planes = image.Read(window);
        using var pooled = new PlaneSet(keep ? [] : planes);
        List<(int, int)> positions = [];
        var values = Array.ConvertAll(planes, _ => new List<float>());
        int equalNeighbours = 0;
        for (int y = 0; y < window.Height; y += step)
        {
            var row = planes[0].Row(y);
            for (int x = 0; x < row.Length; x += step)
            {
                if (float.IsNaN(row[x]))
                {
                    continue;
                }

                if (x + 1 < row.Length && row[x] == row[x + 1])
                {
                    equalNeighbours++;
                }

                positions.Add((window.X + x, window.Y + y));
                for (int i = 0; i < planes.Length; i++)
                {
                    values[i].Add(planes[i][x, y]);
                }
            }
        }

        return new(keep ? planes : null, positions, values, equalNeighbours);
    }

    private sealed record Part(
        Plane[]? Planes,
        List<(int X, int Y)> Positions,
        List<float>[] Values,
        int EqualNeighbours
    );
}
