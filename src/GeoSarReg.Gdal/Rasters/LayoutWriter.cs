using GeoSarReg.Gdal.Native;
using GeoSarReg.Mapping;
using static GeoSarReg.Gdal.Native.RasterApi;

namespace GeoSarReg.Gdal;

/// <summary>Gives a new dataset everything but its pixels.</summary>
internal static unsafe class LayoutWriter
{
    public static void Write(DatasetHandle dataset, RasterLayout layout, string what)
    {
        WritePlace(dataset, layout, what);
        foreach (var (index, band) in layout.Bands.Index())
        {
            nint handle = GDALGetRasterBand(dataset, index + 1);
            CoreApi.GDALSetDescription(handle, band.Description);
            WriteMetadata(handle, band.Metadata, what);
            if (NoDataOf(layout) is { } noData)
            {
                Ensure.Success(GDALSetRasterNoDataValue(handle, noData), what);
            }

            if (band.Scale != 1 || band.Offset != 0)
            {
                Ensure.Success(GDALSetRasterScale(handle, band.Scale), what);
                Ensure.Success(GDALSetRasterOffset(handle, band.Offset), what);
            }

            if (band.Unit != "")
            {
                Ensure.Success(GDALSetRasterUnitType(handle, band.Unit), what);
            }

            if (band.Colour != BandColour.None)
            {
                Ensure.Success(GDALSetRasterColorInterpretation(handle, (int)band.Colour), what);
            }

            if (band.Palette is not null && layout is { Bands.Count: 1, Type: PixelType.Byte or PixelType.UInt16 })
            {
                WritePalette(handle, band.Palette, what);
            }
        }
    }

    /// <summary>The georeferencing and the metadata, but nothing of the bands.</summary>
    public static void WritePlace(DatasetHandle dataset, RasterLayout layout, string what)
    {
        WriteGeoreferencing(dataset, layout.Georeferencing, what);
        WriteModels(dataset.DangerousGetHandle(), layout.Georeferencing, what);
        WriteMetadata(dataset.DangerousGetHandle(), layout.Metadata, what);
    }

    /// <summary>A GeoTIFF has one no-data value for all bands. Null means that a mask marks the gaps.</summary>
    public static double? NoDataOf(RasterLayout layout) =>
        layout.Bands.Select(band => band.NoData).Distinct().ToList() is [{ } common] && Fits(common, layout.Type)
            ? common
        : layout.IsInteger ? null
        : double.NaN;

    /// <summary>One geotransform or one set of control points, never both.</summary>
    public static void WriteGeoreferencing(DatasetHandle dataset, Georeferencing georeferencing, string what)
    {
        string wkt = georeferencing.Crs?.Wkt ?? "";
        if (georeferencing.GeoTransform is { } transform)
        {
            Ensure.Success(GDALSetGeoTransform(dataset, transform.ToGeoTransform()), what);
            if (wkt != "")
            {
                Ensure.Success(GDALSetProjection(dataset, wkt), what);
            }
        }
        else if (!georeferencing.IsPlacedByModel && georeferencing.ControlPoints.Count > 0)
        {
            byte empty = 0;
            nint none = (nint)(&empty);
            Gcp[] all =
            [
                .. georeferencing.ControlPoints.Select(point => new Gcp(
                    none,
                    none,
                    point.Pixel.X,
                    point.Pixel.Y,
                    point.Ground.X,
                    point.Ground.Y,
                    point.Height
                )),
            ];
            fixed (Gcp* points = all)
            {
                Ensure.Success(GDALSetGCPs(dataset, georeferencing.ControlPoints.Count, points, wkt), what);
            }
        }
    }

    private static void WriteModels(nint dataset, Georeferencing georeferencing, string what)
    {
        if (georeferencing.Rpc is { } rpc)
        {
            Set("RPC", RpcItems.Of(rpc).Select(item => $"{item.Name}={item.Numbers}"));
        }

        if (georeferencing.Geolocation is { } arrays)
        {
            Set(GeolocationArrays.Domain, arrays.ToItems().Select(item => $"{item.Key}={item.Value}"));
        }

        void Set(string domain, IEnumerable<string> items) =>
            Ensure.Success(CoreApi.GDALSetMetadata(dataset, [.. items, null], domain), what);
    }

    private static bool Fits(double value, PixelType type) =>
        type switch
        {
            PixelType.Byte => value is >= 0 and <= byte.MaxValue && double.IsInteger(value),
            PixelType.UInt16 => value is >= 0 and <= ushort.MaxValue && double.IsInteger(value),
            PixelType.Int16 or PixelType.CInt16 => value is >= short.MinValue and <= short.MaxValue
                && double.IsInteger(value),
            PixelType.UInt32 => value is >= 0 and <= uint.MaxValue && double.IsInteger(value) && (float)value == value,
            PixelType.Int32 or PixelType.CInt32 => value is >= int.MinValue and <= int.MaxValue
                && double.IsInteger(value)
                && (float)value == value,
            PixelType.Float32 or PixelType.CFloat32 => !(Math.Abs(value) > float.MaxValue),
            _ => (float)value == value,
        };

    /// <summary>
    /// Statistics describe the pixels that were, and PixelIsPoint was already applied when the geotransform was read.
    /// </summary>
    private static void WriteMetadata(nint item, IReadOnlyDictionary<string, string> metadata, string what)
    {
        foreach (var (key, value) in metadata)
        {
            bool isStale = key.StartsWith("STATISTICS_", StringComparison.OrdinalIgnoreCase) || key == "AREA_OR_POINT";
            if (!isStale)
            {
                Ensure.Success(CoreApi.GDALSetMetadataItem(item, key, value, null), what);
            }
        }
    }

    private static void WritePalette(nint band, IReadOnlyList<Colour> palette, string what)
    {
        const int Rgb = 1;
        nint table = GDALCreateColorTable(Rgb);
        short* entry = stackalloc short[4];
        foreach (var (index, colour) in palette.Index())
        {
            (entry[0], entry[1], entry[2], entry[3]) = (colour.Red, colour.Green, colour.Blue, colour.Alpha);
            GDALSetColorEntry(table, index, entry);
        }

        int code = GDALSetRasterColorTable(band, table);
        GDALDestroyColorTable(table);
        Ensure.Success(code, what);
    }
}
