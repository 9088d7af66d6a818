namespace GeoSarReg.Sdk.Tests;

public class PlacementTests
{
    private static readonly ImageFile Image = new(1000, 1000);

    [Theory]
    [InlineData(1)]
    [InlineData(-1)]
    public void Control_points_across_the_antimeridian_give_a_grid_of_the_images_size(int mirror)
    {
        var points = new Box(0, 0, 1000, 1000)
            .Grid(5)
            .Select(pixel => new ControlPoint(
                pixel,
                new(Math.IEEERemainder(180 + mirror * (pixel.X - 400) * 1e-4, 360), -17 - pixel.Y * 1e-4)
            ));

        var registration = Placement.FromControlPoints(
            new() { ControlPoints = [.. points], Crs = Crs.Wgs84 },
            Image,
            Model.Auto
        );

        Assert.InRange(registration.Accuracy!.HeldOut.Max, 0, 0.05);
        Assert.InRange(new GridOptions().For(registration).Width, 950, 1050);
        Assert.InRange(
            new GridOptions { Crs = Crs.Wgs84 }
                .For(registration)
                .Width,
            950,
            1050
        );
    }

    [Fact]
    public void Control_points_on_a_line_are_refused() =>
        Assert.Contains(
            "one line",
            Assert
                .Throws<InputException>(() =>
                    Placement.FromControlPoints(
                        new()
                        {
                            ControlPoints =
                            [
                                .. Enumerable.Range(0, 5).Select(i => new ControlPoint(new(i, i), new(i, -i))),
                            ],
                        },
                        Image,
                        Model.Auto
                    )
                )
                .Message
        );

    [Fact]
    public void A_resolution_in_the_wrong_unit_is_refused_before_allocating() =>
        Assert.Contains(
            "--resolution",
            Assert
                .Throws<InputException>(() =>
                    new GridOptions { Resolution = 1e-4 }.For(
                        new() { Image = Image, Transform = AffineTransform.Scaling(10, -10) }
                    )
                )
                .Message
        );
}
