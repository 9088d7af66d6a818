namespace GeoSarReg.Registering.Tests;

public class VerifyToolTests : Scenes
{
    [Fact]
    public void The_error_of_a_given_registration_is_measured_and_its_transform_is_kept()
    {
        string scene = Simulate("scene", new { View = "map" });
        var truth = RegistrationFile.Read($"{scene}/truth.json");
        Registration Off(double pixels) =>
            truth with
            {
                Transform = AffineTransform.Translation(new(pixels, 0)).Then(truth.Transform),
            };
        var output = RegistrationOutput.InMemory();
        void Verify(double pixels) =>
            Run(
                "verify",
                new
                {
                    Input = $"{scene}/sar.tif",
                    Reference = $"{scene}/map.gpkg",
                    Registration = Off(pixels),
                    output,
                }
            );

        Verify(2);

        Assert.InRange(output.Value.Accuracy!.PredictedRms, 1.8, 2.2);
        Assert.InRange(Error(output.Value, scene), 1.99, 2.01);
        Assert.Contains("predicted at 9.0 px", Assert.Throws<RefusalException>(() => Verify(9)).Message);
        Assert.Contains("chance", Assert.Throws<RefusalException>(() => Verify(90)).Message);
    }

    [Fact]
    public void The_strong_bend_of_slant_range_is_not_taken_for_a_hill()
    {
        string scene = Simulate(
            "scene",
            new
            {
                Width = 672,
                Height = 400,
                View = "map",
                Parcels = true,
                Incidence = 35,
            }
        );

        var results = Run(
            "verify",
            new
            {
                Input = $"{scene}/sar.tif",
                Reference = $"{scene}/map.gpkg",
                Registration = $"{scene}/truth.json",
            }
        );

        Assert.InRange((double)results["predicted_rms"]!, 0, 0.5);
        Assert.Empty(Strings(results["warnings"]));
    }

    [Fact]
    public void A_spline_is_not_vouched_for_by_the_windows_that_it_was_fitted_to()
    {
        string scene = Simulate(
            "scene",
            new
            {
                View = "map",
                Parcels = true,
                Relief = 70,
                LookAzimuth = 100,
            }
        );
        var found = Match($"{scene}/sar.tif", $"{scene}/map.gpkg", new { Model = "tps" });

        var results = Run(
            "verify",
            new
            {
                Input = $"{scene}/sar.tif",
                Reference = $"{scene}/map.gpkg",
                Registration = found,
            }
        );

        Assert.InRange((double)results["predicted_rms"]! / Error(found, scene), 0.5, 2);
    }
}
