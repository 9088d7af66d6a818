namespace GeoSarReg.Cli.Tests;

public class BadInputTests : Workspace
{
    public BadInputTests()
    {
        var random = new Random(1);
        WriteRaster(
            "a.tif",
            [Plane.Generate(512, 512, (_, _) => random.NextSingle())],
            new() { Georeferencing = new() { GeoTransform = AffineTransform.Scaling(10, -10) } }
        );
        WriteText("text.tif", "no raster");
    }

    [Theory]
    [InlineData("geocod", "did you mean 'geocode'")]
    [InlineData("geocode --input a.tif", "needs --output")]
    [InlineData("geocode --input --output o.tif", "--input needs a value")]
    [InlineData("geocode a.tif --output o.tif", "belongs to no option")]
    [InlineData("geocode --input none.tif --output o.tif", "'none.tif' does not exist")]
    [InlineData("geocode --input text.tif --output o.tif", "cannot be read as a raster")]
    [InlineData("geocode --input a.tif --output text.tif/o.tif", "cannot be written")]
    [InlineData("geocode --input a.tif --output o.png", "o.png")]
    [InlineData("geocode --input a.tif --output o.tif --resolutoin 5", "did you mean '--resolution'")]
    [InlineData("geocode --input a.tif --output o.tif --resolution -5", "above 0")]
    [InlineData("geocode --input a.tif --output o.tif --resampling best", "one of nearest")]
    [InlineData("geocode --input a.tif --output o.tif --crs EPSG:1", "not a known coordinate system")]
    [InlineData("geocode --input a.tif --output o.tif --co COMPRESS=BEST", "COMPRESS=BEST")]
    [InlineData("geocode --input a.tif --output o.tif --threads 0", "--threads")]
    [InlineData("geocode --input a.tif --output o.tif --registration text.tif", "not a valid registration")]
    [InlineData("geocode --input a.tif --output o.tif --plugins .", "holds no plugin")]
    public void A_bad_option_gets_one_line(string command, string cause) => AssertRefused(cause, command);

    [Theory]
    [InlineData("NO", "NONE")]
    [InlineData("NO", "DEFLATE")]
    [InlineData("YES", "NONE")]
    [InlineData("YES", "DEFLATE")]
    public void A_cut_off_raster_gets_one_line(string tiled, string compression)
    {
        Peer("gdal_translate", "-co", $"TILED={tiled}", "-co", $"COMPRESS={compression}", "a.tif", "cut.tif");
        File.WriteAllBytes(At("cut.tif"), File.ReadAllBytes(At("cut.tif"))[..^500]);

        AssertRefused("cut off", "geocode --input cut.tif --output new/o.tif");
    }

    private void AssertRefused(string cause, string command)
    {
        string[] before = Contents();

        var outcome = Cli(command.Split(' '));

        Assert.Equal((2, ""), (outcome.Exit, outcome.Output));
        Assert.Matches(@"\Aerror: [^\n]+\n\z", outcome.Error);
        Assert.Contains(cause, outcome.Error);
        Assert.DoesNotContain(".geosarreg-", outcome.Error);
        Assert.Equal(before, Contents());
    }
}
