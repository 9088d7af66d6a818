using System.Text.Json.Nodes;

namespace GeoSarReg.Radar.Tests;

/// <summary>A workspace with short ways to make a product and its DEM.</summary>
public class SceneWorkspace : Workspace
{
    /// <summary>A north-up grid in the local zone, centred on what the scene's middle shows at a height.</summary>
    protected static Georeferencing GridUnder(GrdScene scene, int columns, int rows, double cell, double height = 0)
    {
        var lonLat = scene.Locate(new(scene.Width / 2.0, scene.Height / 2.0), height);
        var zone = Crs.LocalZone(lonLat);
        var centre = Crs.Wgs84.To(zone, Box.Around([lonLat])).Apply(lonLat);
        return new()
        {
            GeoTransform = new(
                cell,
                0,
                Math.Round(centre.X / cell - columns / 2) * cell,
                0,
                -cell,
                Math.Round(centre.Y / cell + rows / 2) * cell
            ),
            Crs = zone,
        };
    }

    protected static Transform CellsToLonLat(Georeferencing grid) =>
        grid.GeoTransform!.Then(grid.Crs!.To(Crs.Wgs84, grid.GeoTransform.Cover(new(0, 0, 500, 500))));

    protected static IEnumerable<(int X, int Y)> Cells(Plane plane) =>
        plane.Bounds.Tiles(1, 1).Select(cell => (cell.X, cell.Y));

    protected static double Quantile(IEnumerable<double> values, double share) =>
        values.Order().ToList() is var sorted ? sorted[(int)(share * (sorted.Count - 1))] : 0;

    protected static string Warnings(JsonObject results) => string.Join('\n', results["warnings"]!.AsArray());

    protected static string Problem(string tool, object arguments) =>
        Assert.Throws<InputException>(() => Run(tool, arguments)).Message;

    protected static RasterLayout LayoutOf(string path)
    {
        using var raster = Raster.Open(path);
        return raster.Layout;
    }

    protected string WriteProduct(GrdScene scene, Func<int, int, float> number, string name = "scene.SAFE") =>
        scene.Write(At(name), channel => new MemoryImage(
            Plane.Generate(scene.Width, scene.Height, (x, y) => number(x, y) / (channel + 1))
        ));

    protected string WriteDem(Plane heights, Georeferencing grid, string name = "dem.tif") =>
        WriteRaster(name, [heights], new() { Georeferencing = grid });

    /// <summary>Level ground under all of the scene.</summary>
    protected string WriteLevelDem(GrdScene scene, float height, string name = "dem.tif") =>
        WriteDem(Plane.Generate(80, 80, (_, _) => height), GridUnder(scene, 80, 80, 100, height), name);
}
