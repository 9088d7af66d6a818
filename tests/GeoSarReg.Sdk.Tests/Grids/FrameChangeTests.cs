namespace GeoSarReg.Sdk.Tests;

public class FrameChangeTests
{
    [Fact]
    public void A_dense_transform_keeps_its_detail_in_the_next_zone()
    {
        float[] ridges = [.. Enumerable.Range(0, 50 * 50).Select(node => 3f * (node % 2))];
        var field = new ShiftGridTransform(AffineTransform.Scaling(0.1), [new(new(1, 0), new(50, 50, ridges, 0.01))]);
        var west = Crs.Parse("EPSG:32632");
        var east = Crs.Parse("EPSG:32633");
        var registration = new Registration
        {
            Image = new(490, 490),
            Transform = field.Then(new AffineTransform(10, 0, 720_000, 0, -10, 5_400_000)),
            Crs = west.Wkt,
        };

        var moved = Placement.InFrame(registration, east);

        var exact = registration.Transform.Then(registration.FrameTo(east));
        Assert.All(registration.Footprint().Grid(17), pixel =>
            Assert.InRange((moved.Transform.Apply(pixel) - exact.Apply(pixel)).Length, 0, 0.5)
        );
    }
}
