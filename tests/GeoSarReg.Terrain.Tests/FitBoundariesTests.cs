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
        Assert.Contains("px RMS off", Assert.Single(found.Warnings));
    }

    [Fact]
    public void A_huge_search_radius_coarsens_the_grid_and_does_not_exhaust_the_memory()
    {
        string scene = Scene("a", 1, 0);

        Assert.Throws<RefusalException>(() =>
            Run(
                "fit-boundaries",
                new
                {
                    Input = $"{scene}/sar.tif",
                    Reference = $"{scene}/map.gpkg",
                    SearchRadius = 1e6,
                    Registration = At("out.json"),
                }
            )
        );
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
