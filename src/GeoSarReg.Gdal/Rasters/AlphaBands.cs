using GeoSarReg.Gdal.Native;
using GeoSarReg.Imaging;
using static GeoSarReg.Gdal.Native.RasterApi;

namespace GeoSarReg.Gdal;

/// <summary>Tells an alpha band from data that is only tagged so, as GDAL tags the last of four 8-bit bands.</summary>
internal static unsafe class AlphaBands
{
    private const int Alpha = 6;

    private const int PatchSide = 32,
        PatchesPerSide = 4;

    /// <summary>A picture has more values than this, and most pixels of an alpha band are clear or opaque.</summary>
    private const int MostOpacities = 16;

    /// <summary>A band that stays under this would leave the image all but invisible: it has codes or angles.</summary>
    private const int LeastOpacity = 64;

    private static readonly string[] AlphaWords = ["alpha", "opacity", "transparen"];

    /// <summary>Whether a band does nothing but say which pixels have data.</summary>
    public static bool IsOnlyAlpha(DatasetHandle dataset, int number)
    {
        nint band = GDALGetRasterBand(dataset, number);
        if (number == 1 || !IsTagged(band))
        {
            return false;
        }

        string name = NameOf(band);
        return name == ""
            ? !HoldsData(dataset, band)
            : AlphaWords.Any(word => name.Contains(word, StringComparison.OrdinalIgnoreCase));
    }

    /// <summary>
    /// Whether GDAL would mask the other bands by one that is read as data. Sentinel Hub's dataMask is rightly both.
    /// </summary>
    public static bool HidesData(DatasetHandle dataset, int[] bandNumbers)
    {
        nint last = GDALGetRasterBand(dataset, bandNumbers[^1]);
        return IsTagged(last) && !NameOf(last).Equals("dataMask", StringComparison.OrdinalIgnoreCase);
    }

    private static bool IsTagged(nint band) => GDALGetRasterColorInterpretation(band) == Alpha;

    private static string NameOf(nint band) => NativeText.Of(CoreApi.GDALGetDescription(band));

    /// <summary>Only a TIFF gets the tag without being asked. Pixels that cannot be read are reported later.</summary>
    private static bool HoldsData(DatasetHandle dataset, nint band)
    {
        const int Bytes = (int)PixelType.Byte;
        if (GDALGetRasterDataType(band) != Bytes || Datasets.DriverName(dataset) is not ("GTiff" or "VRT"))
        {
            return false;
        }

        var image = new Window(0, 0, GDALGetRasterXSize(dataset), GDALGetRasterYSize(dataset));
        List<byte> values = [];
        byte* patch = stackalloc byte[PatchSide * PatchSide];
        foreach (var (x, y, width, height) in SampleWindows.Spread(image, PatchSide, PatchesPerSide))
        {
            if (GDALRasterIO(band, Read, x, y, width, height, patch, width, height, Bytes, 0, 0) == 0)
            {
                values.AddRange(new ReadOnlySpan<byte>(patch, width * height));
            }
        }

        values.RemoveAll(value => value == 0);
        int opaque = values.Count(value => value == byte.MaxValue);
        bool isPicture = 2 * opaque < values.Count && values.Distinct().Count() > MostOpacities;

        // Zeros and ones say which pixels have data.
        return isPicture || values.DefaultIfEmpty().Max() is > 1 and < LeastOpacity;
    }
}
