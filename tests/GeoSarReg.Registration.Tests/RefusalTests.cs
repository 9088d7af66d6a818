using Xunit.Abstractions;

namespace GeoSarReg.Registering.Tests;

public class WrongPlaceTests(ITestOutputHelper log) : Scenes
{
    [Fact]
    public void No_image_is_accepted_on_the_reference_of_another_place()
    {
        int count = Trials.Choose(sample: 32, all: 200);
        string[] references = ["map.gpkg", "optical.tif", "sar-reference.tif", "classes.tif"];
        string[] scenes =
        [
            .. Enumerable
                .Range(0, 25)
                .Select(seed =>
                    Simulate(
                        $"{seed}",
                        new
                        {
                            Seed = 200 + seed,
                            Width = 110 + 2 * seed,
                            Height = 130,
                            Rotation = 41 * seed % 360,
                            Offset = 10,
                        }
                    )
                ),
        ];

        // Every simulated landscape starts at the same corner, so each image's georeferencing claims a place on the
        // others too.
        double[] margins =
        [
            .. Enumerable
                .Range(0, count)
                .AsParallel()
                .Select(number =>
                {
                    string image = $"{scenes[number % 25]}/sar.tif",
                        reference = $"{scenes[(number + 1 + number / 25) % 25]}/{references[number % 4]}";
                    var results = (System.Text.Json.Nodes.JsonObject)
                        Assert
                            .Throws<RefusalException>(() =>
                                Match(image, reference, new { IgnoreGeoreferencing = number / 4 % 2 == 0 })
                            )
                            .Results!;
                    return (double)results["required"]! - (double)results["score"]!;
                })
                .Order(),
        ];

        log.WriteLine(
            $"short of the required score by at least {margins[0]:F2}, then {margins[1]:F2}; "
                + $"median {margins[count / 2]:F2}"
        );
        Assert.True(margins[0] > 0, "A wrong place passed the acceptance test, and only a later check refused it.");
    }
}

public class UndecidableTests : Scenes
{
    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void Repetitive_fields_are_refused(int seed)
    {
        float[] crops = [1, 5, 2, 9, 3, 1.5f, 7, 2.5f, 4];
        float Fields(int x, int y) =>
            crops[
                (
                    x % 40 < 9 ? 0
                    : x % 40 < 26 ? 1
                    : 2
                )
                    + 3
                        * (
                            y % 36 < 15 ? 0
                            : y % 36 < 22 ? 1
                            : 2
                        )
            ];

        Assert.Contains(
            "cannot be decided",
            Refusal(Radar(200, Fields, seed, Utm(1130, -940)), Radar(400, Fields, -seed, Utm(0, 0)))
        );
    }

    [Fact]
    public void A_landscape_that_occurs_twice_is_refused()
    {
        string scene = Simulate(
            "scene",
            new
            {
                Width = 200,
                Height = 200,
                Surround = 1,
                View = "optical",
            }
        );
        Plane[] twice =
        [
            .. ReadPlanes($"{scene}/optical.tif")
                .Select(plane => Plane.Generate(2 * plane.Width, plane.Height, (x, y) => plane[x % plane.Width, y])),
        ];

        Assert.Contains(
            "cannot be decided",
            Refusal(Plain($"{scene}/sar.tif"), InMemory(twice, Utm(0, 0)), new { PixelSize = 10 })
        );
    }

    [Theory]
    [InlineData(0.0)]
    [InlineData(0.37)]
    [InlineData(1.0)]
    public void One_straight_shore_is_refused(double slope)
    {
        float Shore(int x, int y) => y - 200 > slope * (x - 200) ? 20 : 1;

        Assert.NotEmpty(
            Refusal(Radar(240, (x, y) => Shore(x + 80, y + 80), 1, Utm(900, -700)), Radar(400, Shore, 2, Utm(0, 0)))
        );
    }

    [Fact]
    public void A_blank_sea_is_refused()
    {
        string scene = Simulate("scene", new { View = "map" });
        using var image = Raster.Open($"{scene}/sar.tif");

        Assert.Contains(
            "no better than chance",
            Refusal(Radar(320, (_, _) => 1, 1, image.Layout.Georeferencing), $"{scene}/map.gpkg")
        );
        Assert.Contains(
            "no structure",
            Refusal(InMemory([Plane.Generate(320, 320, (_, _) => 7)], image.Layout.Georeferencing), $"{scene}/map.gpkg")
        );
    }

    private static Raster Radar(int side, Func<int, int, float> backscatter, int seed, Georeferencing place) =>
        InMemory([Speckled.Image(side, side, looks: 3, seed + 100, backscatter)], place);
}
