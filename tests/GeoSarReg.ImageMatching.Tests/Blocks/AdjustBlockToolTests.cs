using System.Globalization;
using Xunit.Abstractions;

namespace GeoSarReg.ImageMatching.Tests.Blocks;

public class AdjustBlockToolTests(ITestOutputHelper log) : SimulatedPair
{
    private const int Side = 256,
        Stride = 176,
        Margin = 20;

    private readonly Random random = new(1);
    private readonly Dictionary<string, AffineTransform> truths = [];

    private string[] Files => [.. truths.Keys.Select(name => At($"{name}.tif"))];

    [Fact]
    public void A_block_with_control_in_two_corners_is_right_to_a_pixel_in_spite_of_false_ties()
    {
        var (columns, rows) = Trials.Choose(sample: (3, 2), all: (4, 4));
        Cut(columns, rows);
        string[] control = [Control("s00"), Control($"s{columns - 1}{rows - 1}")];
        Run(
            "adjust-block",
            new
            {
                Input = Files,
                Gcps = control,
                GcpsCrs = "EPSG:32632",
                GcpsError = 0.3,
                SearchRadius = 25,
                Output = At("clean"),
                NoMosaic = true,
            }
        );

        // Each false tie is a true one, as sure of itself as before, with its far end moved by 2 to 30 px.
        var ties = Rows("clean/ties.csv", "other");
        var spoilt = ties.Where((_, i) => i % 9 == 0)
            .Select(tie => new Dictionary<string, string>(tie)
            {
                ["enable"] = "1",
                ["other_pixel"] = Moved(tie["other_pixel"]),
                ["other_line"] = Moved(tie["other_line"]),
            })
            .ToList();
        Table.Write(At("spoilt.csv"), ties[0].Keys, ties.Concat(spoilt).Select(tie => tie.Values));
        var results = Run(
            "adjust-block",
            new
            {
                Input = Files,
                Gcps = control,
                GcpsCrs = "EPSG:32632",
                GcpsError = 0.3,
                Ties = At("spoilt.csv"),
                Output = At("block"),
                NoMosaic = true,
            }
        );

        log.WriteLine(
            $"{ties.Length} ties in {ties.DistinctBy(tie => tie["scene"] + tie["other"]).Count()} overlaps, "
                + $"and {spoilt.Count} false ones; {results["rejected"]} rejected"
        );
        Assert.InRange((int)results["rejected"]!, 0.95 * spoilt.Count, 1.1 * spoilt.Count);
        Assert.Equal(
            columns * rows - control.Length,
            Rows("block/scenes.csv", "status").Count(row => row["status"] == "bridged")
        );
        Assert.All(truths, truth =>
        {
            double error = Error($"block/{truth.Key}.json", truth.Value),
                predicted = RegistrationFile.Read(At($"block/{truth.Key}.json")).Accuracy!.PredictedRms;
            log.WriteLine($"{truth.Key}: {error:F2} px, predicted {predicted:F2}");
            Assert.InRange(error, 0, Math.Min(1, 3 * predicted));
        });

        string Moved(string value)
        {
            double at = double.Parse(value, CultureInfo.InvariantCulture);
            return $"{at + (at < Side / 2 ? 1 : -1) * (1.4 + 20 * random.NextDouble())}";
        }
    }

    [Fact]
    public void A_map_under_one_scene_places_its_neighbour_and_a_scene_apart_is_named()
    {
        Cut(4, 1);
        truths.Remove("s20");
        Peer("gdal_translate", "-q", "-srcwin", "0", "0", "185", "290", "land/optical.tif", "map.tif");

        var results = Run(
            "adjust-block",
            new
            {
                Input = Files,
                Map = At("map.tif"),
                SearchRadius = 25,
                Output = At("block"),
            }
        );

        Assert.Equal("s30", (string?)Assert.Single(results["not_connected"]!.AsArray()));
        Assert.False(File.Exists(At("block/s30.json")));
        Assert.InRange(Error("block/s10.json", truths["s10"]), 0, 2);
        using var mosaic = Raster.Open(At("block/mosaic.vrt"));
        using var part = Raster.Open(At("block/s10.tif"));
        var corner = mosaic.Layout.Georeferencing.GeoTransform!.ApplyInverse(
            part.Layout.Georeferencing.GeoTransform!.Apply(default)
        );
        var middle = new Window(30, 30, 190, 190);
        Assert.Equal(
            part.Pixels.Read(middle)[0].Values.ToArray(),
            mosaic.Pixels.Read(middle.Offset((int)Math.Round(corner.X), (int)Math.Round(corner.Y)))[0].Values.ToArray()
        );
        Assert.DoesNotContain(float.NaN, mosaic.Pixels.Read(new(30, 40, 380, 190))[0].Values.ToArray());
    }

    [Theory]
    [InlineData("translation")]
    [InlineData("similarity")]
    [InlineData("affine")]
    [InlineData("polynomial2")]
    public void With_no_control_the_first_scene_is_held_and_the_other_follows_it(string model)
    {
        Place("a", 0);
        Place("b", 130);
        var rows = new Box(110, 10, 250, 240)
            .Grid(6)
            .Select(pixel => FormattableString.Invariant($"a,{pixel.X},{pixel.Y},b,{pixel.X - 100},{pixel.Y + 5}\n"));

        var results = Run(
            "adjust-block",
            new
            {
                Input = Files,
                Ties = WriteText("ties.csv", $"scene,pixel,line,other,other_pixel,other_line\n{string.Concat(rows)}"),
                Model = model,
                Output = At("block"),
            }
        );

        Assert.InRange(Error("block/a.json", truths["a"]), 0, 0.01);
        Assert.InRange(Error("block/b.json", AffineTransform.Translation(new(100, -5)).Then(truths["a"])), 0, 0.01);
        Assert.Contains("no control", (string?)Assert.Single(results["warnings"]!.AsArray()));
    }

    [Theory]
    [InlineData("a,1,1,c,1,1", "not among --input")]
    [InlineData("a,1,1,a,2,2", "to itself")]
    [InlineData("a,1,1,b,999,1", "outside 'b'")]
    public void A_bad_tie_is_named_by_its_line(string row, string cause)
    {
        Place("a", 0);
        Place("b", 130);

        var problem = Assert.Throws<InputException>(() =>
            Run(
                "adjust-block",
                new
                {
                    Input = Files,
                    Ties = WriteText("ties.csv", $"scene,pixel,line,other,other_pixel,other_line\n{row}\n"),
                    Output = At("block"),
                }
            )
        );

        Assert.Matches($"line 2 .*{cause}", problem.Message);
    }

    [Fact]
    public void A_seam_in_an_overlap_counts_in_the_stated_error()
    {
        const int FirstRow = 170,
            Shift = 16;
        Cut(2, 1);
        double sound = StatedError("sound");

        File.Move(Seamed.Write(this, At("s10.tif"), FirstRow, Shift), At("s10.tif"), overwrite: true);
        double seamed = StatedError("seamed");

        Assert.InRange(sound, 0, 1);
        Assert.InRange(seamed, 3, Shift);

        double StatedError(string folder)
        {
            Run(
                "adjust-block",
                new
                {
                    Input = Files,
                    Output = At(folder),
                    NoMosaic = true,
                    MaxError = 20,
                }
            );
            return RegistrationFile.Read(At($"{folder}/s10.json")).Accuracy!.PredictedRms;
        }
    }

    private void Place(string name, double column)
    {
        truths[name] = new(10, 0, 400_000 + 10 * column, 0, -10, 5_400_000);
        WriteRaster(
            $"{name}.tif",
            [Speckled.Image(Side, Side, 1)],
            new()
            {
                Georeferencing = new() { GeoTransform = truths[name], Crs = Crs.Parse("EPSG:32632") },
            }
        );
    }

    /// <summary>
    /// Scenes of four looks, each with its own speckle and pose, and georeferencing that is off by up to 14 px, 0.6°
    /// and 1 %.
    /// </summary>
    private void Cut(int across, int down)
    {
        Run(
            "simulate",
            new
            {
                Output = At("land"),
                Width = Extent(across),
                Height = Extent(down),
                Looks = 64,
                Rotation = 0,
                Surround = 1,
                View = (string[])["sar-reference", "optical"],
            }
        );
        using var land = Raster.Open(At("land/sar-reference.tif"));
        var amplitude = Convolution.SkippingGaps(land.Pixels.Read(land.Pixels.Bounds)[0], Convolution.Gaussian(1));
        foreach (var at in new Window(0, 0, across, down).Tiles(1, 1))
        {
            var pose = Fault(3).Then(AffineTransform.Translation(new(Margin + at.X * Stride, Margin + at.Y * Stride)));
            var truth = truths[$"s{at.X}{at.Y}"] = pose.Then(land.Layout.Georeferencing.GeoTransform!);
            var pixels = Speckled.Image(Side, Side, 4, random.Next(), (x, y) =>
                pose.Apply(new(x + 0.5, y + 0.5)) is var (u, v) ? MathF.Pow(Resampler.Bilinear(amplitude, u, v), 2) : 0
            );
            WriteRaster(
                $"s{at.X}{at.Y}.tif",
                [pixels],
                new() { Georeferencing = land.Layout.Georeferencing with { GeoTransform = Fault(10).Then(truth) } }
            );
        }

        static int Extent(int scenes) => (scenes - 1) * Stride + Side + 2 * Margin;

        AffineTransform Fault(double shift) =>
            AffineTransform
                .Rotation(Within(0.01))
                .Then(AffineTransform.Scaling(1 + Within(0.01)))
                .About(new(Side / 2, Side / 2))
                .Then(AffineTransform.Translation(new(Within(shift), Within(shift))));
    }

    /// <summary>Nine points, each off by up to half a pixel along each axis.</summary>
    private string Control(string name)
    {
        List<object[]> rows = [];
        foreach (var pixel in new Box(20, 20, Side - 20, Side - 20).Grid(3))
        {
            var ground = truths[name].Apply(pixel + new Point2(Within(0.5), Within(0.5)));
            rows.Add([pixel.X, pixel.Y, ground.X, ground.Y]);
        }

        Table.Write(At($"{name}.csv"), ["pixel", "line", "x", "y"], rows);
        return At($"{name}.csv");
    }

    private double Within(double most) => most * (2 * random.NextDouble() - 1);
}
