using System.Runtime.InteropServices;

namespace GeoSarReg.Gdal.Native;

/// <summary>Raw imports for errors, settings, drivers and datasets. A list of strings must end with a null.</summary>
internal static unsafe partial class CoreApi
{
    public const uint OpenRaster = 0x02,
        OpenVector = 0x04,
        OpenVerbose = 0x40;

    static CoreApi() => GdalLibrary.Bind();

    [LibraryImport(GdalLibrary.Name)]
    public static partial void GDALAllRegister();

    [LibraryImport(GdalLibrary.Name, StringMarshalling = StringMarshalling.Utf8)]
    public static partial nint GDALVersionInfo(string request);

    [LibraryImport(GdalLibrary.Name)]
    public static partial nint CPLSetErrorHandler(nint handler);

    [LibraryImport(GdalLibrary.Name)]
    public static partial void CPLErrorReset();

    [LibraryImport(GdalLibrary.Name)]
    public static partial int CPLGetLastErrorType();

    [LibraryImport(GdalLibrary.Name)]
    public static partial nint CPLGetLastErrorMsg();

    [LibraryImport(GdalLibrary.Name, StringMarshalling = StringMarshalling.Utf8)]
    public static partial void CPLSetConfigOption(string key, string? value);

    [LibraryImport(GdalLibrary.Name, StringMarshalling = StringMarshalling.Utf8)]
    public static partial nint CPLGetConfigOption(string key, nint fallback);

    [LibraryImport(GdalLibrary.Name)]
    public static partial void GDALSetCacheMax64(long bytes);

    [LibraryImport(GdalLibrary.Name)]
    public static partial void CPLHTTPSetFetchCallback(
        delegate* unmanaged<nint, nint, nint, nint, nint, nint, nint, nint> fetch,
        nint state
    );

    [LibraryImport(GdalLibrary.Name)]
    public static partial nint VSICalloc(nuint count, nuint size);

    [LibraryImport(GdalLibrary.Name)]
    public static partial void VSIFree(nint memory);

    [LibraryImport(GdalLibrary.Name)]
    public static partial void CSLDestroy(nint list);

    [LibraryImport(GdalLibrary.Name)]
    public static partial int GDALGetDriverCount();

    [LibraryImport(GdalLibrary.Name)]
    public static partial nint GDALGetDriver(int index);

    [LibraryImport(GdalLibrary.Name, StringMarshalling = StringMarshalling.Utf8)]
    public static partial nint GDALGetDriverByName(string name);

    [LibraryImport(GdalLibrary.Name)]
    public static partial nint GDALGetDatasetDriver(DatasetHandle dataset);

    [LibraryImport(GdalLibrary.Name, StringMarshalling = StringMarshalling.Utf8)]
    public static partial DatasetHandle GDALOpenEx(string path, uint flags, nint drivers, nint options, nint siblings);

    [LibraryImport(GdalLibrary.Name, StringMarshalling = StringMarshalling.Utf8)]
    public static partial DatasetHandle GDALCreate(
        nint driver,
        string path,
        int width,
        int height,
        int bands,
        int type,
        string?[] options
    );

    [LibraryImport(GdalLibrary.Name)]
    public static partial void GDALClose(nint dataset);

    [LibraryImport(GdalLibrary.Name)]
    public static partial nint GDALGetFileList(DatasetHandle dataset);

    [LibraryImport(GdalLibrary.Name)]
    public static partial nint GDALGetDescription(nint item);

    [LibraryImport(GdalLibrary.Name, StringMarshalling = StringMarshalling.Utf8)]
    public static partial void GDALSetDescription(nint item, string text);

    [LibraryImport(GdalLibrary.Name, StringMarshalling = StringMarshalling.Utf8)]
    public static partial nint GDALGetMetadata(nint item, string? domain);

    [LibraryImport(GdalLibrary.Name, StringMarshalling = StringMarshalling.Utf8)]
    public static partial nint GDALGetMetadataItem(nint item, string key, string? domain);

    [LibraryImport(GdalLibrary.Name, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int GDALSetMetadataItem(nint item, string key, string value, string? domain);

    [LibraryImport(GdalLibrary.Name, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int GDALSetMetadata(nint item, string?[] items, string domain);
}
