namespace GeoSarReg.Products.Tests;

public class RegistrationReuseTests : MisplacedImageWorkspace
{
    [Theory]
    [InlineData(2, 0, 20, 15)]
    [InlineData(0.5, 0, 80, 60)]
    [InlineData(1, 7, 20, 20)]
    public void Another_pixel_size_or_crop_moves_by_the_same_metres(double scale, int corner, int width, int height)
    {
        var grid = new AffineTransform(scale, 0, corner, 0, scale, corner).Then(Stated);

        var results = Geocode(Image("other.tif", grid, width, height), resampling: "none");

        Assert.Equal(grid.Then(Shift).ToGeoTransform(), PlaceOf(At("out.tif")).GeoTransform!.ToGeoTransform(), (a, b) =>
            Math.Abs(a - b) < 1e-6
        );
        Assert.Empty(Warnings(results));
    }

    [Fact]
    public void A_raster_of_the_same_size_that_overlaps_keeps_its_distance_and_is_warned_of()
    {
        var results = Geocode(Image("other.tif", Stated with { C = 500_300 }));

        Assert.Equal(500_400, PlaceOf(At("out.tif")).GeoTransform!.C);
        Assert.Contains("only 25 %", Warnings(results));
    }

    [Theory]
    [InlineData(503_000, "EPSG:32632", "other ground")]
    [InlineData(500_010, "EPSG:32633", "is in WGS 84 / UTM zone 33N")]
    [InlineData(500_000, "EPSG:32633", "is in WGS 84 / UTM zone 33N")]
    public void Other_georeferencing_is_refused(double east, string crs, string cause)
    {
        string other = Image("other.tif", Stated with { C = east }, crs: Crs.Parse(crs));

        Assert.Contains(cause, Assert.Throws<InputException>(() => Geocode(other)).Message);
    }

    [Fact]
    public void A_raster_is_not_corrected_twice()
    {
        Geocode(At("first.tif"));
        File.Move(At("out.tif"), At("once.tif"));

        Assert.Contains("moved twice", Assert.Throws<InputException>(() => Geocode(At("once.tif"))).Message);
    }

    [Fact]
    public void Control_points_relate_a_crop_and_tell_another_scene_after_the_registration_was_stored()
    {
        var place = ByPoints(Stated);
        using var whole = Raster.Open(WriteRaster("whole.tif", [Pixels()], new() { Georeferencing = place }));
        var stored = RegistrationJson.Read(RegistrationJson.Write(Registration with { Image = whole.Describe() }));
        string crop = WriteRaster(
            "crop.tif",
            [Pixels(20, 20)],
            new() { Georeferencing = place.Moved(AffineTransform.Translation(new(-5, -3))) }
        );
        string other = WriteRaster(
            "other.tif",
            [Pixels()],
            new() { Georeferencing = ByPoints(Stated with { C = 500_200 }) }
        );

        Assert.Contains("other ground", Assert.Throws<InputException>(() => Geocode(other, stored)).Message);
        Geocode(crop, stored, "none");

        var corner = PlaceOf(At("out.tif")).GeoTransform!.Apply(default);
        Assert.True((corner - new Point2(500_150, 5_299_920)).Length < 1e-3);

        static Georeferencing ByPoints(AffineTransform grid) =>
            new()
            {
                ControlPoints =
                [
                    .. new Box(0, 0, 40, 30).Grid(3).Select(pixel => new ControlPoint(pixel, grid.Apply(pixel))),
                ],
                Crs = Utm,
            };
    }

    [Fact]
    public void A_raster_without_georeferencing_is_taken_by_its_size_with_a_warning()
    {
        Assert.Contains("pixel for pixel", Warnings(Geocode(WriteRaster("bare.tif", [Pixels()]))));
        Assert.Equal(Stated.Then(Shift), PlaceOf(At("out.tif")).GeoTransform);
    }

    [Fact]
    public void A_candidate_needs_its_own_option_and_marks_the_output()
    {
        string candidate = WriteText(
            "candidate.json",
            RegistrationJson.Write(Registration with { IsCandidate = true })
        );
        var files = new { Input = At("first.tif"), Output = At("out.tif") };

        var refusal = Assert.Throws<InputException>(() =>
            Run(
                "geocode",
                new
                {
                    files.Input,
                    files.Output,
                    Registration = candidate,
                }
            )
        );
        var results = Run(
            "geocode",
            new
            {
                files.Input,
                files.Output,
                AcceptCandidate = candidate,
            }
        );

        using var output = Raster.Open(files.Output);
        Assert.Contains("--accept-candidate", refusal.Message);
        Assert.Equal(Stated.Then(Shift), output.Layout.Georeferencing.GeoTransform);
        Assert.Equal("unverified", output.Layout.Metadata["GEOSARREG_PLACEMENT"]);
        Assert.True((bool)results["unverified"]!);
        Assert.Contains("unverified", Warnings(results));
    }
}
