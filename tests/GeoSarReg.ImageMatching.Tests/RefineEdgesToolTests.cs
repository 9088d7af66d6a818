namespace GeoSarReg.ImageMatching.Tests;

public class RefineEdgesToolTests : Workspace
{
    [Fact]
    public void Two_slant_range_images_are_brought_together()
    {
        var (truth, start) = Pair(3);

        Run(
            "refine-edges",
            new
            {
                Input = At("sar.tif"),
                Reference = At("sar-2.tif"),
                Registration = start,
                Output = At("out.json"),
            }
        );

        var found = RegistrationFile.Read(At("out.json")).Transform;
        Assert.All(start.Footprint().Grow(-60).Grid(3), pixel =>
            Assert.InRange((found.Apply(pixel) - truth.Apply(pixel)).Length, 0, 0.5)
        );
    }

    [Fact]
    public void A_registration_that_is_far_off_is_refused() =>
        Assert.Throws<RefusalException>(() =>
            Run(
                "refine-edges",
                new
                {
                    Registration = Pair(45).Start,
                    Input = At("sar.tif"),
                    Reference = At("sar-2.tif"),
                    Output = At("out.json"),
                }
            )
        );

    [Fact]
    public void A_registration_to_the_ground_needs_a_georeferenced_reference()
    {
        Pair(0);

        Assert.Contains(
            "compose",
            Assert
                .Throws<InputException>(() =>
                    Run(
                        "refine-edges",
                        new
                        {
                            Registration = At("truth.json"),
                            Input = At("sar.tif"),
                            Reference = At("sar-2.tif"),
                            Output = At("out.json"),
                        }
                    )
                )
                .Message
        );
    }

    private (Transform Truth, Registration Start) Pair(double offset)
    {
        Run(
            "simulate",
            new
            {
                Output = Folder,
                Width = 300,
                Height = 300,
                View = "map",
                Incidence = 40,
                SecondPass = 100,
            }
        );
        Run(
            "compose",
            new
            {
                Registration = new[] { At("truth.json"), At("truth-2.json") },
                Invert = 2,
                Output = At("between.json"),
            }
        );
        var truth = RegistrationFile.Read(At("between.json"));
        return (
            truth.Transform,
            truth with
            {
                Transform = truth.Transform.Then(AffineTransform.Translation(new(offset, -offset / 2))),
            }
        );
    }
}
