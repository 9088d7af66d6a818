namespace GeoSarReg.Host.Tests;

/// <summary>The chains of the five papers, on simulated ground whose truth is known.</summary>
public class ReadyChainTests : Workspace
{
    [Fact]
    public void Objects_and_lines_place_a_slant_range_image()
    {
        var flight = Run(
            "simulate",
            new
            {
                Output = Folder,
                Width = 400,
                Height = 400,
                Dual = true,
                View = "map",
                Rotation = 230,
                Surround = 1.5,
                Incidence = 40,
            }
        );

        RunReady(
            "objects-and-lines",
            new()
            {
                ["map"] = At("map.gpkg"),
                ["height"] = flight["height"]!,
                ["near-range"] = flight["near_range"]!,
                ["range-spacing"] = flight["range_spacing"]!,
                ["azimuth-spacing"] = 10,
            }
        );

        AssertPlaced(within: 0.7);
        Assert.All(["out/towns.gpkg", "out/forests.gpkg"], name =>
        {
            using var found = VectorData.Open(At(name));
            Assert.NotEmpty(found.Layers[0].Read());
        });
    }

    [Fact]
    public void Sar_on_optical_places_an_image()
    {
        Run(
            "simulate",
            new
            {
                Output = Folder,
                Width = 384,
                Height = 384,
                View = "optical",
            }
        );

        RunReady("sar-on-optical", new() { ["optical"] = At("optical.tif") });

        AssertPlaced(within: 2);
    }

    [Fact]
    public void Sar_on_sar_places_an_image()
    {
        Run(
            "simulate",
            new
            {
                Output = Folder,
                Width = 320,
                Height = 320,
                View = "sar-reference",
            }
        );

        RunReady("sar-on-sar", new() { ["reference"] = At("sar-reference.tif") });

        AssertPlaced(within: 0.5);
    }

    [Fact]
    public void Fields_and_relief_place_a_hilly_image()
    {
        Run(
            "simulate",
            new
            {
                Output = Folder,
                Seed = 3,
                Width = 320,
                Height = 320,
                Relief = 40,
                LookAzimuth = 100,
                Parcels = true,
                View = "map",
            }
        );

        RunReady(
            "fields-and-relief",
            new()
            {
                ["map"] = At("map.gpkg"),
                ["incidence"] = 40,
                ["look-azimuth"] = 100,
            }
        );

        AssertPlaced(within: 1.5);
        Assert.Superset(new HashSet<string> { "out/heights.tif", "out/parcels.gpkg" }, Contents().ToHashSet());
    }

    [Fact]
    public void Rough_terrain_beats_interpolation()
    {
        var truth = Shaded.Terrain(160, 0.25);
        double cubic = Shaded.Coarsen(this, truth, 4)["cubic"];
        WriteRaster("sar.tif", [Shaded.Image(truth, 16, 2)], Shaded.Grid());

        RunReady(
            "rough-terrain",
            new()
            {
                ["dem"] = At("coarse.tif"),
                ["incidence"] = 40,
                ["look-azimuth"] = 90,
                ["looks"] = 16,
                ["classes"] = 1,
                ["scale"] = "intensity",
            }
        );

        Assert.InRange(Shaded.Error(ReadPlanes(At("out/heights.tif"))[0], truth) / cubic, 0, 0.85);
    }

    private void RunReady(string name, Dictionary<string, object> inputs)
    {
        (inputs["scene"], inputs["out"]) = (At("sar.tif"), At("out"));
        var results = Checkout.Host.RunChain(name, inputs);

        Assert.DoesNotContain(results["warnings"]!.AsArray(), warning =>
            $"{warning}".StartsWith($"'{name}'", StringComparison.Ordinal)
        );
        Assert.All(Checkout.Host.RunChain(name, inputs)["steps"]!.AsArray(), step =>
            Assert.Equal("skipped", (string?)step!["status"])
        );
    }

    private void AssertPlaced(double within)
    {
        Assert.InRange(
            (double)
                Run("evaluate", new { Registration = At("out/registration.json"), Points = At("check-points.csv") })[
                    "rms"
                ]!,
            0,
            within
        );
        Assert.Superset(new HashSet<string> { "out/placed.tif", "out/report.html" }, Contents().ToHashSet());
    }
}
