using GeoSarReg.Host;

namespace GeoSarReg.Sensors.Tests;

/// <summary>A third party's sensor: the example of docs/readers.md.</summary>
public class ReaderPluginTests : SensorWorkspace
{
    private static readonly ToolHost WithExample = new(
        new([Path.Combine(Checkout.Application, "plugins"), Checkout.ExamplePlugin])
    );

    [Fact]
    public void Its_product_and_its_model_pass_through_the_built_in_tools()
    {
        Sample.WriteTiff(At("picture.tif"), PixelType.UInt16);
        string input = WriteText(
            "a.frame.json",
            """
            {"picture": "picture.tif", "width": 48, "height": 40,
             "lens": [11, 48, 1500], "focal_pixels": 500, "ground": 500}
            """
        );

        WithExample.Run("multilook", new { input, Output = At("looked.tif") });
        WithExample.Run(
            "terrain-correct",
            new
            {
                Input = At("looked.tif"),
                Output = At("out.tif"),
                Lookup = At("lookup.tif"),
            }
        );

        // A pixel is 2 m, and 4 m after the looks. This place is 20 m north of the nadir.
        Assert.Equal(10 - 5, ValueAt(At("lookup.tif"), new(11, 48 + 20 / 111_200.0), band: 1), 0.01);
    }

    [Fact]
    public void A_stored_model_names_the_plugin_that_it_needs()
    {
        var metadata = new Dictionary<string, string>
        {
            ["SAR_GEOMETRY"] = """{"type": "pushbroom", "plugin": "Acme", "parameters": {}}""",
        };
        string input = WriteRaster("in.tif", [new(8, 8)], new() { Metadata = metadata });

        Assert.Contains("needs the plugin Acme", Problem("terrain-correct", new { input, Output = At("out.tif") }));
    }

    [Fact]
    public void The_manual_shows_the_example_as_it_is()
    {
        string source = File.ReadAllText(Path.Combine(Checkout.Root, "tests", "ExamplePlugin", "FrameCameraReader.cs"));

        Assert.Contains(source, File.ReadAllText(Path.Combine(Checkout.Root, "docs", "readers.md")));
    }
}
