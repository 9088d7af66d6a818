namespace GeoSarReg.Features;

/// <summary>Statistics of a fixed sample of an image's pixels.</summary>
internal static class Sample
{
    /// <summary>All of a small image is sampled, and of a large one this many tiles a side, evenly spread.</summary>
    private const int TileSide = 192;
    private const int MostTiles = 6;

    /// <summary>Smoothed neighbours say much the same, so only every third pixel of every third row is kept.</summary>
    private const int Stride = 3;

    /// <summary>The rarest class that is looked for covers this share of the image.</summary>
    private const double Rarest = 0.002;

    /// <summary>The values of each plane, at the same pixels, where all planes have data.</summary>
    public static float[][] Of(IImage image, TileScheduler scheduler) =>
        new PixelSample(image, SampleWindows.Disjoint(image.Bounds, TileSide, MostTiles), Stride, scheduler).Complete();

    public static float Median(IEnumerable<float> values) =>
        Sorted(values) is { Length: > 0 } sorted ? sorted[sorted.Length / 2] : float.NaN;

    /// <summary>
    /// The level midway between the median of the lowest class and that of the rest; NaN if there is none.
    /// </summary>
    /// <remarks>
    /// It climbs from the lowest values to the first such level, so it can find a small class, which Otsu's threshold
    /// does not.
    /// </remarks>
    public static float LowestClass(IEnumerable<float> values)
    {
        float[] sorted = Sorted(values);
        for (int split = (int)(2 * Rarest * sorted.Length) + 1; split < sorted.Length; split++)
        {
            float low = sorted[split / 2];
            float high = sorted[(split + sorted.Length) / 2];
            if (sorted[split] >= (low + high) / 2)
            {
                return (low + high) / 2;
            }
        }

        return float.NaN;
    }

    private static float[] Sorted(IEnumerable<float> values)
    {
        float[] sorted = [.. values];
        Array.Sort(sorted);
        return sorted;
    }
}
