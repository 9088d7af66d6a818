using System.Runtime.InteropServices;

namespace GeoSarReg.Gdal.Native;

/// <summary>Raw imports for vector data. Layers are owned by their dataset, and a feature owns its geometry.</summary>
internal static partial class VectorApi
{
    public const int NoGeometry = 100;
    public const int FieldInteger = 0,
        FieldReal = 2,
        FieldString = 4,
        FieldInteger64 = 12;

    static VectorApi() => GdalLibrary.Bind();

    [LibraryImport(GdalLibrary.Name)]
    public static partial int GDALDatasetGetLayerCount(DatasetHandle dataset);

    [LibraryImport(GdalLibrary.Name)]
    public static partial nint GDALDatasetGetLayer(DatasetHandle dataset, int index);

    [LibraryImport(GdalLibrary.Name, StringMarshalling = StringMarshalling.Utf8)]
    public static partial nint GDALDatasetCreateLayer(
        DatasetHandle dataset,
        string name,
        nint crs,
        int geometryType,
        string?[] options
    );

    [LibraryImport(GdalLibrary.Name, StringMarshalling = StringMarshalling.Utf8)]
    public static partial nint GDALDatasetExecuteSQL(
        DatasetHandle dataset,
        string statement,
        nint spatialFilter,
        nint dialect
    );

    [LibraryImport(GdalLibrary.Name)]
    public static partial int GDALDatasetStartTransaction(DatasetHandle dataset, int force);

    [LibraryImport(GdalLibrary.Name)]
    public static partial int GDALDatasetCommitTransaction(DatasetHandle dataset);

    [LibraryImport(GdalLibrary.Name)]
    public static partial nint OGR_L_GetName(nint layer);

    [LibraryImport(GdalLibrary.Name)]
    public static partial nint OGR_L_GetSpatialRef(nint layer);

    [LibraryImport(GdalLibrary.Name)]
    public static partial int OGR_L_GetGeomType(nint layer);

    [LibraryImport(GdalLibrary.Name)]
    public static partial int OGR_L_GetExtent(nint layer, [Out] double[] envelope, int force);

    [LibraryImport(GdalLibrary.Name)]
    public static partial void OGR_L_SetSpatialFilter(nint layer, nint geometry);

    [LibraryImport(GdalLibrary.Name)]
    public static partial void OGR_L_SetSpatialFilterRect(
        nint layer,
        double minX,
        double minY,
        double maxX,
        double maxY
    );

    [LibraryImport(GdalLibrary.Name)]
    public static partial void OGR_L_ResetReading(nint layer);

    [LibraryImport(GdalLibrary.Name)]
    public static partial nint OGR_L_GetNextFeature(nint layer);

    [LibraryImport(GdalLibrary.Name)]
    public static partial nint OGR_L_GetLayerDefn(nint layer);

    [LibraryImport(GdalLibrary.Name)]
    public static partial int OGR_L_CreateField(nint layer, nint field, int approximate);

    [LibraryImport(GdalLibrary.Name)]
    public static partial int OGR_L_CreateFeature(nint layer, nint feature);

    [LibraryImport(GdalLibrary.Name)]
    public static partial int OGR_FD_GetFieldCount(nint definition);

    [LibraryImport(GdalLibrary.Name)]
    public static partial nint OGR_FD_GetFieldDefn(nint definition, int index);

    [LibraryImport(GdalLibrary.Name, StringMarshalling = StringMarshalling.Utf8)]
    public static partial nint OGR_Fld_Create(string name, int type);

    [LibraryImport(GdalLibrary.Name)]
    public static partial void OGR_Fld_Destroy(nint field);

    [LibraryImport(GdalLibrary.Name)]
    public static partial nint OGR_Fld_GetNameRef(nint field);

    [LibraryImport(GdalLibrary.Name)]
    public static partial int OGR_Fld_GetType(nint field);

    [LibraryImport(GdalLibrary.Name)]
    public static partial nint OGR_F_Create(nint definition);

    [LibraryImport(GdalLibrary.Name)]
    public static partial void OGR_F_Destroy(nint feature);

    [LibraryImport(GdalLibrary.Name)]
    public static partial nint OGR_F_GetGeometryRef(nint feature);

    [LibraryImport(GdalLibrary.Name)]
    public static partial int OGR_F_SetGeometryDirectly(nint feature, nint geometry);

    [LibraryImport(GdalLibrary.Name)]
    public static partial int OGR_F_IsFieldSetAndNotNull(nint feature, int index);

    [LibraryImport(GdalLibrary.Name)]
    public static partial nint OGR_F_GetFieldAsString(nint feature, int index);

    [LibraryImport(GdalLibrary.Name)]
    public static partial long OGR_F_GetFieldAsInteger64(nint feature, int index);

    [LibraryImport(GdalLibrary.Name)]
    public static partial double OGR_F_GetFieldAsDouble(nint feature, int index);

    [LibraryImport(GdalLibrary.Name, StringMarshalling = StringMarshalling.Utf8)]
    public static partial void OGR_F_SetFieldString(nint feature, int index, string value);

    [LibraryImport(GdalLibrary.Name)]
    public static partial void OGR_F_SetFieldInteger64(nint feature, int index, long value);

    [LibraryImport(GdalLibrary.Name)]
    public static partial void OGR_F_SetFieldDouble(nint feature, int index, double value);

    [LibraryImport(GdalLibrary.Name)]
    public static partial int OGR_G_HasCurveGeometry(nint geometry, int onlyNonLinear);

    [LibraryImport(GdalLibrary.Name)]
    public static partial nint OGR_G_GetLinearGeometry(nint geometry, double stepDegrees, nint options);

    [LibraryImport(GdalLibrary.Name)]
    public static partial void OGR_G_FlattenTo2D(nint geometry);

    [LibraryImport(GdalLibrary.Name)]
    public static partial int OGR_G_Transform(nint geometry, TransformationHandle transformation);

    [LibraryImport(GdalLibrary.Name)]
    public static partial void OGR_G_DestroyGeometry(nint geometry);

    [LibraryImport(GdalLibrary.Name)]
    public static partial int OGR_G_WkbSize(nint geometry);

    [LibraryImport(GdalLibrary.Name)]
    public static partial int OGR_G_ExportToIsoWkb(nint geometry, int littleEndian, [Out] byte[] wkb);

    [LibraryImport(GdalLibrary.Name)]
    public static partial int OGR_G_CreateFromWkb([In] byte[] wkb, nint crs, out nint geometry, int length);
}
