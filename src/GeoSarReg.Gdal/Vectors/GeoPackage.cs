using GeoSarReg.Gdal.Native;

namespace GeoSarReg.Gdal;

/// <summary>What a GeoPackage holds besides its layers.</summary>
public static class GeoPackage
{
    private const uint OpenUpdate = 0x01;

    /// <summary>Sets a metadata item of the whole file, which <c>ogrinfo</c> and QGIS show.</summary>
    public static void SetMetadata(string path, string key, string value)
    {
        string what = $"'{Path.GetFileName(path)}' cannot be written";
        using var dataset = Ensure.Valid(
            Datasets.TryOpen(path, CoreApi.OpenVector | CoreApi.OpenRaster | OpenUpdate) ?? new(),
            what
        );
        Ensure.Success(CoreApi.GDALSetMetadataItem(dataset.DangerousGetHandle(), key, value, null), what);
        dataset.CloseChecked(what);
    }
}
