namespace GeoSarReg.Features;

/// <summary>
/// Finds the brightness that parts water from land by how steep the image is at each brightness: flat inside water, and
/// steep on its shore.
/// </summary>
/// <remarks>
/// A threshold from the histogram misses a few ponds among many fields. Steepness does not depend on how much water
/// there is.
/// </remarks>
internal static class Shoreline
{
    private const int Levels = 50;

    /// <summary>A shore is this many times as steep as the water, and as the land where that is smooth too.</summary>
    private const double Rise = 1.5;

    /// <summary>The levels tried, as shares of the pixels that are darker.</summary>
    private const double Darkest = 0.001;
    private const double Brightest = 0.97;

    /// <summary>
    /// A smooth class that covers more than this, and has darker lines in it, is farmland with roads.
    /// </summary>
    private const double MostWithDarkerLines = 0.6;

    /// <summary>−∞ if the image has no such level.</summary>
    /// <param name="brightness">Smoothed, in dB.</param>
    public static float Level(IImage brightness, TileScheduler scheduler)
    {
        float[][] sample = Sample.Of(new FilteredImage(brightness, 1, 2, WithSlope), scheduler);
        float[] values = sample[0];
        float[] slopes = sample[1];
        if (values.Length < Levels)
        {
            return float.NegativeInfinity;
        }

        Array.Sort(values, slopes);
        float from = values[(int)(Darkest * values.Length)];
        float step = (values[(int)(Brightest * values.Length)] - from) / Levels;
        double[] steepness =
        [
            .. Enumerable
                .Range(0, Levels)
                .Select(k => slopes[Rank(k - 1.2f)..Rank(k + 1.2f)].DefaultIfEmpty(float.NaN).Average()),
        ];
        int shore = Enumerable.Range(1, Levels - 1).FirstOrDefault(k => !IsFlat(k));
        bool hasRange = step > 0;
        if (shore == 0 || !hasRange || IsFarmlandWithRoads())
        {
            return float.NegativeInfinity;
        }

        // Between water and smooth land the steepest level is the shore. Rough land never flattens out, and begins
        // where the steepness does.
        for (int k = shore, steepest = shore; k < Levels; k++)
        {
            steepest = steepness[k] > steepness[steepest] || double.IsNaN(steepness[steepest]) ? k : steepest;
            if (steepness[k] * Rise < steepness[steepest])
            {
                return from + steepest * step;
            }
        }

        return from + shore * step;

        bool IsFlat(int level) => steepness[level] <= Rise * Flattest(level);

        bool IsFarmlandWithRoads() =>
            Rank(shore) > MostWithDarkerLines * values.Length && steepness[0] > 2 * Flattest(shore);

        int Rank(float level)
        {
            int at = Array.BinarySearch(values, from + level * step);
            return at < 0 ? ~at : at;
        }

        double Flattest(int below) =>
            steepness[..below].Where(double.IsFinite).DefaultIfEmpty(double.PositiveInfinity).Min();
    }

    private static void WithSlope(Plane[] input, Plane[] output, Window tile)
    {
        var plane = input[0];
        for (int y = 0; y < tile.Height; y++)
        {
            for (int x = 0; x < tile.Width; x++)
            {
                output[0][x, y] = plane[x + 1, y + 1];
                output[1][x, y] = float.Hypot(
                    plane[x + 2, y + 1] - plane[x, y + 1],
                    plane[x + 1, y + 2] - plane[x + 1, y]
                );
            }
        }
    }
}
