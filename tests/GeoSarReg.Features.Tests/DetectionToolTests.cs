using NetTopologySuite.Geometries;

namespace GeoSarReg.Features.Tests;

public class DetectionToolTests : Workspace
{
    /// <summary>A bright disc with a radius of 60 px around (100, 100), beside a strip of no-data.</summary>
    private static readonly Raster Disc = new(new MemoryImage(Speckled.Image(200, 200, 4, reflectivity: (x, y) => x < 15
                    ? float.NaN
                : double.Hypot(x - 99.5, y - 99.5) < 60 ? 5
                : 1)), new());

    [Theory]
    [InlineData("touzi")]
    [InlineData("glasbey")]
    [InlineData("canny")]
    public void The_rim_of_a_disc_is_traced_once_and_points_inwards(string method)
    {
        var (edges, direction) = (VectorOutput.InMemory(), RasterOutput.InMemory());
        Run(
            "detect-edges",
            new
            {
                Input = Disc,
                method,
                edges,
                direction,
            }
        );

        var lines = Geometries(edges);
        double[] offsets =
        [
            .. lines
                .MaxBy(line => line.Length)!
                .Coordinates.Select(point => double.Hypot(point.X - 100, point.Y - 100) - 60),
        ];
        Assert.InRange(lines.Sum(line => line.Length) / (2 * Math.PI * 60), 0.93, 1.1);
        Assert.InRange(lines.Length, 1, 6);
        Assert.InRange(offsets.Average(Math.Abs), 0, 0.8);
        var angles = direction.Value.Pixels.Read(Disc.Pixels.Bounds)[0];
        Assert.InRange(
            Enumerable
                .Range(0, 72)
                .Average(k =>
                    -double.CosPi(
                        angles[(int)(100 + 60 * double.CosPi(k / 36.0)), (int)(100 + 60 * double.SinPi(k / 36.0))] / 180
                            - k / 36.0
                    )
                ),
            0.97,
            1
        );
    }

    [Fact]
    public void Vector_lines_do_not_depend_on_tiles_or_threads()
    {
        VectorOutput whole = VectorOutput.InMemory(),
            tiled = VectorOutput.InMemory();
        Run(
            "detect-edges",
            new
            {
                Input = Disc,
                Edges = whole,
                MinLength = 0,
            }
        );
        Checkout.Host.Run(
            "detect-edges",
            new
            {
                Input = Disc,
                Edges = tiled,
                MinLength = 0,
            },
            new()
            {
                Scheduler = new() { TileSize = 23, Threads = 3 },
            }
        );

        Assert.Equal(Geometries(whole).Select(line => line.AsText()), Geometries(tiled).Select(line => line.AsText()));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Vector_lines_are_on_the_map_unless_pixels_are_asked_for(bool byControlPoints)
    {
        var (toMap, crs) = (new AffineTransform(10, 0, 5e5, 0, -10, 4e6), Crs.Parse("EPSG:32631"));
        Georeferencing place = byControlPoints
            ? new()
            {
                ControlPoints =
                [
                    .. new Box(0, 0, 200, 200).Grid(3).Select(pixel => new ControlPoint(pixel, toMap.Apply(pixel))),
                ],
            }
            : new() { GeoTransform = toMap };
        var (input, pixels) = (
            new Raster(Disc.Pixels, new() { Georeferencing = place with { Crs = crs } }),
            VectorOutput.InMemory()
        );
        Run("detect-edges", new { input, Edges = At("edges.gpkg") });
        Run(
            "detect-edges",
            new
            {
                input,
                Edges = pixels,
                InPixels = true,
            }
        );

        using var file = VectorData.Open(At("edges.gpkg"));
        Assert.True(file.Layers[0].Crs!.IsSameAs(crs));
        Assert.InRange((file.Layers[0].Extent.Centre - new Point2(501_000, 3_999_000)).Length, 0, 15);
        Assert.InRange((pixels.Value.Layers[0].Extent.Centre - new Point2(100, 100)).Length, 0, 1.5);
    }

    [Fact]
    public void A_road_and_a_railway_become_segments_and_an_edge_does_not()
    {
        LineSegment road = new(10, 20, 190, 110),
            railway = new(20, 190, 150, 150);
        var image = Speckled.Image(260, 200, 3, reflectivity: (x, y) => road.Distance(new Coordinate(x + 0.5, y + 0.5))
            < 1.2
                ? 0.2f
            : railway.Distance(new Coordinate(x + 0.5, y + 0.5)) < 0.6 ? 6
            : x > 220 ? 8
            : 1);
        var (lines, responses) = (VectorOutput.InMemory(), RasterOutput.InMemory());
        Run(
            "detect-lines",
            new
            {
                Input = new Raster(new MemoryImage(image), new()),
                lines,
                responses,
                MinLength = 15,
            }
        );

        Assert.Equal(24, responses.Value.Pixels.PlaneCount);
        foreach (var (kind, truth) in new[] { ("dark", road), ("bright", railway) })
        {
            Geometry[] found =
            [
                .. lines
                    .Value.Layers[0]
                    .Read()
                    .Where(feature => (string)feature.Attributes["kind"] == kind)
                    .Select(feature => feature.Geometry),
            ];
            Assert.InRange(found.Sum(segment => segment.Length) / truth.Length, 0.9, 1.1);
            Assert.All(found, segment => Assert.Equal(2, segment.NumPoints));
            Assert.All(found.SelectMany(segment => segment.Coordinates), end =>
                Assert.InRange(truth.DistancePerpendicular(end), 0, 1)
            );
        }
    }

    [Fact]
    public void A_noiseless_step_has_its_strength_in_each_band_and_needs_no_looks()
    {
        var input = new Raster(
            new MemoryImage(
                Plane.Generate(14, 14, (x, _) => x < 7 ? 1 : 4),
                Plane.Generate(14, 14, (_, y) => y < 7 ? 0 : 2)
            ),
            new() { Bands = [new() { Description = "VV" }, new() { Description = "VH" }] }
        );
        var output = RasterOutput.InMemory();
        Run(
            "detect-edges",
            new
            {
                input,
                output,
                Scale = "intensity",
                Nodata = "none",
            }
        );

        Assert.Equal([0.75f, 1], output.Value.Pixels.Read(new(7, 7, 1, 1)).Select(plane => plane[0, 0]), (a, b) =>
            Math.Abs(a - b) < 1e-6
        );
        Assert.Contains(
            "give --looks or --threshold",
            Assert.Throws<InputException>(() => Run("detect-edges", new { input, Mask = output })).Message
        );
        Assert.Contains(
            "nothing to write",
            Assert.Throws<InputException>(() => Run("detect-lines", new { input })).Message
        );
    }

    private static Geometry[] Geometries(VectorOutput output) =>
        [.. output.Value.Layers[0].Read().Select(feature => feature.Geometry)];
}
