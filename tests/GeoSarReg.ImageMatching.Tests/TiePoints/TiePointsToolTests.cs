using Xunit.Abstractions;

namespace GeoSarReg.ImageMatching.Tests.TiePoints;

public class TiePointsToolTests(ITestOutputHelper log) : SimulatedPair
{
    [Theory]
    [InlineData(1, 0)]
    [InlineData(2, 0)]
    [InlineData(3, 2)]
    public void Four_in_five_candidates_match_back_and_are_right_to_a_fraction_of_a_pixel(int seed, double warp)
    {
        var truth = Simulate("a", seed, 448, warp).Transform;
        Run(
            "tie-points",
            new
            {
                Input = At("a/sar.tif"),
                Reference = At("a/sar-reference.tif"),
                Output = At("ties.gpkg"),
                Registration = At("found.json"),
            }
        );

        var points = Points();
        var back = points.FindAll(point => point.Attributes.GetValueOrDefault("back_match") is <= 1.0);
        double rms = ErrorSummary
            .Of(
                back.Select(point =>
                    (
                        truth.ApplyInverse(new(point.Geometry.Coordinate.X, point.Geometry.Coordinate.Y)) - Pixel(point)
                    ).Length
                )
            )
            .Rms;
        log.WriteLine(
            $"{back.Count} of {points.Count} match back, {rms:F3} px RMS; transform {Error("found.json", truth):F3} px"
        );
        Assert.InRange(back.Count, 0.8 * 200, 200);
        Assert.InRange(rms, 0, 0.3);
        Assert.InRange(Error("found.json", truth), 0, 0.5);
    }

    [Fact]
    public void Rejected_points_are_kept_with_their_reason_and_candidates_keep_their_distance()
    {
        Simulate("a", 4, 256);
        var results = Run(
            "tie-points",
            new
            {
                Input = At("a/sar.tif"),
                Reference = At("a/sar-reference.tif"),
                Output = At("ties.gpkg"),
                Count = 15,
                MinDistance = 40,
                BackMatch = 0.02,
                Prefilter = "kuan",
            }
        );

        var points = Points();
        Assert.Equal(15, points.Count);
        Assert.Equal((int)results["accepted"]!, points.Count(point => point.Attributes["enable"] is 1L));
        Assert.Contains(points, point => point.Attributes["status"] is "back-match");
        Assert.All(points, point => Assert.Single(points, other => (Pixel(other) - Pixel(point)).Length < 40));
    }

    [Fact]
    public void The_disparity_follows_a_warp_where_it_matches_back()
    {
        var truth = Simulate("a", 5, warp: 5);
        Run(
            "tie-points",
            new
            {
                Input = At("a/sar.tif"),
                Reference = At("a/sar-reference.tif"),
                Disparity = At("d.tif"),
                BackMatchMask = At("m.tif"),
                Intermediates = At("stages"),
            }
        );

        var (disparity, mask) = (ReadPlanes(At("d.tif")), ReadPlanes(At("m.tif"))[0]);
        double[] errors =
        [
            .. mask
                .Bounds.Tiles(4, 4)
                .Where(at => mask[at.X, at.Y] == 1)
                .Select(at =>
                    (new Point2(at.X + 0.5, at.Y + 0.5), new Point2(disparity[0][at.X, at.Y], disparity[1][at.X, at.Y]))
                )
                .Select(each =>
                    (truth.Initial!.ApplyInverse(truth.Transform.Apply(each.Item1)) - each.Item1 - each.Item2).Length
                )
                .Order(),
        ];
        log.WriteLine($"{errors.Length / 64.0:F0} % match back, median error {errors[errors.Length / 2]:F2} px");
        Assert.InRange(errors.Length, 0.5 * 80 * 80, 0.99 * 80 * 80);
        Assert.InRange(errors[errors.Length / 2], 0, 0.8);
        Assert.Equal(4, ReadPlanes(At("stages/ratios.tif")).Length);
    }

    [Fact]
    public void Threads_and_tiles_do_not_change_the_disparities()
    {
        Plane Date(int seed, int shift) =>
            Speckled.Image(150, 120, 4, seed, (x, y) => 1 + (x + shift) / 13 * (y / 17) % 5);
        float[] In(int tile, int threads) =>
            Speckled.InTiles(
                ImageMatching.TiePoints.Disparities.Between(
                    new MemoryImage(Date(1, 0)),
                    new MemoryImage(Date(2, 3)),
                    3,
                    new() { TileSize = tile, Threads = threads }
                ),
                512
            );

        Assert.Equal(In(512, 1), In(47, 3));
    }

    [Fact]
    public void Other_ground_is_refused_and_nothing_is_written()
    {
        Simulate("a", 6, 256);
        Simulate("b", 7, 256);

        Assert.Throws<RefusalException>(() =>
            Run(
                "tie-points",
                new
                {
                    Input = At("a/sar.tif"),
                    Reference = At("b/sar-reference.tif"),
                    Output = At("ties.gpkg"),
                }
            )
        );
        Assert.False(File.Exists(At("ties.gpkg")));
    }

    [Theory]
    [InlineData("tie-points", 0)]
    [InlineData("tie-points", float.NaN)]
    [InlineData("match-regions", 7)]
    [InlineData("match-regions", float.NaN)]
    public void A_blank_image_is_refused(string tool, float value)
    {
        string blank = WriteRaster("blank.tif", [Plane.Filled(100, 100, value)]),
            speckle = WriteRaster("speckle.tif", [Speckled.Image(100, 100, 1)]);

        Assert.Throws<RefusalException>(() =>
            Run(
                tool,
                new
                {
                    Input = blank,
                    Reference = speckle,
                    Registration = At("found.json"),
                }
            )
        );
        Assert.Throws<RefusalException>(() =>
            Run(
                tool,
                new
                {
                    Input = speckle,
                    Reference = blank,
                    Registration = At("found.json"),
                }
            )
        );
    }

    private static Point2 Pixel(Feature point) =>
        new((double)point.Attributes["pixel"], (double)point.Attributes["line"]);

    private List<Feature> Points()
    {
        using var ties = VectorData.Open(At("ties.gpkg"));
        return [.. ties.Layers[0].Read()];
    }
}
