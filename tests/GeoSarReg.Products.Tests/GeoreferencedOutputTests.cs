namespace GeoSarReg.Products.Tests;

public class GeoreferencedOutputTests : MisplacedImageWorkspace
{
    [Theory]
    [InlineData(286, -74)]
    [InlineData(-74, 286)]
    public void Longitudes_from_0_to_360_are_the_same_ground(double own, double wanted)
    {
        var grid = new AffineTransform(0.001, 0, own, 0, -0.001, 40);
        string input = Image("in.tif", grid, crs: Crs.Wgs84);
        string like = Image("like.tif", grid with { C = wanted }, crs: Crs.Wgs84);

        Run(
            "geocode",
            new
            {
                input,
                like,
                Output = At("out.tif"),
            }
        );

        Assert.Equal(Pixels().Values.ToArray(), ReadPlanes(At("out.tif"))[0].Values.ToArray(), (a, b) =>
            Math.Abs(a - b) < 1e-4
        );
    }

    [Fact]
    public void Metres_given_for_a_grid_in_degrees_are_an_error() =>
        Assert.Contains(
            "give it in degrees",
            Refusal(
                new
                {
                    Input = At("first.tif"),
                    Crs = "EPSG:4326",
                    Resolution = 20,
                    Output = At("out.tif"),
                }
            )
        );

    [Theory]
    [InlineData("nearest")]
    [InlineData("none")]
    public void An_output_with_no_value_is_an_error(string resampling)
    {
        var layout = new RasterLayout
        {
            Georeferencing = new() { GeoTransform = Stated, Crs = Utm },
        };
        string input = WriteRaster("blank.tif", [Plane.Filled(40, 30, float.NaN)], layout);

        Assert.Contains(
            "no pixel of",
            Refusal(
                new
                {
                    input,
                    resampling,
                    Output = At("out.tif"),
                }
            )
        );
        Assert.False(File.Exists(At("out.tif")));
    }

    [Fact]
    public void A_format_that_drops_the_coordinate_system_is_warned_of() =>
        Assert.Contains(
            "cannot hold its coordinate system",
            Warnings(Run("geocode", new { Input = At("first.tif"), Output = At("out.xyz") }))
        );

    [Fact]
    public void Two_control_points_are_told_of_the_model_that_takes_two_and_that_works()
    {
        string gcps = WriteText("two.csv", "pixel,line,x,y\n0,0,500000,5300000\n40,30,500400,5299700\n");
        var given = new
        {
            Input = At("first.tif"),
            gcps,
            GcpsCrs = "EPSG:32632",
            Output = At("out.tif"),
            Model = "auto",
        };

        Assert.Contains("--model similarity takes 2", Refusal(given));
        Run("geocode", given with { Model = "similarity" });

        Assert.Equal(500_000, PlaceOf(At("out.tif")).GeoTransform!.C);
    }

    [Fact]
    public void Tiles_after_one_option_are_one_reference_and_are_not_overwritten()
    {
        string[] tiles = [Image("west.tif", Stated), Image("east.tif", Stated with { C = 500_400 })];

        Run(
            "report",
            new
            {
                Registration,
                Reference = tiles,
                Output = At("page.html"),
            }
        );

        Assert.Contains("\"reference\":[\"west.tif\",\"east.tif\"]", File.ReadAllText(At("page.html")));
        var refusal = Assert.Throws<InputException>(() =>
            Run(
                "report",
                new
                {
                    Registration,
                    Reference = tiles,
                    Output = tiles[1],
                }
            )
        );
        Assert.Contains("never overwritten", refusal.Message);
    }

    private static string Refusal(object arguments) =>
        Assert.Throws<InputException>(() => Run("geocode", arguments)).Message;
}
