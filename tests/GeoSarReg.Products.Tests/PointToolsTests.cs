namespace GeoSarReg.Products.Tests;

public class PointToolsTests : RegisteredImageWorkspace
{
    [Fact]
    public void Points_go_to_the_map_and_back_with_their_other_columns()
    {
        var registration = Registration with { Transform = new AffineTransform(10, 0, 499_895, 0, -10, 200) };

        Run(
            "transform-points",
            new
            {
                registration,
                Input = WriteText("a.csv", "name;Pixel;Line\n\"Ship, 1\";10,5;20"),
                Crs = "EPSG:4326",
                Output = At("b.csv"),
            }
        );
        Run(
            "transform-points",
            new
            {
                registration,
                Input = At("b.csv"),
                Crs = "EPSG:4326",
                Inverse = true,
                Output = At("c.csv"),
            }
        );

        var table = Table.Read(At("c.csv"), ["x"], ["y"]);
        Assert.Equal(["name", "old_Pixel", "old_Line", "x", "y", "pixel", "line"], table.Header);
        Assert.Equal("Ship, 1", table.Rows[0].Cells[0]);
        Assert.Equal(
            [10.5, 20, 9, 0, 10.5, 20],
            Enumerable.Range(1, 6).Select(column => Math.Round(table.Number(table.Rows[0], column), 4))
        );
    }

    [Theory]
    [InlineData("EPSG:32632", 1)]
    [InlineData("EPSG:2263", 0.3048006)]
    public void Errors_are_summarised_in_pixels_and_metres(string crs, double metresPerUnit)
    {
        var registration = Registration with { Transform = new AffineTransform(10, 0, 1000, 0, -10, 2000), Crs = crs };

        var results = Run(
            "evaluate",
            new
            {
                registration,
                Points = WriteText("a.csv", "pixel,line,x,y\n0,0,1030,2040\n10,10,1100,1900\n20,0,1200,1990"),
            }
        );

        Assert.All(
            [("mean", 2), ("rms", Math.Sqrt(26 / 3.0)), ("max", 5), ("ce90", 4.2)],
            ((string Name, double Pixels) figure) =>
            {
                Assert.Equal(figure.Pixels, (double)results[figure.Name]!, 1e-9);
                Assert.Equal(figure.Pixels * 10 * metresPerUnit, (double)results[$"{figure.Name}_metres"]!, 1e-5);
            }
        );
    }
}
