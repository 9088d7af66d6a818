namespace GeoSarReg.Registering;

/// <summary>
/// Tells a DEM from a picture. Matched as a picture, a DEM's ridges would be laid on the slopes beside them.
/// </summary>
internal static class DemRecognition
{
    private const int PatchSide = 64,
        PatchesPerSide = 5;

    /// <summary>
    /// The mean square difference between pixels grows with their distance. From 1 to 4 px, and again from 4 to 16,
    /// terrain's grows by more than these factors. A picture's, even an enlarged one's, levels off.
    /// </summary>
    private const double LeastNearGrowth = 6,
        LeastFarGrowth = 3.5;

    /// <summary>In metres: reflectances and indices span less.</summary>
    private const float LeastSpan = 20;

    private static readonly string[] Names = ["dem", "dtm", "dsm", "elevation", "height", "heights", "altitude"];

    /// <summary>Why a raster is taken for a DEM; null if it is not.</summary>
    public static string? Reason(Raster raster, TileScheduler scheduler)
    {
        var layout = raster.Layout;
        if (
            layout.Bands is not [{ Palette: null } band]
            || layout.IsComplex
            || layout.Type == PixelType.Byte
            || layout.Georeferencing is not { GeoTransform: not null }
        )
        {
            return null;
        }

        if (
            band.Description.ToLowerInvariant().Split([' ', '_', '-']).Intersect(Names).Any()
            || (band.Unit.Trim() != "" && HeightUnits.Metres(band.Unit) is not null)
        )
        {
            return "its band says that it holds heights";
        }

        var sample = new PixelSample(
            raster.Pixels,
            SampleWindows.Spread(raster.Pixels.Bounds, PatchSide, PatchesPerSide),
            step: 4,
            scheduler,
            keepPatches: true
        );
        float[] sorted = sample.Sorted();
        if (sorted.Length == 0)
        {
            return null;
        }

        float low = sorted[sorted.Length / 50];
        float high = sorted[^(1 + sorted.Length / 50)];
        bool hasHeights = low >= Dem.Lowest && high <= Dem.Highest && high - low >= LeastSpan;
        double middle = hasHeights ? Variogram(sample, 4) : 0;
        bool isTerrain =
            hasHeights
            && middle > LeastNearGrowth * Variogram(sample, 1)
            && Variogram(sample, 16) > LeastFarGrowth * middle;
        return isTerrain ? "its values are as smooth as terrain" : null;
    }

    private static double Variogram(PixelSample sample, int lag)
    {
        double sum = 0;
        long count = 0;
        foreach (var plane in sample.Patches.Select(planes => planes[0]))
        {
            for (int y = 0; y + lag < plane.Height; y += 2)
            {
                for (int x = 0; x + lag < plane.Width; x += 2)
                {
                    double across = plane[x + lag, y] - plane[x, y];
                    double down = plane[x, y + lag] - plane[x, y];
                    if (double.IsFinite(across + down))
                    {
                        sum += across * across + down * down;
                        count++;
                    }
                }
            }
        }

        return sum / count;
    }
}
