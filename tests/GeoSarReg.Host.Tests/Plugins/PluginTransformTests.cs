namespace GeoSarReg.Host.Tests;

/// <summary>
/// A transform type that the example plugin adds. Each command is a process of its own, so the file must carry it.
/// </summary>
public class PluginTransformTests : Workspace
{
    [Fact]
    public void It_is_saved_reopened_and_geocoded_with_and_a_file_names_the_plugin_that_it_needs()
    {
        WriteRaster("in.tif", [Plane.Generate(64, 64, (x, _) => x)]);
        WriteText(
            "plain.json",
            RegistrationJson.Write(
                new()
                {
                    Image = new(64, 64),
                    Transform = AffineTransform.Identity,
                    InPixels = true,
                }
            )
        );
        string[] plugin = ["--plugins", Checkout.ExamplePlugin];
        string[] geocode =
        [
            "geocode",
            "--input",
            "in.tif",
            "--registration",
            "rolled.json",
            "--like",
            "in.tif",
            "--output",
            "out.tif",
        ];

        Assert.Equal(
            0,
            Cli([
                "ripple",
                "--registration",
                "plain.json",
                "--amplitude",
                "3",
                "--period",
                "42",
                "--output",
                "rolled.json",
                .. plugin,
            ]).Exit
        );
        var without = Cli(geocode);
        var with = Cli([.. geocode, .. plugin]);

        Assert.Equal((2, 0), (without.Exit, with.Exit));
        Assert.Contains("needs the plugin ExamplePlugin", without.Error);
        Assert.Equal(30 - 3, ReadPlanes(At("out.tif"))[0][30, 10], 0.01);
        Assert.Equal(30 + 3, ReadPlanes(At("out.tif"))[0][30, 31], 0.01);
    }
}
