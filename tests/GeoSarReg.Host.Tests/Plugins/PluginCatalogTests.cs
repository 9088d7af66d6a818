namespace GeoSarReg.Host.Tests;

public class PluginCatalogTests : Workspace
{
    private static readonly string Example = Path.Combine(Checkout.ExamplePlugin, "ExamplePlugin.dll");

    [Fact]
    public void A_plugin_takes_and_gives_rasters_in_memory()
    {
        var output = RasterOutput.InMemory();

        new ToolHost(new([Checkout.ExamplePlugin])).Run(
            "brighten",
            new
            {
                Input = new Raster(new MemoryImage(Plane.Filled(1, 1, 4)), new()),
                Gain = 1.5,
                output,
            }
        );

        Assert.Equal(6, output.Value.Pixels.Read(new(0, 0, 1, 1))[0][0, 0]);
    }

    [Fact]
    public void Broken_and_duplicate_plugins_are_named_and_leave_the_rest_working()
    {
        File.WriteAllText(Place("Broken"), "not an assembly");
        File.Copy(Example, Place("ExamplePlugin"));
        File.Copy(Path.Combine(Checkout.Application, "CsvHelper.dll"), Place("CsvHelper"));

        var catalog = new PluginCatalog([Checkout.ExamplePlugin, Folder]);

        Assert.Equal([Example], catalog.Tools.Select(tool => tool.Plugin.Path).Distinct());
        Assert.Collection(
            catalog.Problems,
            line => Assert.Contains("Broken.dll' is skipped", line),
            line => Assert.Contains("does not reference GeoSarReg.Sdk", line),
            line => Assert.Contains("'brighten' already comes from ExamplePlugin", line)
        );

        string Place(string name) => Path.Combine(Directory.CreateDirectory(At(name)).FullName, $"{name}.dll");
    }

    [Fact]
    public void A_folder_named_twice_is_loaded_once() =>
        Assert.Empty(new PluginCatalog([Checkout.ExamplePlugin, Checkout.ExamplePlugin + "/"]).Problems);
}
