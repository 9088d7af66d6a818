using System.Text.Json;

namespace GeoSarReg.Sensors.Tests;

/// <summary>Vendors' own metadata, with the positions that they state as the truth.</summary>
public class RealProductTests : SensorWorkspace
{
    [RealDataFact]
    public void Locate_meets_each_vendors_positions()
    {
        string[] cases = Directory.GetFiles(RealData.At("sensors"), "case.json", SearchOption.AllDirectories);

        Assert.NotEmpty(cases);
        Assert.All(cases, path =>
        {
            string folder = Path.GetDirectoryName(path)!;
            var stated = JsonDocument.Parse(File.ReadAllText(path)).RootElement;
            var results = Redo(
                "locate",
                new
                {
                    Input = Path.Combine(folder, stated.GetProperty("input").GetString()!),
                    Points = Path.Combine(folder, "truth.csv"),
                    Output = At("out.csv"),
                }
            );

            double worst = ReadRows(At("out.csv"))
                .Select(row => (GrdScene.Ecef(new(row[3], row[4]), 0) - GrdScene.Ecef(new(row[5], row[6]), 0)).Length)
                .Aggregate(Math.Max);
            Assert.InRange(worst, 0, stated.GetProperty("tolerance_m").GetDouble());
            Assert.Equal("", Warnings(results));
        });
    }

    /// <summary>
    /// Its one tie point lies beside the reference point, so the scale is checked on the slant plane that it also
    /// states.
    /// </summary>
    [RealDataFact]
    public void Capellas_polar_format_follows_its_slant_plane_near_the_centre()
    {
        string input = Directory.GetFiles(RealData.At("sensors/capella_spotlight_slc"), "*_extended.json").Single();
        var geometry = JsonDocument
            .Parse(File.ReadAllText(input))
            .RootElement.GetProperty("collect")
            .GetProperty("image")
            .GetProperty("image_geometry");
        var reference = new Point2(
            Numbers("scene_reference_point_row_col")[0] + 0.5,
            Numbers("scene_reference_point_row_col")[1] + 0.5
        );

        Assert.InRange(
            LocateError(
                input,
                [reference + new Point2(400, 0), reference + new Point2(0, 2400), reference - new Point2(400, 2400)],
                Shown
            ),
            0,
            0.05
        );

        double[] Numbers(string name) => geometry.GetProperty(name).Deserialize<double[]>()!;

        Point3 Vector(string name) => Numbers(name) is [var x, var y, var z] ? new(x, y, z) : Point3.Undefined;

        Point3 Step(string axis) =>
            Vector($"{axis}_direction") * geometry.GetProperty($"{axis}_sample_spacing").GetDouble();

        Point3 Shown(Point2 pixel) =>
            Vector("scene_reference_point_ecef")
            + Step("row") * (pixel.X - reference.X)
            + Step("col") * (pixel.Y - reference.Y);
    }

    [RealDataFact]
    public void The_pixels_of_an_rslc_are_those_that_gdal_reads()
    {
        Run("multilook", new { Input = RealData.At("sensors/nisar_uavsar_rslc/winnipeg.h5"), Output = At("ours.tif") });
        Run("multilook", new { Input = RealData.At("slant/uavsar_winnipeg_slc.tif"), Output = At("theirs.tif") });

        Assert.Equal(ReadPlanes(At("theirs.tif"))[0].Values.ToArray(), ReadPlanes(At("ours.tif"))[0].Values.ToArray());
    }
}
