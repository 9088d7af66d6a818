namespace GeoSarReg.Registering.Tests;

public class ReliefTests : Scenes
{
    [Theory]
    [InlineData(10, 330, 384, "map", "map.gpkg")]
    [InlineData(37, 260, 512, "optical", "optical.tif")]
    [InlineData(18, 450, 384, "sar-reference", "sar-reference.tif")]
    public void Hills_beyond_the_tie_points_reach_are_measured_and_refused(
        int seed,
        int relief,
        int side,
        string view,
        string reference
    )
    {
        string scene = Simulate(
            "scene",
            new
            {
                Seed = seed,
                Relief = relief,
                Width = side,
                Height = side,
                View = view,
                LookAzimuth = 100,
                Parcels = true,
            }
        );

        var allowed = Match($"{scene}/sar.tif", $"{scene}/{reference}", new { MaxError = 100 });

        Assert.InRange(allowed.Accuracy!.PredictedRms / Error(allowed, scene), 0.6, 1.4);
        Assert.DoesNotContain(allowed.Warnings, warning => warning.Contains("out of place"));
        Assert.Contains("hills displace", Refusal($"{scene}/sar.tif", $"{scene}/{reference}"));
    }

    [Fact]
    public void A_hill_in_a_plain_is_warned_of_unless_the_user_set_a_limit()
    {
        var hill = Plane.Generate(800, 800, (x, y) =>
            220 * MathF.Exp(-MathF.Pow(float.Hypot(x - 470, y - 350) / 75, 4))
        );
        WriteRaster("hill.tif", [hill], new() { Bands = [new()], Georeferencing = Utm(0, 0) });
        string scene = Simulate(
            "scene",
            new
            {
                Dem = At("hill.tif"),
                Width = 480,
                Height = 480,
                View = "sar-reference",
                Parcels = true,
            }
        );

        var found = Match($"{scene}/sar.tif", $"{scene}/sar-reference.tif");

        Assert.InRange(found.Accuracy!.PredictedRms, 3, 2 * Error(found, scene));
        Assert.Contains("out of place", Assert.Single(found.Warnings));
        Assert.Contains(
            "hills displace",
            Refusal($"{scene}/sar.tif", $"{scene}/sar-reference.tif", new { MaxError = 3 })
        );
    }

    [Fact]
    public void Semi_global_labels_follow_a_ramp_through_a_blank_and_past_a_false_peak()
    {
        const int Side = 6,
            Labels = 20;
        float[] scores = new float[Side * Side * Labels];
        for (int cell = 0; cell < Side * Side; cell++)
        {
            scores[cell * Labels + 2 + cell % Side] = cell == 14 ? 0 : 2;
        }

        scores[21 * Labels + 19] = 3;

        Assert.Equal(
            Enumerable.Range(0, Side * Side).Select(cell => 2 + cell % Side),
            new SemiGlobal(Side, Side, Labels, 0.25f).Solve(scores).Labels
        );
    }
}
