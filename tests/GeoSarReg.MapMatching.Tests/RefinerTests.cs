using NetTopologySuite.Geometries;

namespace GeoSarReg.MapMatching.Tests;

public class RefinerTests : Workspace
{
    [Theory]
    [InlineData("refine-contours", null, 1.0)]
    [InlineData("refine-lines", "least-squares", 0.4)]
    [InlineData("refine-lines", "simplex", 0.4)]
    public void A_rough_registration_is_brought_onto_the_map(string tool, string? solver, double most)
    {
        var rounds = Run(
            tool,
            new
            {
                Registration = Scene(6),
                Input = At("sar.tif"),
                Reference = At("map.gpkg"),
                Points = At("check-points.csv"),
                solver,
                Output = At("out.json"),
            }
        )["rounds"]!.AsArray();

        Assert.InRange((double)rounds[0]!["error"]!["rms"]!, 5, 8);
        Assert.InRange(Error("out.json"), 0, most);
        Assert.Equal(Error("out.json"), (double)rounds[^1]!["error"]!["rms"]!, 6);
    }

    [Theory]
    [InlineData("refine-contours")]
    [InlineData("refine-lines")]
    public void A_registration_that_is_far_off_is_refused(string tool) =>
        Assert.Throws<RefusalException>(() =>
            Run(
                tool,
                new
                {
                    Registration = Scene(70),
                    Input = At("sar.tif"),
                    Reference = At("map.gpkg"),
                    Output = At("out.json"),
                }
            )
        );

    [Fact]
    public void Parallel_roads_correct_across_and_say_that_they_cannot_along()
    {
        var start = new Registration { Image = new(200, 200), Transform = AffineTransform.Translation(new(3, 2)) };
        var output = RegistrationOutput.InMemory();

        var results = Run(
            "refine-lines",
            new
            {
                Input = WriteRaster("a.tif", [new(200, 200)]),
                Lines = Roads(),
                Reference = Roads(),
                Registration = start,
                MaxDistance = 5,
                output,
            }
        );

        Assert.Equal(3, (int)results["undetermined"]!);
        Assert.Contains("bearing of 90°", (string)results["warnings"]![0]!);
        Assert.InRange((output.Value.Transform.Apply(new(50, 50)) - new Point2(53, 50)).Length, 0, 0.01);

        static VectorData Roads() =>
            new([
                new(
                    "roads",
                    null,
                    [
                        .. Enumerable
                            .Range(0, 3)
                            .Select(i => 20 + 80 * i)
                            .Select(y => new Feature(new LineString([new(0, y), new(200, y)]))),
                    ]
                ),
            ]);
    }

    [Fact]
    public void Register_chains_them_on_a_slant_range_image()
    {
        var flight = Run(
            "simulate",
            new
            {
                Output = Folder,
                Width = 400,
                Height = 400,
                Dual = true,
                View = "map",
                Rotation = 230,
                Surround = 2,
                Incidence = 40,
                Changed = 0.33,
                MovedRoads = 0.15,
            }
        );
        var header = new SlantRangeOptions
        {
            Height = (double)flight["height"]!,
            NearRange = (double)flight["near_range"]!,
            RangeSpacing = (double)flight["range_spacing"]!,
            AzimuthSpacing = 10,
        };

        Run(
            "register",
            new
            {
                Method = "consensus",
                Input = At("sar.tif"),
                Reference = At("map.gpkg"),
                header,
                Output = At("out.tif"),
                Registration = At("out.json"),
            }
        );

        Assert.InRange(Error("out.json"), 0, 0.5);
        Assert.Equal(
            ["consensus", "refine-contours", "refine-lines"],
            RegistrationFile.Read(At("out.json")).Stages.Take(3).Select(stage => stage.Name)
        );
    }

    [Fact]
    public void A_map_without_objects_is_given_up_on()
    {
        var roads = new VectorData([new("roads", null, [new(new LineString([new(0, 0), new(9, 9)]))])]);

        Assert.Contains(
            "no polygons",
            Assert
                .Throws<RefusalException>(() =>
                    Run(
                        "match-objects",
                        new
                        {
                            Input = WriteRaster("a.tif", [new(64, 64)]),
                            Reference = roads,
                            Registration = At("out.json"),
                        }
                    )
                )
                .Message
        );
    }

    private double Error(string name) =>
        (double)Run("evaluate", new { Registration = At(name), Points = At("check-points.csv") })["rms"]!;

    /// <summary>Simulates a scene, and returns a registration that is this many pixels off.</summary>
    private Registration Scene(double offset)
    {
        Run(
            "simulate",
            new
            {
                Output = Folder,
                Width = 320,
                Height = 320,
                Dual = true,
                View = "map",
                Surround = 1.6,
                offset,
                Changed = 0.2,
                MovedRoads = 0.15,
            }
        );
        var truth = RegistrationFile.Read(At("truth.json"));
        return truth with { Transform = truth.Initial! };
    }
}
