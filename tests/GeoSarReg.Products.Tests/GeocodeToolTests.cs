namespace GeoSarReg.Products.Tests;

public class GeocodeToolTests : RegisteredImageWorkspace
{
    [Theory]
    [InlineData("nearest", "near")]
    [InlineData("bilinear", "bilinear")]
    public void A_rotation_agrees_with_gdalwarp(string resampling, string theirs)
    {
        Run(
            "geocode",
            new
            {
                Input = At("plain.tif"),
                Registration,
                Resampling = resampling,
                Output = At("ours.tif"),
            }
        );
        WarpLike("ours.tif", theirs);

        AssertAlike("theirs.tif", "ours.tif", 1e-6);
    }

    [Fact]
    public void Another_crs_agrees_with_gdalwarp_and_like_takes_its_grid()
    {
        Run(
            "geocode",
            new
            {
                Input = At("placed.tif"),
                Crs = "EPSG:3035",
                Output = At("crs.tif"),
            }
        );
        WarpLike("crs.tif", "bilinear", "EPSG:3035");
        Run(
            "geocode",
            new
            {
                Input = At("placed.tif"),
                Like = At("theirs.tif"),
                Output = At("like.tif"),
            }
        );

        AssertAlike("theirs.tif", "crs.tif", 0.01, strayGaps: 10);
        AssertAlike("crs.tif", "like.tif", 0);
    }

    [Fact]
    public void A_raster_in_degrees_is_reprojected_exactly_however_wide()
    {
        WriteRaster(
            "wide.tif",
            [Plane.Generate(600, 300, (x, y) => x + y)],
            new()
            {
                Georeferencing = new() { GeoTransform = new(0.2, 0, -50, 0, -0.2, 70), Crs = Crs.Wgs84 },
            }
        );

        Run(
            "geocode",
            new
            {
                Input = At("wide.tif"),
                Like = At("wide.tif"),
                Output = At("same.tif"),
            }
        );

        AssertAlike("wide.tif", "same.tif", 1e-3);
    }

    [Fact]
    public void A_raster_that_is_on_a_grid_already_keeps_it()
    {
        WriteRaster(
            "grid.tif",
            ReadPlanes(At("plain.tif")),
            new()
            {
                Georeferencing = new() { GeoTransform = new(2.8125, 0, 450_000, 0, -2.8125, 4_500_000), Crs = Utm },
            }
        );

        Run("geocode", new { Input = At("grid.tif"), Output = At("same.tif") });

        AssertAlike("grid.tif", "same.tif", 1e-6);
    }

    [Fact]
    public void A_cog_has_the_same_pixels_and_no_scratch_file()
    {
        Run("geocode", new { Input = At("placed.tif"), Output = At("a.tif") });
        Run(
            "geocode",
            new
            {
                Input = At("placed.tif"),
                Output = At("cog.tif"),
                Format = "COG",
            }
        );

        AssertAlike("a.tif", "cog.tif", 0);
        Assert.Contains("LAYOUT=COG", Peer("gdalinfo", "cog.tif"));
        Assert.Equal(["a.tif", "cog.tif", "placed.tif", "plain.tif"], Contents());
    }

    [Theory]
    [InlineData("points")]
    [InlineData("csv")]
    [InlineData("vrt")]
    [InlineData("gpkg")]
    [InlineData("geojson")]
    [InlineData("shp")]
    public void Written_tie_points_geocode_as_their_registration_does(string extension)
    {
        TiePoint[] points =
        [
            .. Registration
                .Footprint()
                .Grid(4)
                .Select(pixel => new TiePoint(pixel, Truth.Apply(pixel), default, Symmetric2.Identity, Used: true)),
        ];
        Run("geocode", new { Input = At("placed.tif"), Output = At("a.tif") });

        foreach (var (image, reference) in new[] { ("plain", Utm), ("placed", Crs.Wgs84) })
        {
            using var raster = Raster.Open(At($"{image}.tif"));
            string file = At($"{image}-ties.{extension}");
            TiePointWriter.Write(
                file,
                Registration with
                {
                    Image = raster.Describe(),
                    ReferenceCrs = reference.Wkt,
                    TiePoints = [.. points, points[5] with { Pixel = new(9, 9), Used = false }],
                }
            );

            var results = Run(
                "geocode",
                new
                {
                    Input = raster,
                    Gcps = file,
                    GcpsCrs = extension == "csv" ? reference : null,
                    Output = At($"{image}-out.tif"),
                }
            );

            AssertAlike("a.tif", $"{image}-out.tif", 1e-3, strayGaps: 2);
            Assert.Empty(results["warnings"]!.AsArray());
        }
    }

    [Fact]
    public void A_slip_among_control_points_is_named()
    {
        var rows = Registration
            .Footprint()
            .Grid(5)
            .Select(
                (pixel, i) =>
                    $"{pixel.X},{pixel.Y},{Truth.Apply(pixel).X + (i == 12 ? 300 : 0)},{Truth.Apply(pixel).Y}\n"
            );

        var results = Run(
            "geocode",
            new
            {
                Input = At("plain.tif"),
                Gcps = WriteText("a.csv", "pixel,line,x,y\n" + string.Concat(rows)),
                GcpsCrs = Utm,
                Output = At("a.tif"),
            }
        );

        Assert.Contains("(100, 75)", (string)results["warnings"]![0]!);
    }

    [Fact]
    public void What_cannot_be_placed_or_would_be_ignored_is_refused()
    {
        string points = WriteText("a.csv", "pixel,line,x,y\n0,0,0,0\n9,0,9,0\n0,9,0,-9"),
            plain = At("plain.tif"),
            placed = At("placed.tif"),
            output = At("out.tif");
        string beside = WriteRaster(
            "beside.tif",
            [new(5, 5)],
            new()
            {
                Georeferencing = new() { GeoTransform = new(10, 0, 499_600, 0, -10, 5_299_990), Crs = Utm },
            }
        );

        Refused("no georeferencing", new { Input = plain, output });
        Refused(
            "--gcps-crs",
            new
            {
                Input = plain,
                Gcps = points,
                output,
            }
        );
        Refused(
            "--gcps-crs",
            new
            {
                Input = placed,
                GcpsCrs = "EPSG:32633",
                output,
            }
        );
        Refused(
            "--model",
            new
            {
                Input = placed,
                Model = "tps",
                output,
            }
        );
        Refused(
            "image that was registered",
            new
            {
                Input = beside,
                Registration,
                output,
            }
        );
        Refused(
            "does not overlap",
            new
            {
                Input = placed,
                Like = beside,
                output,
            }
        );
        Assert.False(File.Exists(output));

        static void Refused(string cause, object arguments) =>
            Assert.Contains(cause, Assert.Throws<InputException>(() => Run("geocode", arguments)).Message);
    }

    private void WarpLike(string ours, string resampling, string crs = "EPSG:32632")
    {
        using var raster = Raster.Open(At(ours));
        var box = raster.Layout.Georeferencing.GeoTransform!.Cover(new(0, 0, raster.Width, raster.Height));
        string exact = $"-et 0 -wo XSCALE=1 -wo YSCALE=1 -r {resampling}";
        string grid = $"-t_srs {crs} -tr 10 10 -te {box.MinX} {box.MinY} {box.MaxX} {box.MaxY}";
        Peer("gdalwarp", $"{exact} {grid} placed.tif theirs.tif".Split(' '));
    }

    private void AssertAlike(string expected, string actual, double tolerance, int strayGaps = 0)
    {
        using Raster first = Raster.Open(At(expected)),
            second = Raster.Open(At(actual));
        Assert.Equal(
            (first.Width, first.Height, first.Layout.Georeferencing.GeoTransform),
            (second.Width, second.Height, second.Layout.Georeferencing.GeoTransform)
        );
        var pairs = ReadPlanes(At(expected))[0]
            .Values.ToArray()
            .Zip(ReadPlanes(At(actual))[0].Values.ToArray())
            .ToList();
        Assert.InRange(pairs.Count(pair => float.IsNaN(pair.First) != float.IsNaN(pair.Second)), 0, strayGaps);
        Assert.InRange(pairs.Select(pair => Math.Abs(pair.First - pair.Second)).Max(), 0, tolerance);
    }
}
