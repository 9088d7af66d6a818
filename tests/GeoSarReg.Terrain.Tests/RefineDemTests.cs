namespace GeoSarReg.Terrain.Tests;

public class RefineDemTests : Workspace
{
    [Theory]
    [InlineData(4, "average", "area")]
    [InlineData(3.3, "average", "area")]
    [InlineData(5, "near", "point")]
    public void The_image_adds_detail_at_any_ratio_of_cell_to_pixel(double ratio, string sampling, string cells)
    {
        var truth = Shaded.Terrain(160, 0.25);
        double cubic = Shaded.Coarsen(this, truth, ratio, sampling)["cubic"];

        var results = Refine(
            Shaded.Image(truth, 16, 2),
            new
            {
                Looks = 16,
                Classes = 1,
                DemCells = cells,
            }
        );

        Assert.InRange(Shaded.Error(ReadPlanes(At("fine.tif"))[0], truth) / cubic, 0, 0.85);
        Assert.InRange((double)results["hurst"]!, 0.7, 1.2);
        Assert.InRange((double)results["covers"]![0]!["c"]!, 1.6, 2.4);
    }

    [Fact]
    public void Covers_are_told_apart_under_the_shading_which_the_flattened_image_loses()
    {
        var truth = Shaded.Terrain(160, 0.3);
        Shaded.Coarsen(this, truth, 4);
        static bool IsBright(int x, int y) => double.Hypot(x - 70, y - 90) < 50;

        Refine(
            Shaded.Image(truth, 30, 2, (x, y) => IsBright(x, y) ? 3 : 1),
            new
            {
                Looks = 30,
                Classes = 2,
                Segments = At("cover.tif"),
                Flattened = At("flat.tif"),
                Report = At("page.html"),
            }
        );

        Plane cover = ReadPlanes(At("cover.tif"))[0],
            flat = ReadPlanes(At("flat.tif"))[0],
            image = ReadPlanes(At("image.tif"))[0];
        Assert.InRange(
            cover.Bounds.Tiles(1, 1).Average(at => cover[at.X, at.Y] == (IsBright(at.X, at.Y) ? 2 : 1) ? 1.0 : 0),
            0.97,
            1
        );
        Assert.InRange(Variation(flat) / Variation(image), 0, 0.6);
        Assert.Equal(2, File.ReadAllText(At("page.html")).Split("class=\"hillshade\"").Length - 1);
        Assert.Contains("<polyline", File.ReadAllText(At("page.html")));

        static double Variation(Plane plane)
        {
            double[] logs =
            [
                .. new Window(45, 65, 50, 50)
                    .Tiles(1, 1)
                    .Select(at => Math.Log(plane[at.X, at.Y]))
                    .Where(double.IsFinite),
            ];
            double mean = logs.Average();
            return Math.Sqrt(logs.Average(value => Math.Pow(value - mean, 2)));
        }
    }

    [Fact]
    public void Tiles_join_without_seams_and_every_cell_keeps_its_mean()
    {
        const int Seam = 320;
        var truth = Shaded.Terrain(400, 0.2);
        Shaded.Coarsen(this, truth, 4);
        var image = Shaded.Image(truth, 8, 2);

        Refine(image, new { Looks = 8, Classes = 1 });

        Plane fine = ReadPlanes(At("fine.tif"))[0],
            coarse = ReadPlanes(At("coarse.tif"))[0];
        double StepError(int x) =>
            Enumerable
                .Range(8, 384)
                .Average(y => Math.Abs(fine[x, y] - fine[x - 1, y] - truth[x, y] + truth[x - 1, y]));
        Assert.InRange(StepError(Seam) / Enumerable.Range(5, 90).Average(cell => StepError(4 * cell)), 0.75, 1.25);
        Assert.InRange(
            coarse
                .Bounds.Grow(-2)
                .Tiles(1, 1)
                .Average(cell =>
                    Math.Abs(
                        new Window(4 * cell.X, 4 * cell.Y, 4, 4).Tiles(1, 1).Average(at => fine[at.X, at.Y])
                            - coarse[cell.X, cell.Y]
                    )
                ),
            0,
            0.03
        );
    }

    [Fact]
    public void A_steep_ridge_is_masked_and_what_the_image_shows_there_has_no_effect()
    {
        var rough = Shaded.Terrain(160, 0.1);
        var truth = Plane.Generate(160, 160, (x, y) => rough[x, y] + 20 * Math.Max(0, 14 - Math.Abs(x - 80)));
        Shaded.Coarsen(this, truth, 4);
        var image = Shaded.Image(truth, 8, 2);
        Refine(
            image,
            new
            {
                Looks = 8,
                Classes = 1,
                Mask = At("mask.tif"),
            }
        );
        Plane mask = ReadPlanes(At("mask.tif"))[0],
            first = ReadPlanes(At("fine.tif"))[0];

        Refine(Plane.Generate(160, 160, (x, y) => mask[x, y] > 0 ? 50 : image[x, y]), new { Looks = 8, Classes = 1 });

        int[] columns = [30, 58, 73, 87, 98, 130];
        Assert.Equal([0, 1, 1, 2, 2, 0], columns.Select(x => (int)mask[x, 80]));
        Assert.Equal(first.Values.ToArray(), ReadPlanes(At("fine.tif"))[0].Values.ToArray());
    }

    [Theory]
    [InlineData(1, "already about as fine")]
    [InlineData(40, "too few heights")]
    public void A_dem_that_cannot_be_refined_is_an_error(double ratio, string cause)
    {
        var truth = Shaded.Terrain(128, 0.2);
        Shaded.Coarsen(this, truth, ratio);

        Assert.Contains(
            cause,
            Assert.Throws<InputException>(() => Refine(Shaded.Image(truth, 4, 2), new { Looks = 4 })).Message
        );
    }

    private System.Text.Json.Nodes.JsonObject Refine(Plane image, object options)
    {
        var arguments = options
            .GetType()
            .GetProperties()
            .ToDictionary(property => property.Name, property => property.GetValue(options));
        (arguments["input"], arguments["dem"], arguments["output"]) = (
            WriteRaster("image.tif", [image], Shaded.Grid()),
            At("coarse.tif"),
            At("fine.tif")
        );
        (arguments["incidence"], arguments["look-azimuth"], arguments["scale"]) = (40, 90, "intensity");
        return Checkout.Host.Run("refine-dem", arguments, new() { Overwrite = true });
    }
}
