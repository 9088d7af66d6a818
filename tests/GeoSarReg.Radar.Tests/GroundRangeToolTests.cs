using System.Text.Json.Nodes;
using Xunit.Abstractions;

namespace GeoSarReg.Radar.Tests;

public class GroundRangeToolTests(ITestOutputHelper log) : Workspace
{
    private static readonly Dictionary<string, string> Airborne = new()
    {
        ["HEIGHT"] = "3000",
        ["starting_range"] = "3200 m",
        ["RANGE_SPACING"] = "5",
        ["AZIMUTH_SPACING"] = "4",
    };

    [Theory]
    [InlineData(null, "left")]
    [InlineData(null, "right")]
    [InlineData(6_371_000.0, "left")]
    [InlineData(6_371_000.0, "right")]
    public void Each_output_pixel_shows_the_slant_range_that_plain_geometry_gives(double? earthRadius, string nearSide)
    {
        var ranges = Plane.Generate(300, 20, (x, _) => 830_000 + 8 * (nearSide == "left" ? x : 299 - x));
        var results = Run(
            "ground-range",
            new
            {
                Input = WriteRaster("in.tif", [ranges]),
                Output = At("out.tif"),
                Registration = At("j.json"),
                Height = 780_000,
                NearRange = 830_000,
                RangeSpacing = 8,
                AzimuthSpacing = 40,
                PixelSize = 20,
                Scale = "intensity",
                earthRadius,
                nearSide,
            }
        );

        using var output = Raster.Open(At("out.tif"));
        var (pixels, stored) = (ReadPlanes(At("out.tif"))[0], RegistrationFile.Read(At("j.json")).Transform);
        Assert.Equal((40, earthRadius is null ? 1 : 0), (output.Height, results["warnings"]!.AsArray().Count));
        for (int x = 2; x < output.Width - 2; x++)
        {
            var ground = output.Layout.Georeferencing.GeoTransform!.Apply(new(x + 0.5, 10));
            double range = earthRadius is { } r
                ? double.Hypot(r * Math.Sin(ground.X / r), r + 780_000 - r * Math.Cos(ground.X / r))
                : double.Hypot(ground.X, 780_000);
            double column = 0.5 + (nearSide == "left" ? (range - 830_000) / 8 : 299 - (range - 830_000) / 8);
            Assert.Equal(range, pixels[x, 10], 0.3);
            Assert.InRange((stored.Apply(new(column, 5)) - ground).Length, 0, 1e-3);
        }
    }

    [Fact]
    public void The_far_range_is_low_passed_where_it_shrinks_and_the_near_range_keeps_its_detail()
    {
        var stripes = Plane.Generate(400, 8, (x, _) => 1 + x % 2);
        var output = RasterOutput.InMemory();
        Run(
            "ground-range",
            new
            {
                Input = Slant(stripes),
                output,
                NearRange = 3010,
                PixelSize = 12.5,
                Scale = "intensity",
            }
        );

        Assert.All(output.Value.Pixels.Read(new(output.Value.Width - 30, 1, 25, 1))[0].Values.ToArray(), value =>
            Assert.Equal(1.5, value, 0.04)
        );
        Assert.InRange(output.Value.Pixels.Read(new(3, 1, 20, 1))[0].Values.ToArray().Max(), 1.8, 2);
    }

    [Fact]
    public void Gaps_do_not_bleed_and_tiles_do_not_matter()
    {
        var level = Slant(Plane.Generate(90, 70, (x, y) => x > y ? float.NaN : 7));
        var speckle = Slant(Speckled.Image(90, 70, 1, reflectivity: (x, y) => x > y ? float.NaN : 7));
        float[] values = Resample(level, 512);

        Assert.All(values.Where(float.IsFinite), value => Assert.Equal(7, value, 1e-5));
        Assert.InRange(values.Count(float.IsFinite), 0.35 * values.Length, 0.5 * values.Length);
        Assert.Equal(Resample(speckle, 512), Resample(speckle, 7));

        static float[] Resample(Raster input, int tileSize)
        {
            var output = RasterOutput.InMemory();
            Checkout.Host.Run(
                "ground-range",
                new { input, output },
                new() { Scheduler = new() { TileSize = tileSize } }
            );
            return Speckled.InTiles(output.Value.Pixels, 512);
        }
    }

    [Theory]
    [InlineData("left")]
    [InlineData("right")]
    public void The_metadata_follows_multilook_and_is_gone_after_ground_range(string side)
    {
        var input = new Raster(
            new MemoryImage(Speckled.Image(102, 40, 1)),
            new() { Metadata = new Dictionary<string, string>(Airborne) { ["NEAR_SIDE"] = side } }
        );
        RasterOutput looked = RasterOutput.InMemory(),
            ground = RasterOutput.InMemory();
        Run(
            "multilook",
            new
            {
                input,
                Output = looked,
                RangeLooks = 4,
                AzimuthLooks = 2,
            }
        );
        Run("ground-range", new { Input = looked.Value, Output = ground });

        var none = new SlantRangeOptions();
        Assert.InRange(
            (none.For(input)!.Apply(new(40, 20)) - none.For(looked.Value)!.Apply(new(10, 10))).Length,
            0,
            1e-6
        );
        Assert.Null(none.For(new(ground.Value.Pixels, ground.Value.Layout with { Georeferencing = new() })));
    }

    [Fact]
    public void Control_points_stay_on_their_ground()
    {
        var spot = Slant(Plane.Generate(200, 100, (x, y) => (x, y) == (150, 60) ? 1000 : 1));
        var input = new Raster(
            spot.Pixels,
            spot.Layout with
            {
                Georeferencing = new() { ControlPoints = [new(new(150.5, 60.5), new(3, 50))] },
            }
        );
        var output = RasterOutput.InMemory();
        Run(
            "ground-range",
            new
            {
                input,
                output,
                PixelSize = 4,
            }
        );

        int brightest = Speckled.InTiles(output.Value.Pixels, 512).Index().MaxBy(pixel => pixel.Item).Index;
        var moved = Assert.Single(output.Value.Layout.Georeferencing.ControlPoints).Pixel;
        Assert.Equal((brightest % output.Value.Width, brightest / output.Value.Width), ((int)moved.X, (int)moved.Y));
    }

    [Theory]
    [InlineData("near-range", 2900, "below --height 3000")]
    [InlineData("near-range", 3001, "within half a column")]
    [InlineData("earth-radius", 6371, "--earth-radius must be")]
    [InlineData("pixel-size", 1e-4, "check --pixel-size")]
    [InlineData("pixel-size", 1e4, "check --pixel-size")]
    public void An_impossible_geometry_is_refused_with_the_reason(string option, double value, string message) =>
        Assert.Contains(
            message,
            Assert
                .Throws<InputException>(() =>
                    Run(
                        "ground-range",
                        new Dictionary<string, object>
                        {
                            ["input"] = Slant(new(20, 20)),
                            ["output"] = At("out.tif"),
                            [option] = value,
                        }
                    )
                )
                .Message
        );

    [Fact]
    public void What_is_missing_or_beyond_the_horizon_is_named()
    {
        var plain = new Raster(new MemoryImage(9, 9, 1), new());

        Assert.Null(new SlantRangeOptions().For(plain));
        Assert.EndsWith(
            "give --near-range and --azimuth-spacing",
            Assert
                .Throws<InputException>(() => new SlantRangeOptions { Height = 9, RangeSpacing = 1 }.For(plain))
                .Message
        );
        Assert.Contains(
            "horizon",
            Assert
                .Throws<InputException>(() =>
                    new SlantRangeOptions
                    {
                        Height = 700,
                        NearRange = 8e5,
                        EarthRadius = 6.4e6,
                    }.For(Slant(new(9, 9)))
                )
                .Message
        );
    }

    [RealDataTheory]
    [InlineData(null)]
    [InlineData(6_371_000.0)]
    public void Distances_across_an_airborne_scene_differ_from_the_published_ones_only_by_its_relief(
        double? earthRadius
    )
    {
        var sensor = JsonNode.Parse(File.ReadAllText(RealData.At("slant/uavsar_winnipeg.json")))!;
        double altitude = (double)sensor["derived"]!["platform_height_above_ellipsoid_m"]!;
        var registration = RegistrationOutput.InMemory();
        Run(
            "ground-range",
            new
            {
                Input = RealData.At("slant/uavsar_winnipeg_slc.tif"),
                Output = At("out.tif"),
                registration,
                Height = altitude - (double)sensor["derived"]!["mean_terrain_height_m"]!,
                NearRange = (double)sensor["near_range_m"]!,
                RangeSpacing = (double)sensor["slant_range_spacing_m"]!,
                AzimuthSpacing = (double)sensor["azimuth_spacing_m"]!,
                earthRadius,
            }
        );

        var places = ReadPlanes(RealData.At("slant/uavsar_winnipeg_lon_lat_h.tif"));
        var toMetres = Crs.Parse("EPSG:4326")
            .To(Crs.Parse("+proj=aeqd +lat_0=49.475 +lon_0=-97.715 +datum=WGS84"), new(-97.74, 49.46, -97.69, 49.5));
        var level = (SlantRangeTransform)registration.Value.Transform;
        double[] errors = Errors((_, _) => level),
            withRelief = Errors(
                (x, y) => new(altitude - places[2][x, y], level.FirstRange, level.RangeSpacing, 1, earthRadius)
            );
        double swath = errors.Where((_, i) => i % 250 == 249).Max(),
            within = errors.Count(error => error <= 10) / (double)errors.Length;
        log.WriteLine(
            $"swath {swath:F1} m; {within:P2} of pixels within 10 m; {ErrorSummary.Of(errors)}; with each "
                + $"pixel's own height {withRelief.Max():F1} m"
        );

        // At 21° of incidence the scene's 5 m of relief move a pixel by 13 m, which no model of level ground can
        // follow.
        Assert.InRange(swath, 0, 10);
        Assert.InRange(within, 0.998, 1);
        Assert.InRange(withRelief.Max(), 0, earthRadius is null ? 4.5 : 1);

        double[] Errors(Func<int, int, SlantRangeTransform> mappingAt) =>
            [
                .. places[0]
                    .Bounds.Tiles(1, 1)
                    .Select(at =>
                        Math.Abs(
                            (Published(at.X, at.Y) - Published(0, at.Y)).Length
                                - (
                                    mappingAt(at.X, at.Y).Apply(new(at.X + 0.5, 0)).X
                                    - mappingAt(0, at.Y).Apply(new(0.5, 0)).X
                                )
                        )
                    ),
            ];

        Point2 Published(int x, int y) => toMetres.Apply(new(places[0][x, y], places[1][x, y]));
    }

    private static Raster Slant(Plane pixels) => new(new MemoryImage(pixels), new() { Metadata = Airborne });
}
