using GeoSarReg.Gdal.Native;

namespace GeoSarReg.Gdal;

/// <summary>What a coordinate system says about heights.</summary>
/// <param name="Name">Of the vertical system and its datum; null for heights above the ellipsoid.</param>
public sealed record VerticalCrs(string? Name, double MetresPerUnit)
{
    /// <summary>The horizontal system, and the vertical one if there is one.</summary>
    public static (Crs Horizontal, VerticalCrs? Vertical) Split(Crs crs)
    {
        using var handle = Crs.Open(crs.Wkt);
        if (CrsApi.OSRGetAxesCount(handle) < 3)
        {
            return (crs, null);
        }

        string name = Text("VERT_CS"),
            datum = Text("VERT_DATUM");
        VerticalCrs vertical =
            name == "" ? new(null, 1) : new($"{name} ({datum})", CrsApi.OSRGetTargetLinearUnits(handle, "VERT_CS", 0));
        Ensure.Success(CrsApi.OSRDemoteTo2D(handle, 0), $"{crs} has no horizontal part");
        return (
            Crs.From(handle.DangerousGetHandle()) ?? throw new GdalException($"{crs} has no horizontal part"),
            vertical
        );

        string Text(string node) => NativeText.Of(CrsApi.OSRGetAttrValue(handle, node, 0));
    }

    internal static Crs AboveEllipsoid(Crs horizontal)
    {
        using var handle = Crs.Open(horizontal.Wkt);
        Ensure.Success(CrsApi.OSRPromoteTo3D(handle, 0), $"{horizontal} cannot take heights");
        return Crs.From(handle.DangerousGetHandle())!;
    }

    /// <param name="vertical">The code of a vertical system.</param>
    internal static Crs Join(Crs horizontal, string vertical)
    {
        using var plane = Crs.Open(horizontal.Wkt);
        using var heights = Crs.Open(vertical);
        using var both = CrsApi.OSRNewSpatialReference(0);
        string name = $"{NameOf(plane)} + {NameOf(heights)}";
        Ensure.Success(CrsApi.OSRSetCompoundCS(both, name, plane, heights), $"{horizontal} cannot take heights");
        return Crs.From(both.DangerousGetHandle())!;

        static string NameOf(CrsHandle crs) => NativeText.Of(CrsApi.OSRGetName(crs.DangerousGetHandle()));
    }
}
