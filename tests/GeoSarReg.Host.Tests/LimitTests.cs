namespace GeoSarReg.Host.Tests;

/// <summary>
/// Small files that describe something huge. Each run has 256 MB of heap and a minute, far less than doing the work
/// would take.
/// </summary>
public class LimitTests : Workspace
{
    public LimitTests()
    {
        WriteRaster(
            "a.tif",
            [Speckled.Image(100, 100, looks: 4)],
            new()
            {
                Georeferencing = new()
                {
                    GeoTransform = new(10, 0, 500_000, 0, -10, 5_300_000),
                    Crs = Crs.Parse("EPSG:32632"),
                },
            }
        );
        WriteText("huge.vrt", Vrt(2_000_000, 1, 0.0005));
        WriteText("mosaic.vrt", Vrt(2_000_000, 1, 10));
        WriteText("endless.vrt", Vrt(2_000_000_000, 1, 10));
        WriteText("bands.vrt", Vrt(100, 5000, 10));
        WriteText("deep.json", new string('[', 100_000));
        WriteText(
            "laughs.kml",
            $"""
            <?xml version="1.0"?><!DOCTYPE kml [<!ENTITY e0 "ha">{string.Concat(
                Enumerable.Range(1, 12).Select(i =>
                    $"<!ENTITY e{i} \"{string.Concat(Enumerable.Repeat($"&e{i - 1};", 10))}\">"
                )
            )}]>
            <kml xmlns="http://www.opengis.net/kml/2.2"><Document><name>&e12;</name></Document></kml>
            """
        );
        using var text = File.Create(At("long.csv"));
        text.SetLength(300L << 20);
    }

    [LinuxTheory]
    [InlineData("despeckle --input huge.vrt --looks 4", "over the limit of 2E+10 pixels")]
    [InlineData("register --input huge.vrt --nodata none --reference a.tif", "over the limit of 2E+10 pixels")]
    [InlineData("register --input a.tif --reference mosaic.vrt --ignore-georeferencing", "too large to search")]
    [InlineData("geocode --input a.tif --resolution 0.00001", "the output would be")]
    [InlineData("geocode --input endless.vrt", "pixels a side")]
    [InlineData("geocode --input bands.vrt", "4096 bands")]
    [InlineData("geocode --input a.tif --registration deep.json", "depth")]
    [InlineData("geocode --input a.tif --gcps long.csv", "over 256 MB")]
    [InlineData("register --input a.tif --reference laughs.kml", "laughs.kml")]
    public void What_is_past_a_limit_is_refused_at_once(string command, string cause)
    {
        var outcome = Execute(
            "env",
            [
                "DOTNET_GCHeapHardLimit=0x10000000",
                "timeout",
                "-s",
                "KILL",
                "60",
                "dotnet",
                Path.Combine(Checkout.Application, "geosarreg.dll"),
                .. command.Split(' '),
                "--output",
                "out.tif",
            ]
        );

        Assert.Equal(2, outcome.Exit);
        Assert.Contains(cause, outcome.Error);
    }

    private static string Vrt(int side, int bands, double pixel) =>
        FormattableString.Invariant(
            $"""
            <VRTDataset rasterXSize="{side}" rasterYSize="{side}"><SRS>EPSG:32632</SRS><GeoTransform>{500_500
                - side * pixel / 2}, {pixel}, 0, {5_299_500 + side * pixel / 2}, 0, {-pixel}</GeoTransform>
            {string.Concat(
                Enumerable.Range(1, bands).Select(band => $"<VRTRasterBand dataType=\"Float32\" band=\"{band}\"/>")
            )}</VRTDataset>
            """
        );
}
