using GeoSarReg.ImageMatching.TiePoints;

namespace GeoSarReg.ImageMatching.Tests.TiePoints;

public class DetectionTests
{
    [Fact]
    public void The_best_candidates_of_a_square_are_its_corners_and_not_a_strong_scatterer()
    {
        var plane = Speckled.Image(200, 200, 16, reflectivity: (x, y) =>
            x is >= 60 and < 140 && y is >= 60 and < 140 ? 6 : 1
        );
        plane.Paste(Plane.Filled(3, 3, 1000), 25, 100);
        var image = new MemoryImage(plane);
        var classes = Preclassification.Of(image, new() { Scatterers = 0.0003 }, new());

        var best = Candidates.Best(RatioOperator.Corners(RatioOperator.Responses(image)), classes, image, 4, 30, new());

        Assert.All(new Box(60, 60, 140, 140).Grid(2), corner =>
            Assert.Single(best, candidate => (candidate.Centre - corner).Length < 6)
        );
    }

    [Fact]
    public void A_scatterer_grows_through_bright_neighbours_only_as_far_as_allowed()
    {
        var plane = Plane.Generate(64, 64, (x, y) => y != 30 ? 1
            : x == 10 ? 100
            : 60);

        var classes = Preclassification
            .Of(new MemoryImage(plane), new() { Scatterers = 0.001, ScattererGrowth = 7 }, new())
            .Read(plane.Bounds)[0];

        Assert.Equal(
            [true, false, true, false],
            new[] { classes[17, 30], classes[18, 30], classes[10, 31], classes[10, 32] }.Select(found =>
                found == Preclassification.Scatterer
            )
        );
    }
}
