namespace GeoSarReg.Terrain.Tests;

public class FitBoundariesTests : Workspace
{
    [Fact]
    public void The_map_of_another_place_is_refused() =>
        Assert.Contains(
            "does not confirm",
            Assert.Throws<RefusalException>(() => Fit(Scene("a", 1, 0), Scene("b", 2, 0))).Message
        );

    [Fact]
    public void A_warp_that_no_affine_follows_is_measured_and_warned_of()
    {
        string scene = Scene("a", 3, 10);

        var found = Fit(scene, scene);

        double error = (double)
            Run("evaluate", new { Registration = found, Points = $"{scene}/check-points.csv" })["rms"]!;
        Assert.InRange(found.Accuracy!.PredictedRms / error, 0.7, 1.3);
        Assert.Single(found.Warnings, warning => warning.Contains("px RMS off"));
    }

    [Fact]
    public void A_huge_search_radius_fits_in_a_small_heap_and_gives_no_wrong_answer()
    {
        // At the finest step its grid would take terabytes. Running out of memory is exit 2.
        const int heapBytes = 96 << 20;
        const int refused = 3;
        Variables["DOTNET_GCHeapHardLimit"] = $"{heapBytes:X}";
        Scene("a", 1, 0);

        const string files = "--input a/sar.tif --reference a/map.gpkg --registration out.json";
        var outcome = Cli(["fit-boundaries", .. files.Split(), "--search-radius", "1e6"]);

        // So coarse a grid may miss the place.
        Assert.True(outcome.Exit is 0 or refused, outcome.Error);
        if (outcome.Exit == 0)
        {
            var errors = Run("evaluate", new { Registration = At("out.json"), Points = At("a/check-points.csv") });
            Assert.InRange((double)errors["rms"]!, 0, 1);
        }
    }

    private string Scene(string name, int seed, double warp)
    {
        Run(
            "simulate",
            new
            {
                Output = At(name),
                seed,
                warp,
                Width = 256,
                Height = 256,
                Parcels = true,
                View = "map",
            }
        );
        return At(name);
    }

    private static Registration Fit(string image, string map)
    {
        var registration = RegistrationOutput.InMemory();
        Run(
            "fit-boundaries",
            new
            {
                Input = $"{image}/sar.tif",
                Reference = $"{map}/map.gpkg",
                registration,
            }
        );
        return registration.Value;
    }
}
