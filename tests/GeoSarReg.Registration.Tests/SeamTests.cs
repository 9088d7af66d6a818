namespace GeoSarReg.Registering.Tests;

public class SeamTests : Scenes
{
    [Theory]
    [InlineData(220, 60, "optical.tif")]
    [InlineData(200, 20, "map.gpkg")]
    public void A_part_that_is_shifted_against_the_rest_is_measured_and_refused(
        int firstRow,
        int shift,
        string reference
    )
    {
        string scene = Simulate("scene", new { Parcels = true });
        string input = Seamed.Write(this, $"{scene}/sar.tif", firstRow, shift);

        var allowed = Match(input, $"{scene}/{reference}", new { MaxError = 100 });

        Assert.InRange(allowed.Accuracy!.PredictedRms / (shift * Math.Sqrt(1 - firstRow / 320.0)), 0.8, 1.2);
        Assert.Contains("seam", Refusal(input, $"{scene}/{reference}"));
    }

    [Fact]
    public void A_part_that_shows_other_ground_is_warned_of()
    {
        string scene = Simulate("scene", new { View = "optical" }),
            other = Simulate("other", new { Seed = 2, View = "map" });
        using var sar = Raster.Open($"{scene}/sar.tif");
        Plane own = ReadPlanes($"{scene}/sar.tif")[0],
            foreign = ReadPlanes($"{other}/sar.tif")[0];

        var found = Match(
            InMemory(
                [Plane.Generate(320, 320, (x, y) => y < 220 ? own[x, y] : foreign[x, y])],
                sar.Layout.Georeferencing
            ),
            $"{scene}/optical.tif"
        );

        Assert.Contains(found.Warnings, warning => warning.Contains("does not match the reference"));
    }
}
