using System.Xml.Linq;
using GeoSarReg.Gdal.Native;
using GeoSarReg.Imaging;

namespace GeoSarReg.Gdal;

/// <summary>
/// Copies a file's pixels bit for bit under new georeferencing. Planes could not: they round to single precision, and
/// forget which value stood for no data.
/// </summary>
public static class RasterCopy
{
    /// <summary>Whether the raster shows one file's bands just as they are stored.</summary>
    public static bool IsPossible(Raster raster) =>
        raster.Pixels is DatasetReader reader && reader.Shows(raster.Layout);

    /// <summary>Writes a raster for which that holds, with the georeferencing and the metadata of its layout.</summary>
    /// <param name="noData">To declare for bands that declare none.</param>
    public static void Write(string path, Raster raster, double? noData, RasterFormat format, TileScheduler scheduler)
    {
        string what = $"'{Path.GetFileName(path)}' cannot be written";
        var (driver, name, options) = format.Resolve(path);
        RasterWriter.AddTiffDefaults(options, name, raster.Layout, scheduler);
        if (name == "GTiff")
        {
            options.TryAdd("TILED", "YES");
        }

        using var view = Unplaced(((DatasetReader)raster.Pixels).OpenedAs, what);
        LayoutWriter.WritePlace(view, raster.Layout, what);
        for (int number = 1; noData is { } value && number <= RasterApi.GDALGetRasterCount(view); number++)
        {
            Ensure.Success(RasterApi.GDALSetRasterNoDataValue(RasterApi.GDALGetRasterBand(view, number), value), what);
        }

        RasterWriter.Convert(view, path, driver, options, scheduler);
    }

    /// <summary>The XML of a VRT that shows a dataset.</summary>
    /// <param name="change">Applied to the VRT first.</param>
    internal static unsafe XElement Describe(DatasetHandle original, string what, Action<DatasetHandle>? change = null)
    {
        using var copy = Ensure.Valid(
            RasterApi.GDALCreateCopy(CoreApi.GDALGetDriverByName("VRT"), "", original, 0, [null], null, 0),
            what
        );
        change?.Invoke(copy);
        return XElement.Parse(NativeText.ListOf(CoreApi.GDALGetMetadata(copy.DangerousGetHandle(), "xml:VRT"))[0]);
    }

    /// <summary>
    /// A VRT of the bands alone. The C API cannot remove georeferencing, and what is stale would win.
    /// </summary>
    private static DatasetHandle Unplaced(string source, string what)
    {
        using var original = Ensure.Valid(Datasets.OpenAs(source, CoreApi.OpenRaster), what);
        var xml = Describe(original, what);
        xml.Elements()
            .Where(element => element.Name.LocalName is "GeoTransform" or "SRS" or "GCPList" or "Metadata")
            .Remove();
        return Ensure.Valid(Datasets.OpenAs(xml.ToString(), CoreApi.OpenRaster), what);
    }
}
