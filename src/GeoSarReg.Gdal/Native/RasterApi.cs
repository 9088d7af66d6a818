using System.Runtime.InteropServices;

namespace GeoSarReg.Gdal.Native;

/// <summary>Raw imports for rasters. Bands are owned by their dataset.</summary>
internal static unsafe partial class RasterApi
{
    public const int Read = 0,
        Write = 1;
    public const int MaskAllValid = 0x01,
        MaskPerDataset = 0x02,
        MaskAlpha = 0x04,
        MaskNoData = 0x08;

    static RasterApi() => GdalLibrary.Bind();

    [LibraryImport(GdalLibrary.Name)]
    public static partial int GDALGetRasterXSize(DatasetHandle dataset);

    [LibraryImport(GdalLibrary.Name)]
    public static partial int GDALGetRasterYSize(DatasetHandle dataset);

    [LibraryImport(GdalLibrary.Name)]
    public static partial int GDALGetRasterCount(DatasetHandle dataset);

    [LibraryImport(GdalLibrary.Name)]
    public static partial nint GDALGetRasterBand(DatasetHandle dataset, int number);

    [LibraryImport(GdalLibrary.Name)]
    public static partial int GDALGetGeoTransform(DatasetHandle dataset, [Out] double[] transform);

    [LibraryImport(GdalLibrary.Name)]
    public static partial int GDALSetGeoTransform(DatasetHandle dataset, [In] double[] transform);

    [LibraryImport(GdalLibrary.Name)]
    public static partial nint GDALGetSpatialRef(DatasetHandle dataset);

    [LibraryImport(GdalLibrary.Name, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int GDALSetProjection(DatasetHandle dataset, string wkt);

    [LibraryImport(GdalLibrary.Name)]
    public static partial int GDALGetGCPCount(DatasetHandle dataset);

    [LibraryImport(GdalLibrary.Name)]
    public static partial Gcp* GDALGetGCPs(DatasetHandle dataset);

    [LibraryImport(GdalLibrary.Name)]
    public static partial nint GDALGetGCPSpatialRef(DatasetHandle dataset);

    [LibraryImport(GdalLibrary.Name, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int GDALSetGCPs(DatasetHandle dataset, int count, Gcp* points, string wkt);

    [LibraryImport(GdalLibrary.Name)]
    public static partial int GDALCreateDatasetMaskBand(DatasetHandle dataset, int flags);

    [LibraryImport(GdalLibrary.Name, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int GDALValidateCreationOptions(nint driver, string?[] options);

    [LibraryImport(GdalLibrary.Name, StringMarshalling = StringMarshalling.Utf8)]
    public static partial DatasetHandle GDALCreateCopy(
        nint driver,
        string path,
        DatasetHandle source,
        int strict,
        string?[] options,
        delegate* unmanaged<double, nint, nint, int> progress,
        nint state
    );

    [LibraryImport(GdalLibrary.Name)]
    public static partial int GDALGetRasterDataType(nint band);

    [LibraryImport(GdalLibrary.Name)]
    public static partial int GDALGetDataTypeSizeBytes(int type);

    [LibraryImport(GdalLibrary.Name)]
    public static partial int GDALDataTypeIsComplex(int type);

    [LibraryImport(GdalLibrary.Name)]
    public static partial void GDALGetBlockSize(nint band, out int width, out int height);

    [LibraryImport(GdalLibrary.Name)]
    public static partial double GDALGetRasterNoDataValue(nint band, out int declared);

    [LibraryImport(GdalLibrary.Name)]
    public static partial int GDALSetRasterNoDataValue(nint band, double value);

    [LibraryImport(GdalLibrary.Name)]
    public static partial double GDALGetRasterScale(nint band, nint declared);

    [LibraryImport(GdalLibrary.Name)]
    public static partial int GDALSetRasterScale(nint band, double scale);

    [LibraryImport(GdalLibrary.Name)]
    public static partial double GDALGetRasterOffset(nint band, nint declared);

    [LibraryImport(GdalLibrary.Name)]
    public static partial int GDALSetRasterOffset(nint band, double offset);

    [LibraryImport(GdalLibrary.Name)]
    public static partial nint GDALGetRasterUnitType(nint band);

    [LibraryImport(GdalLibrary.Name, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int GDALSetRasterUnitType(nint band, string unit);

    [LibraryImport(GdalLibrary.Name)]
    public static partial int GDALGetRasterColorInterpretation(nint band);

    [LibraryImport(GdalLibrary.Name)]
    public static partial int GDALSetRasterColorInterpretation(nint band, int interpretation);

    [LibraryImport(GdalLibrary.Name)]
    public static partial nint GDALGetRasterColorTable(nint band);

    [LibraryImport(GdalLibrary.Name)]
    public static partial int GDALSetRasterColorTable(nint band, nint table);

    [LibraryImport(GdalLibrary.Name)]
    public static partial nint GDALCreateColorTable(int interpretation);

    [LibraryImport(GdalLibrary.Name)]
    public static partial void GDALDestroyColorTable(nint table);

    [LibraryImport(GdalLibrary.Name)]
    public static partial int GDALGetColorEntryCount(nint table);

    [LibraryImport(GdalLibrary.Name)]
    public static partial short* GDALGetColorEntry(nint table, int index);

    [LibraryImport(GdalLibrary.Name)]
    public static partial void GDALSetColorEntry(nint table, int index, short* entry);

    [LibraryImport(GdalLibrary.Name)]
    public static partial int GDALGetMaskFlags(nint band);

    [LibraryImport(GdalLibrary.Name)]
    public static partial nint GDALGetMaskBand(nint band);

    [LibraryImport(GdalLibrary.Name)]
    public static partial int GDALRasterIO(
        nint band,
        int direction,
        int x,
        int y,
        int width,
        int height,
        void* buffer,
        int bufferWidth,
        int bufferHeight,
        int type,
        int pixelSpace,
        int lineSpace
    );

    [LibraryImport(GdalLibrary.Name)]
    public static partial int GDALWriteBlock(nint band, int column, int row, void* block);

    [LibraryImport(GdalLibrary.Name)]
    public static partial void GDALCopyWords(
        void* source,
        int sourceType,
        int sourceStride,
        void* destination,
        int destinationType,
        int destinationStride,
        int count
    );

    /// <summary>GDAL_GCP, whose layout has not changed since GDAL 1.</summary>
    [StructLayout(LayoutKind.Sequential)]
    public readonly record struct Gcp(nint Id, nint Info, double Pixel, double Line, double X, double Y, double Z);
}
