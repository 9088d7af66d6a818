using System.Runtime.InteropServices;

namespace GeoSarReg.Gdal.Native;

/// <summary>Raw imports for coordinate systems and PROJ's transformations.</summary>
internal static partial class CrsApi
{
    public const int EastNorthOrder = 0;

    static CrsApi() => GdalLibrary.Bind();

    [LibraryImport(GdalLibrary.Name)]
    public static partial nint OSRGetPROJSearchPaths();

    [LibraryImport(GdalLibrary.Name, StringMarshalling = StringMarshalling.Utf8)]
    public static partial void OSRSetPROJSearchPaths(string?[] folders);

    [LibraryImport(GdalLibrary.Name)]
    public static partial CrsHandle OSRNewSpatialReference(nint wkt);

    [LibraryImport(GdalLibrary.Name)]
    public static partial void OSRRelease(nint crs);

    [LibraryImport(GdalLibrary.Name, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int OSRSetFromUserInput(CrsHandle crs, string text);

    [LibraryImport(GdalLibrary.Name)]
    public static partial void OSRSetAxisMappingStrategy(CrsHandle crs, int strategy);

    [LibraryImport(GdalLibrary.Name, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int OSRExportToWktEx(nint crs, out nint wkt, string?[] options);

    [LibraryImport(GdalLibrary.Name)]
    public static partial nint OSRGetName(nint crs);

    [LibraryImport(GdalLibrary.Name)]
    public static partial nint OSRGetAuthorityName(nint crs, nint key);

    [LibraryImport(GdalLibrary.Name)]
    public static partial nint OSRGetAuthorityCode(nint crs, nint key);

    [LibraryImport(GdalLibrary.Name)]
    public static partial int OSRIsGeographic(nint crs);

    [LibraryImport(GdalLibrary.Name)]
    public static partial int OSRIsProjected(nint crs);

    [LibraryImport(GdalLibrary.Name)]
    public static partial int OSRIsSame(CrsHandle first, CrsHandle second);

    [LibraryImport(GdalLibrary.Name)]
    public static partial double OSRGetLinearUnits(nint crs, nint name);

    [LibraryImport(GdalLibrary.Name)]
    public static partial int OSRDemoteTo2D(CrsHandle crs, nint name);

    [LibraryImport(GdalLibrary.Name)]
    public static partial int OSRPromoteTo3D(CrsHandle crs, nint name);

    [LibraryImport(GdalLibrary.Name, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int OSRSetCompoundCS(CrsHandle crs, string name, CrsHandle horizontal, CrsHandle vertical);

    [LibraryImport(GdalLibrary.Name, StringMarshalling = StringMarshalling.Utf8)]
    public static partial nint OSRGetAttrValue(CrsHandle crs, string node, int child);

    [LibraryImport(GdalLibrary.Name)]
    public static partial int OSRGetAxesCount(CrsHandle crs);

    [LibraryImport(GdalLibrary.Name, StringMarshalling = StringMarshalling.Utf8)]
    public static partial double OSRGetTargetLinearUnits(CrsHandle crs, string node, nint name);

    [LibraryImport(GdalLibrary.Name)]
    public static partial TransformationHandle OCTNewCoordinateTransformation(CrsHandle source, CrsHandle target);

    [LibraryImport(GdalLibrary.Name)]
    public static partial void OCTDestroyCoordinateTransformation(nint transformation);

    [LibraryImport(GdalLibrary.Name)]
    public static partial int OCTTransformEx(
        TransformationHandle transformation,
        int count,
        [In, Out] double[] x,
        [In, Out] double[] y,
        nint z,
        [Out] int[] succeeded
    );

    [LibraryImport(GdalLibrary.Name)]
    public static partial int OCTTransformEx(
        TransformationHandle transformation,
        int count,
        ref double x,
        ref double y,
        ref double z,
        out int succeeded
    );
}
