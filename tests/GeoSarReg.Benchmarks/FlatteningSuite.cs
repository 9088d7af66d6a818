using GeoSarReg.Gdal;
using GeoSarReg.Mapping;
using GeoSarReg.Testing;

namespace GeoSarReg.Benchmarks;

/// <summary>
/// A uniform scatterer on two real alpine DEMs, simulated facet by facet and flattened. It needs the real data.
/// </summary>
internal sealed class FlatteningSuite : Suite
{
    private const double MostDecibels = 0.5,
        LeastShare = 0.99;

    public override void Measure()
    {
        Flatten("alpine_exploradores_30m", side: 2600, parts: 12);
        Flatten("alpine_tyrol_5m", side: 700, parts: 3);
    }

    private void Flatten(string name, int side, int parts)
    {
        using var dem = Raster.Open(RealData.At($"dem/{name}.tif"));
        var (heights, grid) = (ReadPlanes(dem.Name)[0], dem.Layout.Georeferencing);
        var centre = grid.GeoTransform!.Apply(new(dem.Width / 2.0, dem.Height / 2.0));
        var middle = grid.Crs!.To(Crs.Wgs84, Box.Around([centre])).Apply(centre);
        var scene = new GrdScene(side, side) { Nadir = middle - new Point2(5.5, 0.8) };
        for (int round = 0; round < 5; round++)
        {
            scene = scene with { Nadir = scene.Nadir + middle - scene.Locate(new(side / 2.0, side / 2.0), 1800) };
        }

        string input = scene.Write(At($"{name}.SAFE"), _ =>
            Facets.Numbers(Facets.Image(scene, heights, grid, parts, _ => 1))
        );
        Run(
            "terrain-correct",
            new
            {
                input,
                dem,
                DemHeights = "ellipsoid",
                Db = true,
                Output = At($"{name}.tif"),
                Mask = At($"{name}-mask.tif"),
            }
        );

        float[] flat = ReadPlanes(At($"{name}.tif"))[0].Values.ToArray(),
            mask = ReadPlanes(At($"{name}-mask.tif"))[0].Values.ToArray();
        float[] errors = [.. flat.Where((value, i) => mask[i] == 0 && !float.IsNaN(value)).Select(Math.Abs).Order()];
        double within = (double)errors.Count(error => error <= MostDecibels) / errors.Length;
        Target(
            within >= LeastShare,
            $"{name}: {100 * within:F2} % of {errors.Length} cells outside layover and shadow are within "
                + $"{MostDecibels} dB; median {errors[errors.Length / 2]:F3} dB, "
                + $"99 % {errors[(int)(0.99 * errors.Length)]:F2} dB; "
                + $"{mask.Count(code => code == 0) - errors.Length} more, by voids and edges or at grazing "
                + "incidence, have no value"
        );
    }
}
