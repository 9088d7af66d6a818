namespace Company.MyTools.Tests;

public class AmplifyToolTests
{
    private static readonly ToolHost Host = new(new PluginCatalog([(string)AppContext.GetData("PluginsFolder")!]));

    [Fact]
    public void Every_pixel_is_multiplied()
    {
        var input = new Raster(new MemoryImage(Plane.Filled(2, 2, 4)), new());
        var output = RasterOutput.InMemory();

        var results = Host.Run(
            "amplify",
            new
            {
                Input = input,
                Gain = 10,
                Output = output,
            }
        );

        Assert.Equal(40, output.Value.Pixels.Read(new(0, 0, 2, 2))[0][1, 1]);
        Assert.Equal(10, (double)results["gain_db"]!, 1e-9);
    }
}
