namespace GeoSarReg.Simulation.Tests;

public class SimulateToolTests : Workspace
{
    [Fact]
    public void The_same_seed_gives_the_same_pixels_whatever_the_tiles_and_threads()
    {
        Run(
            "simulate",
            new
            {
                Output = At("a"),
                Width = 200,
                Height = 150,
                Warp = 2,
            }
        );
        Checkout.Host.Run(
            "simulate",
            new
            {
                Output = At("b"),
                Width = 200,
                Height = 150,
                Warp = 2,
            },
            new()
            {
                Scheduler = new() { Threads = 1, TileSize = 70 },
            }
        );
        Run(
            "simulate",
            new
            {
                Output = At("c"),
                Width = 200,
                Height = 150,
                Warp = 2,
                Seed = 2,
            }
        );

        foreach (string name in new[] { "sar.tif", "optical.tif", "sar-reference.tif" })
        {
            Assert.Equal(Pixels($"a/{name}"), Pixels($"b/{name}"));
            Assert.NotEqual(Pixels($"a/{name}"), Pixels($"c/{name}"));
        }

        float[] Pixels(string name) => ReadPlanes(At(name))[0].Values.ToArray();
    }

    [Theory]
    [InlineData(1)]
    [InlineData(4)]
    public void Water_is_dark_and_has_the_looks_asked_for_where_the_truth_puts_it(int looks)
    {
        Run(
            "simulate",
            new
            {
                Output = Folder,
                Looks = looks,
                Relief = 0,
                Rotation = 70,
                Mirror = true,
                Warp = 4,
                Width = 700,
                Height = 700,
            }
        );
        Run(
            "geocode",
            new
            {
                Input = At("sar.tif"),
                Registration = At("truth.json"),
                Like = At("classes.tif"),
                Resampling = "nearest",
                Output = At("placed.tif"),
            }
        );

        Plane amplitude = ReadPlanes(At("placed.tif"))[0],
            classes = ReadPlanes(At("classes.tif"))[0];
        double[] water =
        [
            .. classes
                .Bounds.Grow(-2)
                .Tiles(1, 1)
                .Where(pixel => pixel.Grow(2).Tiles(1, 1).All(near => classes[near.X, near.Y] == 4))
                .Select(pixel => Math.Pow(amplitude[pixel.X, pixel.Y] / 1000, 2))
                .Where(double.IsFinite),
        ];
        double mean = water.Average();

        Assert.InRange(10 * Math.Log10(mean), -23.3, -22.7);
        Assert.InRange(mean * mean / water.Average(value => Math.Pow(value - mean, 2)), 0.85 * looks, 1.15 * looks);
    }

    [Fact]
    public void The_georeferencing_is_off_by_the_offset()
    {
        var results = Run(
            "simulate",
            new
            {
                Output = Folder,
                Width = 128,
                Height = 128,
                Offset = 40,
                View = "map",
            }
        );

        Assert.InRange((double)results["georeferencing_error"]!["mean"]!, 39, 41);
        Assert.Equal(["check-points.csv", "map.gpkg", "sar.tif", "truth.json"], Contents());
    }
}
