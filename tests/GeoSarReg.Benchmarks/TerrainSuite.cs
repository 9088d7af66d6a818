using GeoSarReg.Testing;

namespace GeoSarReg.Benchmarks;

/// <summary>
/// How refine-dem's time and memory grow with the area, beside gdalwarp's cubic interpolation of the same DEM.
/// </summary>
internal sealed class TerrainSuite : Suite
{
    public override void Measure()
    {
        Cost small = Refine(1024),
            large = Refine(4096);
        Target(
            large.Seconds <= 1.2 * 16 * small.Seconds,
            $"16 times the area takes {large.Seconds / small.Seconds:F1} times as long (limit 19.2)"
        );
        Target(large.Megabytes < 1000, $"4096² takes {large.Megabytes:F0} MB (limit 1000)");
    }

    private Cost Refine(int side)
    {
        var truth = Shaded.Terrain(side, 0.2);
        WriteRaster("truth.tif", [truth], Shaded.Grid());
        WriteRaster("image.tif", [Shaded.Image(truth, 4, 2)], Shaded.Grid());
        Peer("gdalwarp", "-overwrite", "-r", "average", "-ts", $"{side / 4}", $"{side / 4}", "truth.tif", "coarse.tif");
        var peer = Time(1, "gdalwarp", "-r", "cubic", "-ts", $"{side}", $"{side}", "coarse.tif", "out.tif");
        var cost = Time(
            1,
            Launcher,
            "refine-dem",
            "--input",
            "image.tif",
            "--dem",
            "coarse.tif",
            "--incidence",
            "40",
            "--look-azimuth",
            "90",
            "--looks",
            "4",
            "--scale",
            "intensity",
            "--output",
            "out.tif"
        );
        Console.WriteLine($"       {side}²: {cost}, {cost.Seconds / peer.Seconds:F1} times gdalwarp's interpolation");
        return cost;
    }
}
