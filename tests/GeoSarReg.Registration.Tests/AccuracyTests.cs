using System.Globalization;
using System.Text.Json.Nodes;
using Xunit.Abstractions;

namespace GeoSarReg.Registering.Tests;

public class AccuracyTests(ITestOutputHelper log) : Scenes
{
    [Fact]
    public void An_image_against_itself_gives_back_a_known_shift_and_gdal_agrees()
    {
        var pixels = ReadPlanes(Simulate("scene", new { View = "map" }) + "/sar.tif");
        pixels[0][100, 200] = 60_000;
        WriteRaster("true.tif", pixels, new() { Georeferencing = Utm(0, 0) });
        WriteRaster("shifted.tif", pixels, new() { Georeferencing = Utm(173.7, -84.2) });

        Run(
            "register",
            new
            {
                Input = At("shifted.tif"),
                Reference = At("true.tif"),
                Output = At("out.tif"),
                Registration = At("out.json"),
            }
        );

        var found = RegistrationFile.Read(At("out.json"));
        double worst = found
            .Footprint()
            .Grid(3)
            .Max(pixel => (found.Transform.Apply(pixel) - Utm(0, 0).GeoTransform!.Apply(pixel)).Length / 10);
        log.WriteLine($"worst error {worst:F4} px");
        Assert.InRange(worst, 0, 0.05);
        var info = JsonNode.Parse(Peer("gdalinfo", "-json", "out.tif"))!;
        Assert.Contains("UTM zone 32N", (string)info["coordinateSystem"]!["wkt"]!);
        Assert.Equal([10, -10], [(double)info["geoTransform"]![1]!, (double)info["geoTransform"]![5]!]);
        Assert.InRange(
            double.Parse(
                Peer("gdallocationinfo", "-valonly", "-geoloc", "out.tif", "501005", "5297995"),
                CultureInfo.InvariantCulture
            ),
            0.9 * 60_000,
            60_000
        );
    }

    [Theory]
    [InlineData("map.gpkg")]
    [InlineData("optical.tif")]
    [InlineData("sar-reference.tif")]
    [InlineData("classes.tif")]
    public void Each_kind_of_reference_gives_a_third_of_a_pixel(string reference)
    {
        string view = Path.GetFileNameWithoutExtension(reference);
        foreach (int seed in Enumerable.Range(3, Trials.Choose(sample: 1, all: 3)))
        {
            string scene = Simulate(
                $"{seed}",
                new
                {
                    Seed = seed,
                    Width = 400,
                    Height = 400,
                    Offset = 45,
                    View = view,
                }
            );

            double error = Error(Match($"{scene}/sar.tif", $"{scene}/{reference}"), scene);

            log.WriteLine($"{reference}, seed {seed}: {error:F3} px");
            Assert.InRange(error, 0, 0.3);
        }
    }

    [Theory]
    [InlineData("map.gpkg", 1)]
    [InlineData("optical.tif", 2)]
    [InlineData("sar-reference.tif", 3)]
    public void A_smooth_warp_of_five_pixels_is_followed(string reference, int seed)
    {
        string scene = Simulate(
            "scene",
            new
            {
                Seed = seed,
                Width = 512,
                Height = 512,
                Warp = 5,
            }
        );

        var found = Match($"{scene}/sar.tif", $"{scene}/{reference}");

        log.WriteLine(
            $"{reference}: {Error(found, scene):F3} px with {found.Model}, predicted {found.Accuracy!.PredictedRms:F3}"
        );
        Assert.InRange(Error(found, scene), 0, 0.5);
        Assert.False(found.Transform.FoldsIn(found.Footprint()));
    }

    [Fact]
    public void The_predicted_error_is_within_a_factor_of_two_nine_times_in_ten()
    {
        int count = Trials.Choose(sample: 12, all: 40);
        double[] ratios = [.. Enumerable.Range(0, count).AsParallel().AsOrdered().Select(PredictedOverTrueError)];

        log.WriteLine(string.Join(' ', ratios.Select(ratio => $"{ratio:F2}")));
        Assert.InRange(ratios.Count(ratio => ratio is >= 0.5 and <= 2), 0.9 * count, count);

        // A bias could hide within the factor of two, and shows in the geometric mean whichever scenes are drawn.
        double bias = Math.Exp(ratios.Average(Math.Log));
        log.WriteLine($"geometric mean {bias:F2}");
        Assert.InRange(bias, 0.8, 1.25);
    }

    [Fact]
    public void A_model_that_is_too_stiff_is_told_as_error_and_refused_beyond_the_limit()
    {
        string scene = Simulate("scene", new { Warp = 5, View = "optical" });

        var stiff = Match($"{scene}/sar.tif", $"{scene}/optical.tif", new { Model = "affine" });

        Assert.Equal("affine", stiff.Model);
        Assert.InRange(stiff.Accuracy!.PredictedRms / Error(stiff, scene), 0.7, 1.4);
        Assert.Contains(
            "the transform does not follow",
            Refusal($"{scene}/sar.tif", $"{scene}/optical.tif", new { Model = "affine", MaxError = 0.8 })
        );
    }

    [Fact]
    public void A_scene_larger_than_the_finest_whole_level_is_matched_in_windows()
    {
        string scene = Simulate(
            "scene",
            new
            {
                Width = 1400,
                Height = 900,
                View = "map",
                Offset = 120,
                Surround = 1.1,
            }
        );

        var found = Match($"{scene}/sar.tif", $"{scene}/map.gpkg", new { SearchRadius = 150 });

        Assert.InRange(Error(found, scene), 0, 0.2);
        Assert.Equal(
            16,
            found
                .TiePoints.Where(point => point.Used)
                .Select(point => ((int)(point.Pixel.X / 350), (int)(point.Pixel.Y / 225)))
                .Distinct()
                .Count()
        );
        Assert.Empty(found.Warnings);
    }

    [Fact]
    public void The_result_does_not_depend_on_the_threads()
    {
        string scene = Simulate("scene", new { View = "map", Rotation = 130 });

        Transform With(int threads)
        {
            var found = RegistrationOutput.InMemory();
            Checkout.Host.Run(
                "match-structure",
                new
                {
                    Input = $"{scene}/sar.tif",
                    Reference = $"{scene}/map.gpkg",
                    IgnoreGeoreferencing = true,
                    Registration = found,
                },
                new() { Scheduler = new() { Threads = threads } }
            );
            return found.Value.Transform;
        }

        Assert.Equal(With(1), With(4));
    }

    /// <summary>On a scene whose size, speckle, turn, warp and kind of reference all follow from its number.</summary>
    private double PredictedOverTrueError(int number)
    {
        string[] references = ["map.gpkg", "optical.tif", "sar-reference.tif", "classes.tif"];
        string reference = references[number % 4];
        int side = 200 + 40 * (number % 5);
        string scene = Simulate(
            $"{number}",
            new
            {
                Seed = 100 + number,
                Width = side,
                Height = side,
                Looks = 1 + number % 3,
                Rotation = 37 * number % 360,
                Warp = number % 7 == 0 ? 2 : 0,
                View = Path.GetFileNameWithoutExtension(reference),
            }
        );
        var found = Match($"{scene}/sar.tif", $"{scene}/{reference}");
        return found.Accuracy!.PredictedRms / Error(found, scene);
    }
}
