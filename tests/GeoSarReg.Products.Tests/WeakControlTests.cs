namespace GeoSarReg.Products.Tests;

public class WeakControlTests : Workspace
{
    [Theory]
    [InlineData(30, 0, "span 9 % of the image")]
    [InlineData(90, 20, "px RMS from where the others put them")]
    public void Control_that_cannot_vouch_for_the_image_is_warned_of(int side, int slip, string warning)
    {
        (int X, int Y)[] pixels = [(0, 0), (side, 0), (0, side), (side, side), (side / 2, side / 2)];
        File.WriteAllLines(
            At("points.csv"),
            [
                "pixel,line,x,y",
                .. pixels.Select(
                    (pixel, i) =>
                        $"{pixel.X + (i == 0 ? slip : 0)},{pixel.Y},{500000 + 10 * pixel.X},{5000000 - 10 * pixel.Y}"
                ),
            ]
        );

        var results = Run(
            "geocode",
            new
            {
                Input = WriteRaster("a.tif", [Plane.Filled(100, 100, 1)]),
                Gcps = At("points.csv"),
                GcpsCrs = "EPSG:32632",
                Output = At("out.tif"),
            }
        );

        Assert.Contains(warning, (string)results["warnings"]!.AsArray()[^1]!);
    }
}
