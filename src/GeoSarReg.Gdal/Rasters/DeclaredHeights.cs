using GeoSarReg.Gdal.Native;

namespace GeoSarReg.Gdal;

/// <summary>The vertical datum of formats that declare it outside their coordinate system.</summary>
internal static class DeclaredHeights
{
    /// <summary>The coordinate system with the declared datum added, unless it has one.</summary>
    public static Crs? AddedTo(Crs? crs, DatasetHandle dataset)
    {
        string declared = crs is null ? "" : Declaration(dataset).Replace(" ", "", StringComparison.Ordinal);
        if (declared == "" || VerticalCrs.Split(crs!).Vertical is not null)
        {
            return crs;
        }

        return declared.ToUpperInvariant() switch
        {
            "WGS84" => VerticalCrs.AboveEllipsoid(crs!),
            "EGM96" or "EGM96GEOID" => VerticalCrs.Join(crs!, "EPSG:5773"),
            "EGM2008" or "EGM2008GEOID" or "EGM08" => VerticalCrs.Join(crs!, "EPSG:3855"),
            _ => crs,
        };
    }

    private static string Declaration(DatasetHandle dataset) =>
        Datasets.DriverName(dataset) switch
        {
            "ISCE" => NativeText.Metadata(dataset.DangerousGetHandle(), "ISCE").GetValueOrDefault("reference", ""),

            // SRTM's files have no header, and are above EGM96 by definition. DTED's mean sea level is taken as that.
            "SRTMHGT" or "DTED" => "EGM96",
            "netCDF" => ByCfConventions(dataset),
            _ => "",
        };

    private static string ByCfConventions(DatasetHandle dataset)
    {
        var variable = NativeText.Metadata(RasterApi.GDALGetRasterBand(dataset, 1));
        if (variable.GetValueOrDefault("standard_name") == "height_above_reference_ellipsoid")
        {
            return "WGS84";
        }

        var items = NativeText.Metadata(dataset.DangerousGetHandle());
        string mapping = variable.GetValueOrDefault("grid_mapping", "");
        return items.GetValueOrDefault($"{mapping}#geoid_name")
            ?? items.GetValueOrDefault($"{mapping}#geopotential_datum_name", "");
    }
}
