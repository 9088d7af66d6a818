using System.Numerics;
using NetTopologySuite.Geometries;

namespace GeoSarReg.Imaging.Tests;

public class CanvasTests
{
    [Fact]
    public void Coverage_is_the_area_of_the_polygon_in_each_pixel() =>
        Planes.ForAll(random =>
        {
            Vector2[] ring =
            [
                .. Enumerable.Range(0, 3).Select(_ => new Vector2(random.Next(-24, 72), random.Next(-24, 64)) / 4),
            ];
            var triangle = new Polygon(
                new([.. ring.Append(ring[0]).Select(point => new Coordinate(point.X, point.Y))])
            );
            var canvas = new Canvas(12, 9);

            canvas.Fill(ring);

            canvas
                .Finish()
                .AssertIs(
                    (x, y) =>
                        triangle.Area == 0
                            ? 0
                            : triangle.Intersection(triangle.Factory.ToGeometry(new(x, x + 1, y, y + 1))).Area,
                    1e-4
                );
        });

    [Fact]
    public void A_stroke_covers_its_length_times_its_width()
    {
        var canvas = new Canvas(20, 20);

        canvas.Stroke([new(3, 4), new(3, 4), new(15, 9)], 1.5f);

        Assert.Equal(13 * 1.5, canvas.Finish().Values.ToArray().Sum(), 1e-3);
    }
}
