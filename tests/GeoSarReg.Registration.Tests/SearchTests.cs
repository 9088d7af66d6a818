namespace GeoSarReg.Registering.Tests;

public class SearchTests : Scenes
{
    [Theory]
    [InlineData("map.gpkg", 200, true, 1.0, 8.1)]
    [InlineData("optical.tif", 77, false, 1.15, 11.9)]
    [InlineData("classes.tif", -115, true, 0.87, 10)]
    public void An_image_with_no_georeferencing_is_found_turned_mirrored_and_stretched(
        string reference,
        double rotation,
        bool mirror,
        double stretch,
        double pixelSize
    )
    {
        string scene = Simulate(
            "scene",
            new
            {
                Seed = 5,
                Rotation = rotation,
                Mirror = mirror,
                Stretch = stretch,
                Surround = 1.6,
            }
        );

        var results = Run(
            "match-structure",
            new
            {
                Input = Plain($"{scene}/sar.tif"),
                Reference = $"{scene}/{reference}",
                PixelSize = pixelSize,
                Registration = At("found.json"),
            }
        );

        Assert.InRange(Error(At("found.json"), scene), 0, 0.4);
        Assert.InRange(Math.IEEERemainder((double)results["rotation"]! - rotation, 360), -0.5, 0.5);
        Assert.Equal(mirror, (bool)results["mirrored"]!);
    }

    [Theory]
    [InlineData("map.gpkg")]
    [InlineData("optical.tif")]
    public void An_image_that_covers_a_twenty_fifth_of_the_reference_is_found(string reference)
    {
        string scene = Simulate(
            "scene",
            new
            {
                Seed = 6,
                Rotation = 90,
                Surround = 5,
                View = Path.GetFileNameWithoutExtension(reference),
            }
        );

        Assert.InRange(
            Error(Match(Plain($"{scene}/sar.tif"), $"{scene}/{reference}", new { PixelSize = 11 }), scene),
            0,
            0.4
        );
    }

    [Fact]
    public void An_image_half_off_the_reference_is_found_with_a_warning_of_extrapolation()
    {
        string scene = Simulate(
            "scene",
            new
            {
                Seed = 7,
                Width = 400,
                Height = 400,
                Rotation = 180,
                Surround = 1,
                View = "optical",
            }
        );
        Peer("gdal_translate", "-srcwin", "0", "0", "202", "404", $"{scene}/optical.tif", "half.tif");

        foreach (
            var found in new[]
            {
                Match(Plain($"{scene}/sar.tif"), At("half.tif"), new { PixelSize = 10 }),
                Match($"{scene}/sar.tif", At("half.tif")),
            }
        )
        {
            Assert.InRange(Error(found, scene), 0, 0.6);
            Assert.Contains("is not confirmed", Assert.Single(found.Warnings));
            Assert.InRange(found.Accuracy!.Extrapolated, 0.3, 0.6);
        }
    }

    [Theory]
    [InlineData(0.55)]
    [InlineData(1.9)]
    public void Two_plain_images_register_in_the_references_pixels(double scale)
    {
        string scene = Simulate(
            "scene",
            new
            {
                Seed = 8,
                Rotation = 40,
                View = "optical",
            }
        );
        Peer("gdalwarp", "-tr", $"{10 / scale}", $"{10 / scale}", "-r", "cubic", $"{scene}/optical.tif", "scaled.tif");
        using var scaled = Raster.Open(At("scaled.tif"));
        var truth = RegistrationFile
            .Read($"{scene}/truth.json")
            .Transform.Then(scaled.Layout.Georeferencing.GeoTransform!.Inverse());

        var found = Match(Plain($"{scene}/sar.tif"), Plain(At("scaled.tif")));

        Assert.True(found is { InPixels: true, Crs: null });
        Assert.All(found.Footprint().Grow(-30).Grid(3), pixel =>
            Assert.InRange((found.Transform.Apply(pixel) - truth.Apply(pixel)).Length / Math.Max(1, scale), 0, 0.5)
        );
    }

    [Fact]
    public void Georeferencing_that_proves_wrong_widens_the_search_and_is_reported()
    {
        string scene = Simulate(
            "scene",
            new
            {
                Seed = 9,
                Offset = 170,
                Surround = 2,
                View = "map",
            }
        );

        var found = Match($"{scene}/sar.tif", $"{scene}/map.gpkg");

        Assert.InRange(Error(found, scene), 0, 0.3);
        Assert.Contains(found.Warnings, warning =>
            warning.Contains("georeferencing was wrong") && warning.Contains("170 px")
        );
    }

    [Fact]
    public void Hints_narrow_the_search_and_wrong_hints_are_not_overruled()
    {
        string scene = Simulate(
            "scene",
            new
            {
                Seed = 10,
                Width = 240,
                Height = 240,
                Rotation = 60,
                Surround = 3,
                View = "map",
            }
        );
        var truth = RegistrationFile.Read($"{scene}/truth.json");
        var centre = truth.Transform.Then(truth.FrameTo(Crs.Wgs84)).Apply(truth.Footprint().Centre);
        var (image, map) = (Plain($"{scene}/sar.tif"), $"{scene}/map.gpkg");
        string near = $"{centre.X + 0.003},{centre.Y},600";

        Assert.InRange(
            Error(
                Match(
                    image,
                    map,
                    new
                    {
                        PixelSize = 5,
                        ScaleRange = "1.8,2.2",
                        Rotation = "55",
                        Mirror = "no",
                        Near = near,
                    }
                ),
                scene
            ),
            0,
            0.4
        );
        Assert.Contains(
            "beyond what was allowed",
            Refusal(
                image,
                map,
                new
                {
                    PixelSize = 10,
                    Rotation = "230,250",
                    Near = near,
                }
            )
        );
        Assert.Contains(
            "beyond what was allowed",
            Refusal(
                image,
                map,
                new
                {
                    PixelSize = 10,
                    Mirror = "yes",
                    Near = near,
                }
            )
        );
    }

    [Fact]
    public void A_scanned_map_with_a_grid_lettering_and_paper_grain_is_a_reference()
    {
        string scene = Simulate(
            "scene",
            new
            {
                Seed = 12,
                Rotation = 250,
                Surround = 1.5,
                View = "classes",
            }
        );
        using var classes = Raster.Open($"{scene}/classes.tif");
        var (cover, random) = (ReadPlanes($"{scene}/classes.tif")[0], new Random(1));
        float[][] inks =
        [
            [245, 242, 230],
            [190, 225, 170],
            [235, 190, 185],
            [170, 205, 240],
            [200, 60, 40],
        ];
        Window[] words =
        [
            .. Enumerable
                .Range(0, 40)
                .Select(_ => new Window(random.Next(cover.Width), random.Next(cover.Height), 36, 7)),
        ];
        bool IsBlack(int x, int y) =>
            x % 100 == 0
            || y % 100 == 0
            || (words.Any(word => !word.Intersect(new(x, y, 1, 1)).IsEmpty) && (x * 7 + y * 3) % 5 < 2);
        bool IsContour(int x, int y) => (y + 30 * Math.Sin(x / 45.0) + 20 * Math.Sin(y / 31.0) + 100) % 37 < 1;
        Plane[] scan =
        [
            .. Enumerable
                .Range(0, 3)
                .Select(band => Plane.Generate(cover.Width, cover.Height, (x, y) => (
                            IsBlack(x, y) ? 40
                            : IsContour(x, y) ? 170 - 50 * band
                            : inks[(int)cover[x, y] - 1][band]
                        )
                        - 14 * random.NextSingle())),
        ];

        var found = Match(
            Plain($"{scene}/sar.tif"),
            InMemory(scan, classes.Layout.Georeferencing),
            new { PixelSize = 9 }
        );

        Assert.InRange(Error(found, scene), 0, 0.5);
    }

    [Fact]
    public void A_slant_range_image_is_matched_through_its_geometry()
    {
        string scene = Simulate(
            "scene",
            new
            {
                Seed = 13,
                Width = 400,
                Rotation = 30,
                View = "map",
            }
        );
        var toGround = new SlantRangeTransform(
            Height: 3000,
            FirstRange: 3400,
            RangeSpacing: 8,
            AzimuthSpacing: 6,
            EarthRadius: null
        );
        var toScene = toGround
            .Then(AffineTransform.Translation(new(-toGround.Apply(default).X, 0)))
            .Then(AffineTransform.Scaling(0.1));
        IImage slant = new WarpedImage(
            new MemoryImage(ReadPlanes($"{scene}/sar.tif")),
            360,
            530,
            (x, y) => toScene.Apply(new(x, y)),
            Resampling.Bilinear
        );
        var truth = toScene.Then(RegistrationFile.Read($"{scene}/truth.json").Transform);

        var found = Match(
            InMemory(slant.Read(slant.Bounds)),
            $"{scene}/map.gpkg",
            new
            {
                Height = 3000,
                NearRange = 3400,
                RangeSpacing = 8,
                AzimuthSpacing = 6,
            }
        );

        Assert.All(found.Footprint().Grid(4), pixel =>
            Assert.InRange((found.Transform.Apply(pixel) - truth.Apply(pixel)).Length, 0, 5)
        );
    }
}
