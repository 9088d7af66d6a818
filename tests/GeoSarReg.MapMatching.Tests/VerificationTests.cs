using GeoSarReg.Host;

namespace GeoSarReg.MapMatching.Tests;

public class VerificationTests : Workspace
{
    [Fact]
    public void Moved_roads_do_not_spoil_a_good_placement()
    {
        Run(
            "simulate",
            new
            {
                Output = Folder,
                Seed = 107,
                Width = 320,
                Height = 320,
                Dual = true,
                Parcels = true,
                View = "map",
                MovedRoads = 1,
                Changed = 0.8,
            }
        );
        var (input, reference) = (At("sar.tif"), At("map.gpkg"));

        var refusal = Assert.Throws<RefusalException>(() =>
            Run(
                "refine-lines",
                new
                {
                    input,
                    reference,
                    Registration = At("truth.json"),
                    Output = At("lines.json"),
                }
            )
        );
        Run(
            "match-objects",
            new
            {
                input,
                reference,
                Registration = At("objects.json"),
            }
        );

        Assert.Contains("makes the registration worse", refusal.Message);
        Assert.InRange(
            (double)Run("evaluate", new { Registration = At("objects.json"), Points = At("check-points.csv") })["rms"]!,
            0,
            1
        );
    }

    [Fact]
    public void Nested_tools_say_each_thing_once()
    {
        Run(
            "simulate",
            new
            {
                Output = Folder,
                Width = 256,
                Height = 256,
                View = "map",
            }
        );
        List<(MessageLevel Level, string Text)> said = [];

        Checkout.Host.Run(
            "refine-lines",
            new
            {
                Input = At("sar.tif"),
                Reference = At("map.gpkg"),
                Registration = At("truth.json"),
                Output = At("lines.json"),
            },
            new() { Log = (level, text) => said.Add((level, text)) }
        );

        Assert.Single(said, message =>
            message.Level == MessageLevel.Information
            && message.Text.StartsWith("Map layers taken", StringComparison.Ordinal)
        );
    }
}
