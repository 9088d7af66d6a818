using NetTopologySuite.Geometries;

namespace GeoSarReg.MapMatching.Tests;

public class ConsensusToolTests : Workspace
{
    private static readonly Box Image = new(0, 0, 500, 500);

    [Theory]
    [InlineData(200, false, 1.0)]
    [InlineData(20, true, 1.1)]
    public void Objects_are_placed_though_a_third_are_missing_on_each_side(double degrees, bool mirror, double stretch)
    {
        var truth = Pose(degrees, mirror, stretch);
        var all = Woods(1, 900);
        var output = RegistrationOutput.InMemory();

        var results = Run(
            "consensus",
            new
            {
                Objects = Seen(all, truth),
                Reference = Data(all.Where((_, i) => i % 3 != 1)),
                PixelSize = 10,
                ScaleRange = "1,3",
                MaxStretch = stretch,
                output,
            }
        );

        Assert.All(Image.Grid(3), pixel =>
            Assert.InRange((output.Value.Transform.Apply(pixel) - truth.Apply(pixel)).Length / truth.Scale, 0, 1)
        );
        Assert.Equal(mirror, (bool)results["mirrored"]!);
        Assert.Equal(
            ["rotation", "scale", "shift"],
            results["functions"]!.AsArray().Select(each => (string)each!["parameter"]!)
        );
        Assert.InRange((double)results["overlap"]!, 0.2, 0.5);
    }

    [Fact]
    public void A_map_of_another_place_is_refused_and_nothing_is_written()
    {
        Assert.Throws<RefusalException>(() =>
            Run(
                "consensus",
                new
                {
                    Objects = Seen(Woods(1, 900), Pose(70, false, 1)),
                    Reference = Data(Woods(2, 900)),
                    PixelSize = 20,
                    Output = At("out.json"),
                }
            )
        );
        Assert.Empty(Contents());
    }

    [Fact]
    public void A_place_outside_the_ranges_is_not_found() =>
        Assert.Throws<RefusalException>(() =>
            Run(
                "consensus",
                new
                {
                    Objects = Seen(Woods(1, 900), Pose(0, false, 1)),
                    Reference = Data(Woods(1, 900)),
                    PixelSize = 20,
                    Rotation = "90,120",
                    Output = At("out.json"),
                }
            )
        );

    [Theory]
    [InlineData("scale-range", "3,1")]
    [InlineData("rotation", "north")]
    [InlineData("near", "4,52")]
    public void A_malformed_range_is_named(string option, string value) =>
        Assert.Contains(
            $"--{option}",
            Assert
                .Throws<InputException>(() =>
                    Run(
                        "consensus",
                        new Dictionary<string, object>
                        {
                            ["objects"] = Seen(Woods(1, 900), Pose(0, false, 1)),
                            ["reference"] = Data(Woods(1, 9)),
                            ["output"] = At("out.json"),
                            [option] = value,
                        }
                    )
                )
                .Message
        );

    private static AffineTransform Pose(double degrees, bool mirror, double stretch) =>
        AffineTransform
            .Translation(-Image.Centre)
            .Then(AffineTransform.Scaling(20 * stretch * (mirror ? -1 : 1), -20))
            .Then(AffineTransform.Rotation(double.DegreesToRadians(degrees)))
            .Then(AffineTransform.Translation(new(21_000, 12_000)));

    /// <summary>Rectangles of any size and direction, on a square of 36 km.</summary>
    private static Point2[][] Woods(int seed, int count)
    {
        var random = new Random(seed);
        return
        [
            .. Enumerable
                .Range(0, count)
                .Select(_ =>
                    AffineTransform
                        .Scaling(random.Next(100, 400), random.Next(100, 250))
                        .Then(AffineTransform.Rotation(random.NextDouble() * Math.Tau))
                        .Then(AffineTransform.Translation(new(random.Next(36_000), random.Next(36_000))))
                )
                .Select(place =>
                    new Point2[] { new(-1, -1), new(1, -1), new(1, 1), new(-1, 1), new(-1, -1) }
                        .Select(place.Apply)
                        .ToArray()
                ),
        ];
    }

    private static VectorData Seen(Point2[][] woods, AffineTransform truth) =>
        Data(
            woods
                .Where((_, i) => i % 3 != 0)
                .Select(ring => Array.ConvertAll(ring, truth.ApplyInverse))
                .Where(ring => ring.All(Image.Contains))
        );

    private static VectorData Data(IEnumerable<Point2[]> rings) =>
        new([
            new(
                "forest",
                null,
                [
                    .. rings.Select(ring => new Feature(
                        new Polygon(new([.. ring.Select(point => new Coordinate(point.X, point.Y))]))
                    )),
                ]
            ),
        ]);
}
