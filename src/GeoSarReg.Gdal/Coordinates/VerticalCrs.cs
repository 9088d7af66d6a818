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
}
