using System.Globalization;
using GeoSarReg.Gdal.Native;
using NetTopologySuite.IO;
using static GeoSarReg.Gdal.Native.VectorApi;

namespace GeoSarReg.Gdal;

/// <summary>
/// Writes layers to a new file, whose extension chooses the format. Fields and the geometry type come from the
/// features.
/// </summary>
public static class VectorWriter
{
    /// <summary>Throws if GDAL writes no vector format with this extension.</summary>
    public static void Check(string path) => DriverFor(path);

    public static void Write(string path, params IReadOnlyList<Layer> layers)
    {
        string what = $"'{Path.GetFileName(path)}' cannot be written";
        nint driver = DriverFor(path);
        CoreApi.CPLErrorReset();
        using var dataset = Ensure.Valid(CoreApi.GDALCreate(driver, path, 0, 0, 0, 0, [null]), what);
        bool inTransaction = GDALDatasetStartTransaction(dataset, force: 0) == 0;
        foreach (var layer in layers)
        {
            WriteLayer(dataset, layer, what);
        }

        if (inTransaction && GDALDatasetCommitTransaction(dataset) != 0)
        {
            // SQLite rolls back by itself when it runs out of space, and GDAL then only says that there is nothing to
            // commit.
            throw new GdalException($"{Ensure.Error(what).Message}; check whether the disk is full");
        }

        dataset.CloseChecked(what);
        FreeSpace.Check(path, what);
    }

    private static nint DriverFor(string path) =>
        Datasets.WritingDriver(null, path, "DCAP_VECTOR")
        ?? throw new GdalException(
            $"'{Path.GetFileName(path)}' has no extension of a vector format; use .gpkg, .geojson or .shp"
        );

    private static void WriteLayer(DatasetHandle dataset, Layer layer, string what)
    {
        Feature[] features = [.. layer.Read()];
        int geometryType = features.Select(feature => (int)feature.Geometry.OgcGeometryType).Distinct().ToList()
            is [var only]
            ? only
            : 0;
        string driver = Datasets.DriverName(dataset);

        // GeoJSON can name a system only by its EPSG code. Without one, every reader takes it to be in degrees.
        using var toDegrees =
            driver == "GeoJSON" && layer.Crs is { HasEpsgCode: false } ? new Proj(layer.Crs, Crs.Wgs84) : null;
        var written = toDegrees is null ? layer.Crs : Crs.Wgs84;
        using var crs = written is null ? null : Crs.Open(written.Wkt);

        string?[] options = driver switch
        {
            // A Shapefile is Latin-1 unless told otherwise, which turns other letters into question marks.
            "ESRI Shapefile" => ["ENCODING=UTF-8", null],

            // A table would have no geometry at all.
            "CSV" => ["GEOMETRY=AS_WKT", null],
            _ => [null],
        };
        nint handle = Ensure.NotNull(
            GDALDatasetCreateLayer(dataset, layer.Name, crs?.DangerousGetHandle() ?? 0, geometryType, options),
            what
        );
        var fields = features
            .SelectMany(feature => feature.Attributes)
            .ToLookup(attribute => attribute.Key, attribute => attribute.Value);
        foreach (var values in fields)
        {
            nint field = OGR_Fld_Create(values.Key, FieldType(values));
            int code = OGR_L_CreateField(handle, field, approximate: 1);
            OGR_Fld_Destroy(field);
            Ensure.Success(code, what);
        }

        var wkb = new WKBWriter();
        foreach (var feature in features)
        {
            byte[] bytes = wkb.Write(feature.Geometry);
            Ensure.Success(OGR_G_CreateFromWkb(bytes, 0, out nint geometry, bytes.Length), what);
            nint row = OGR_F_Create(OGR_L_GetLayerDefn(handle));
            foreach (var (index, field) in fields.Index())
            {
                SetField(row, index, feature.Attributes.GetValueOrDefault(field.Key));
            }

            int code = toDegrees?.Apply(geometry) ?? 0;
            code |= OGR_F_SetGeometryDirectly(row, geometry);
            code |= OGR_L_CreateFeature(handle, row);
            OGR_F_Destroy(row);
            Ensure.Success(code, what);
        }
    }

    /// <summary>
    /// The narrowest that holds all of the values, since GDAL would silently cut a fraction or a text down to an
    /// integer.
    /// </summary>
    private static int FieldType(IEnumerable<object> values) =>
        values.Any(value => value is string) ? FieldString
        : values.Any(value => value is double or float) ? FieldReal
        : FieldInteger64;

    private static void SetField(nint row, int index, object? value)
    {
        switch (value)
        {
            case null:
                break;
            case string text:
                OGR_F_SetFieldString(row, index, text);
                break;
            case double or float:
                OGR_F_SetFieldDouble(row, index, Convert.ToDouble(value, CultureInfo.InvariantCulture));
                break;
            default:
                OGR_F_SetFieldInteger64(row, index, Convert.ToInt64(value, CultureInfo.InvariantCulture));
                break;
        }
    }
}
