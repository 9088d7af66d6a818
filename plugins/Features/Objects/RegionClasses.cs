using System.Numerics.Tensors;

namespace GeoSarReg.Features;

/// <summary>Groups regions by k-means on the dB of their mean intensities.</summary>
internal static class RegionClasses
{
    /// <summary>
    /// Only regions with this many pixels off their borders teach the classes; the means of smaller ones are noisy and
    /// mixed.
    /// </summary>
    private const int LeastInterior = 30;

    private const int Iterations = 20;

    /// <summary>The class of each region, from 1. Region n is at index n − 1.</summary>
    public static int[] Of(Plane regions, int count, IReadOnlyList<Plane> intensity, int classes)
    {
        // For each region, its count of pixels and then the sum of each band.
        double[,] whole = new double[count, intensity.Count + 1];
        double[,] interior = new double[count, intensity.Count + 1];
        foreach (var (x, y, _, _) in regions.Bounds.Tiles(1, 1).Where(at => !float.IsNaN(regions[at.X, at.Y])))
        {
            float own = regions[x, y];
            bool inner = IsInterior(regions, x, y);
            for (int k = 0; k <= intensity.Count; k++)
            {
                float value = k == 0 ? 1 : intensity[k - 1][x, y];
                whole[(int)own - 1, k] += value;
                interior[(int)own - 1, k] += inner ? value : 0;
            }
        }

        float[][] means =
        [
            .. Enumerable.Range(0, count).Select(i => Decibels(interior[i, 0] >= LeastInterior ? interior : whole, i)),
        ];
        float[][] large = [.. means.Where((_, i) => interior[i, 0] >= LeastInterior)];
        float[][] teachers = large.Length > 0 ? large : means;
        float[][] centres = Centres([.. teachers.OrderBy(mean => mean.Sum())], Math.Min(classes, teachers.Length));
        return [.. means.Select(mean => Nearest(centres, mean) + 1)];

        float[] Decibels(double[,] sums, int i) =>
            [.. intensity.Select((_, k) => (float)(10 * Math.Log10(Math.Max(1e-30, sums[i, k + 1] / sums[i, 0]))))];
    }

    /// <summary>
    /// Lloyd's iteration, started from points evenly spread by rank, so that it needs no random draw.
    /// </summary>
    private static float[][] Centres(float[][] points, int count)
    {
        float[][] centres =
        [
            .. Enumerable.Range(0, count).Select(k => points[(int)((k + 0.5) * points.Length / count)]),
        ];
        for (int i = 0; i < Iterations; i++)
        {
            var members = points.ToLookup(point => Nearest(centres, point));
            centres =
            [
                .. centres.Select((centre, k) => members.Contains(k) ? Mean(members[k], centre.Length) : centre),
            ];
        }

        return centres;
    }

    private static bool IsInterior(Plane regions, int x, int y)
    {
        if (x == 0 || y == 0 || x == regions.Width - 1 || y == regions.Height - 1)
        {
            return false;
        }

        float own = regions[x, y];
        return regions[x - 1, y] == own
            && regions[x + 1, y] == own
            && regions[x, y - 1] == own
            && regions[x, y + 1] == own;
    }

    private static float[] Mean(IEnumerable<float[]> points, int bands) =>
        [.. Enumerable.Range(0, bands).Select(band => points.Average(point => point[band]))];

    private static int Nearest(float[][] centres, float[] point) =>
        Enumerable.Range(0, centres.Length).MinBy(k => TensorPrimitives.Distance(centres[k], point));
}
