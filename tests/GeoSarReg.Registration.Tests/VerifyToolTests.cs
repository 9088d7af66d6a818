namespace GeoSarReg.Registering.Tests;

public class VerifyToolTests : Scenes
{
    [Fact]
    public void The_error_of_a_given_registration_is_measured_and_its_transform_is_kept()
    {
        string scene = Simulate("scene", new { View = "map" });
        var truth = RegistrationFile.Read($"{scene}/truth.json");
        Registration Off(double pixels) => truth with { Transform = AffineTransform.Translation(new(pixels, 0)).Then(truth.Transform) };
        var output = RegistrationOutput.InMemory();
        void Verify(double pixels) => Run("verify", new { Input = $"{scene}/sar.tif", Reference = $"{scene}/map.gpkg", Registration = Off(pixels), output });

        Verify(2);

        Assert.InRange(output.Value.Accuracy!.PredictedRms, 1.8, 2.2);
        Assert.InRange(Error(output.Value, scene), 1.99, 2.01);
        Assert.Contains("predicted at 9.0 px", Assert.Throws<RefusalException>(() => Verify(9)).Message);
        Assert.Contains("chance", Assert.Throws<RefusalException>(() => Verify(90)).Message);
    }
}
