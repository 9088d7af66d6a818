namespace GeoSarReg.Registering.Tests;

/// <summary>Every method obeys each matching option, or rejects it.</summary>
public class HintTests : Scenes
{
    [Theory]
    [InlineData("structure")]
    [InlineData("boundaries")]
    public void The_pose_is_searched_where_the_hints_say_and_nowhere_else(string method)
    {
        string scene = Turned();
        var lost = new { method, IgnoreGeoreferencing = true };
        var right = Register(scene, new { Method = "structure" });
        double rotation = (double)right["rotation"]!;

        Register(
            scene,
            lost,
            new
            {
                Mirror = "no",
                Rotation = $"{rotation:F0}",
                ScaleRange = "0.9,1.1",
            }
        );

        Assert.InRange(Error(At("out.json"), scene), 0, 1);
        Assert.Throws<RefusalException>(() =>
            Register(scene, lost, new { Mirror = "yes", Rotation = $"{rotation:F0}" })
        );
        Assert.Throws<RefusalException>(() =>
            Register(scene, lost, new { Mirror = "no", Rotation = $"{rotation + 90:F0}" })
        );
    }

    [Fact]
    public void Georeferencing_that_contradicts_a_hint_does_not_overrule_it() =>
        Assert.Throws<RefusalException>(() => Register(Turned(), new { Mirror = "yes", Rotation = "0" }));

    [Theory]
    [InlineData("structure")]
    [InlineData("boundaries")]
    public void A_stated_coordinate_system_is_used(string method)
    {
        string scene = Turned();
        using var sar = Raster.Open($"{scene}/sar.tif");
        var input = InMemory(ReadPlanes($"{scene}/sar.tif"), sar.Layout.Georeferencing with { Crs = null });

        var results = Register(
            scene,
            new
            {
                input,
                method,
                InputCrs = "EPSG:32632",
            }
        );

        Assert.InRange((double)results["moved"]!, 1, 50);
        Assert.InRange(Error(At("out.json"), scene), 0, 1);
    }

    [Theory]
    [InlineData("boundaries", "model", "tps", "--model tps")]
    [InlineData("tie-points", "mirror", "yes", "--mirror")]
    [InlineData("tie-points", "method-option", "windw-radius=12", "window-radius")]
    [InlineData("tie-points", "method-option", "window-radius=1", "6 to 200")]
    [InlineData("structure", "method-option", "levels=2", "no options of its own")]
    public void An_option_that_a_method_cannot_obey_is_an_error(
        string method,
        string option,
        string value,
        string message
    )
    {
        string scene = Simulate("scene", new { Width = 128, Height = 128 });
        string reference = method == "boundaries" ? "map.gpkg" : "sar-reference.tif";

        var outcome = Cli(
            "register",
            "--input",
            $"{scene}/sar.tif",
            "--reference",
            $"{scene}/{reference}",
            "--method",
            method,
            $"--{option}",
            value,
            "--output",
            "out.tif"
        );

        Assert.Equal(2, outcome.Exit);
        Assert.Contains(message, outcome.Error);
    }

    [Fact]
    public void A_methods_answer_is_tested_once()
    {
        Register(Turned(), new { Method = "boundaries" });

        Assert.Single(RegistrationFile.Read(At("out.json")).Stages, stage => stage.Name == "match tie points");
    }

    [Fact]
    public void A_refusal_carries_its_evidence()
    {
        string other = Simulate(
            "other",
            new
            {
                Seed = 5,
                Width = 256,
                Height = 256,
                View = "map",
            }
        );

        var refusal = Assert.Throws<RefusalException>(() =>
            Register(
                Turned(),
                new
                {
                    Reference = $"{other}/map.gpkg",
                    Method = "structure",
                    Rotation = "90,110",
                }
            )
        );

        Assert.False(refusal.Evidence!.Accepted);
        Assert.InRange(refusal.Evidence.Score, 1, refusal.Evidence.Required);
    }

    [Fact]
    public void Help_lists_the_methods_that_are_loaded() =>
        Assert.Matches(@"Methods\n(.*\n)*  boundaries .*\n(.*\n)*  tie-points ", Cli("register", "--help").Output);

    private string Turned() =>
        Simulate(
            "scene",
            new
            {
                Width = 256,
                Height = 256,
                Parcels = true,
                Rotation = 100,
                Surround = 1.05,
                View = "map",
            }
        );

    private System.Text.Json.Nodes.JsonObject Register(string scene, params object[] options)
    {
        var usual = new
        {
            Input = $"{scene}/sar.tif",
            Reference = $"{scene}/map.gpkg",
            Output = RasterOutput.InMemory(),
            Registration = At("out.json"),
        };
        return Checkout.Host.Run("register", Merge([usual, .. options]), new() { Overwrite = true });
    }
}
