namespace GeoSarReg.Products.Tests;

public class NoResamplingTests : MisplacedImageWorkspace
{
    [Fact]
    public void An_affine_correction_is_a_geotransform_and_even_doubles_keep_every_bit()
    {
        var turned = AffineTransform.Rotation(0.1).Then(Registration.Transform);
        Peer("gdal_translate", "-ot", "Float64", "-scale", "0", "3", "0", "1", "-of", "ENVI", "first.tif", "wide.img");

        var results = Geocode(At("wide.img"), Registration with { Transform = turned }, "none");

        Peer("gdal_translate", "-of", "ENVI", "out.tif", "back.img");
        Assert.Equal(File.ReadAllBytes(At("wide.img")), File.ReadAllBytes(At("back.img")));
        Assert.Equal(turned, PlaceOf(At("out.tif")).GeoTransform);
        Assert.Equal("geotransform", (string?)results["georeferencing"]);
    }

    [Fact]
    public void An_image_in_degrees_stays_in_degrees()
    {
        var grid = new AffineTransform(1e-4, 0, 9.5, 0, -1e-4, 48);
        using var image = Raster.Open(Image("degrees.tif", grid, crs: Crs.Wgs84));
        var moved = new Georeferencing { GeoTransform = grid with { C = 9.501 }, Crs = Crs.Wgs84 };

        Geocode(image.Name, Placement.FromGeoreferencing(moved, image.Describe()), "none");

        var place = PlaceOf(At("out.tif"));
        Assert.True(place.Crs!.IsGeographic);
        Assert.Equal(9.501, place.GeoTransform!.C, 1e-6);
    }

    [Fact]
    public void A_bend_becomes_control_points_with_no_geotransform_left_beside_them()
    {
        var bent = new ProjectiveTransform(1, 0, 0, 0, 1, 0, 0.002, 0).Then(Registration.Transform);

        Geocode(At("first.tif"), Registration with { Transform = bent }, "none");

        var place = PlaceOf(At("out.tif"));
        Assert.Null(place.GeoTransform);
        Assert.InRange(place.ControlPoints.Count, 25, 1089);
        Assert.All(place.ControlPoints, point => Assert.True((bent.Apply(point.Pixel) - point.Ground).Length < 1e-3));
        Assert.Equal(Pixels().Values.ToArray(), ReadPlanes(At("out.tif"))[0].Values.ToArray());
    }

    [Fact]
    public void A_product_gets_rpcs_that_follow_its_orbit()
    {
        var scene = new GrdScene(60, 50);
        string product = scene.Write(Folder, _ => new MemoryImage([Plane.Generate(60, 50, (x, y) => 100 + x + 2 * y)]));
        Run("calibrate", new { Input = product, Output = At("calibrated.tif") });
        using var calibrated = Raster.Open(At("calibrated.tif"));
        var orbit = new Registration
        {
            Image = calibrated.Describe(),
            Transform = new LevelTransform(SensorGeometry.Of(calibrated).Model, 300, scene.Locate(new(30, 25), 300).X),
            Crs = Crs.Wgs84.Wkt,
        };

        Run(
            "geocode",
            new
            {
                Input = product,
                Registration = orbit,
                Resampling = "none",
                Output = At("out.tif"),
            }
        );

        var place = PlaceOf(At("out.tif"));
        var pixel = new Point2(20, 30);
        Assert.True(place.IsPlacedByModel);
        Assert.True((place.Rpc!.PixelOf(scene.Locate(pixel, 300), 300) - pixel).Length < 0.05);
        Assert.Equal(180, ReadPlanes(At("out.tif"))[0][20, 30]);
    }

    [Theory]
    [InlineData("geocode", "cannot be combined with --like or --resolution")]
    [InlineData(
        "terrain-correct",
        "--resampling must be one of nearest, bilinear, cubic, lanczos, average, not 'none'"
    )]
    public void It_is_refused_where_pixels_must_move(string tool, string cause)
    {
        var arguments = new
        {
            Input = At("first.tif"),
            Resolution = 20,
            Resampling = "none",
            Output = At("out.tif"),
        };

        Assert.Contains(cause, Assert.Throws<InputException>(() => Run(tool, arguments)).Message);
    }
}
