using System.Globalization;

namespace GeoSarReg.Gdal.Tests;

public class CrsTests : Workspace
{
    [Theory]
    [InlineData(32632, 9.5, 48, true)]
    [InlineData(2154, 2.5, 47, true)]
    [InlineData(3035, 12, 50, null)]
    [InlineData(5070, -98, 38, null)]
    [InlineData(27700, -1.5, 53, false)]
    [InlineData(28992, 5.3, 52, false)]
    [InlineData(31468, 11.5, 48.5, false)]
    [InlineData(2056, 8, 47, false)]
    [InlineData(3857, 10, 55, false)]
    [InlineData(3413, -40, 75, false)]
    [InlineData(3031, 60, -75, false)]
    [InlineData(6933, 20, 30, false)]
    [InlineData(3879, 25, 60.2, null)]
    [InlineData(2263, -73.9, 40.7, null)]
    public void Points_agree_with_proj_to_a_centimetre_east_first(
        int code,
        double longitude,
        double latitude,
        bool? managed
    )
    {
        var area = new Box(longitude, latitude, longitude, latitude).Grow(0.2);
        Point2[] points = area.Grow(-0.03).Grid(3);
        WriteText("in.txt", string.Concat(points.Select(point => $"{point.X} {point.Y}\n")));
        double[] expected =
        [
            .. Peer("sh", "-c", $"gdaltransform -s_srs EPSG:4326 -t_srs EPSG:{code} -output_xy < in.txt")
                .Split([' ', '\n'], StringSplitOptions.RemoveEmptyEntries)
                .Select(word => double.Parse(word, CultureInfo.InvariantCulture)),
        ];

        var crs = Crs.Parse($"EPSG:{code}");
        var projection = (Projection)Crs.Wgs84.To(crs, area);

        Assert.All(points, (point, i) =>
        {
            Assert.InRange(
                (projection.Apply(point) - new Point2(expected[2 * i], expected[2 * i + 1])).Length * crs.MetresPerUnit,
                0,
                0.01
            );
            Assert.InRange((projection.ApplyInverse(projection.Apply(point)) - point).Length, 0, 3e-7);
        });
        Assert.True(managed is null || managed == projection.IsManaged);
    }

    [Theory]
    [InlineData(4326, 179.9, -17, 32760)]
    [InlineData(4326, 180.1, -17, 32701)]
    [InlineData(4326, 10, 86, 5041)]
    [InlineData(3857, 1_000_000, 7_000_000, 32632)]
    [InlineData(2263, 1_000_000, 200_000, 2263)]
    public void The_metric_frame_is_true_to_scale(int code, double x, double y, int frame) =>
        Assert.Equal(Crs.Parse($"EPSG:{frame}").Name, Crs.Parse($"EPSG:{code}").MetricFrameAt(new(x, y)).Name);

    [Fact]
    public void Metres_declared_as_degrees_are_refused() =>
        Assert.Throws<GdalException>(() => Crs.Wgs84.MetricFrameAt(new(500_000, 5_000_000)));
}
