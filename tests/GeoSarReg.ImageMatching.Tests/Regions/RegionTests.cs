using GeoSarReg.ImageMatching.Regions;

namespace GeoSarReg.ImageMatching.Tests.Regions;

public class RegionTests : SimulatedPair
{
    [Fact]
    public void A_broken_outline_is_closed_and_its_region_grows_up_to_it()
    {
        var edges = Plane.Generate(80, 60, (x, y) =>
            x is >= 9 and <= 50 && y is >= 9 and <= 30 && (x is 9 or 50 || y is 9 or 30) && x is not (20 or 21) ? 1 : 0
        );

        var region = Assert.Single(Segmentation.Of(edges, edges, gap: 2, seed: 5).Closed);

        Assert.InRange((region.Centroid - new Point2(30, 20)).Length, 0, 0.1);
        Assert.InRange(region.Area, 40 * 20, 40 * 20 + 4);
        Assert.Equal(region.Area / 2, region.Above, 1.0);
        Assert.InRange(region.Perimeter, 120, 124);
    }

    [Fact]
    public void Of_two_claims_on_a_region_the_cheaper_wins_and_unlike_shapes_stay_single()
    {
        static Region Square(double x, double side) =>
            new(new(x, 0), 4 * side, side * side, side * side, side * side / 2, side * side / 2, side * side, 1);

        var pair = Assert.Single(
            RegionPair.Match(
                [Square(0, 21), Square(5, 20), Square(9, 60)],
                [Square(12, 20), Square(3, 5)],
                AffineTransform.Identity,
                50,
                0.2
            )
        );

        Assert.Equal((5, 12), (pair.Input.Centroid.X, pair.Reference.Centroid.X));
    }

    [Fact]
    public void A_few_clear_lakes_are_enough()
    {
        static bool IsLake(int x, int y) =>
            Math.Pow((x % 80 - 40) / (10.0 + x / 80 * 7), 2) + Math.Pow((y % 80 - 40) / (10.0 + y / 80 * 7), 2) < 1;
        WriteRaster("sar.tif", [Speckled.Image(240, 240, 4, reflectivity: (x, y) => IsLake(x + 9, y + 5) ? 0.05f : 1)]);
        WriteRaster("optical.tif", [Plane.Generate(240, 240, (x, y) => IsLake(x, y) ? 200 : 90)]);

        Run(
            "match-regions",
            new
            {
                Input = At("sar.tif"),
                Reference = At("optical.tif"),
                Registration = At("found.json"),
                Output = At("centroids.gpkg"),
            }
        );

        Assert.InRange(Error("found.json", AffineTransform.Translation(new(9, 5))), 0, 0.5);
    }

    [Fact]
    public void Sar_is_registered_to_optical_and_other_ground_is_refused()
    {
        var truth = Simulate("a", 1, 384).Transform;
        Simulate("b", 2, 384);

        Run(
            "register",
            new
            {
                Input = At("a/sar.tif"),
                Reference = At("a/optical.tif"),
                Method = "regions",
                Output = At("placed.tif"),
                Registration = At("found.json"),
            }
        );

        Assert.InRange(Error("found.json", truth), 0, 1.5);
        Assert.Throws<RefusalException>(() =>
            Run(
                "match-regions",
                new
                {
                    Input = At("a/sar.tif"),
                    Reference = At("b/optical.tif"),
                    Registration = At("wrong.json"),
                }
            )
        );
    }
}
