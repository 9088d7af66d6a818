using System.Text.Json.Nodes;
using NetTopologySuite.Geometries;
using Xunit.Abstractions;

namespace GeoSarReg.Radar.Tests;

public class RegisterWithDemTests(ITestOutputHelper log) : SceneWorkspace
{
    private const int Side = 160;

    private static readonly GrdScene Scene = new(380, 360);
    private static readonly Georeferencing Grid = GridUnder(Scene, Side, Side, 30, 500);
    private static readonly Plane Hills = Shaded.Terrain(Side, 0.6),
        Level = Plane.Generate(Side, Side, (_, _) => 500);
    private static readonly Plane Holed = Plane.Generate(Side, Side, (x, y) =>
        Math.Max(Math.Abs(x - 80), Math.Abs(y - 80)) < 6 ? float.NaN : 500
    );
    private static readonly Point2 Offset = new(7.3, -4.6);

    /// <summary>Lakes, as centres and radii in cells of the DEM.</summary>
    private static readonly (Point2 Centre, double Radius)[] Lakes = new Random(5) is var random
        ?
        [
            .. Enumerable
                .Range(0, 64)
                .Select(i =>
                    (
                        new Point2(
                            i % 8 * 20 + 5 + 10 * random.NextDouble(),
                            i / 8 * 20 + 5 + 10 * random.NextDouble()
                        ),
                        2 + 3 * random.NextDouble()
                    )
                ),
        ]
        : [];

    [Fact]
    public void Hills_alone_give_the_offsets_and_the_registration_serves_every_tool()
    {
        string input = Simulate(Hills, Offset),
            dem = WriteDem(Hills, Grid);
        var results = Run(
            "register",
            new
            {
                input,
                dem,
                DemHeights = "ellipsoid",
                Output = At("out.tif"),
                Registration = At("j.json"),
                Report = At("r.html"),
                Gcps = At("p.csv"),
            }
        );

        AssertOffset(results, within: 0.25);
        Assert.Contains("Registered", File.ReadAllText(At("r.html")));
        Assert.Equal(
            (double)results["held_out_rms"]!,
            (double)Run("evaluate", new { Registration = At("j.json"), Points = At("p.csv") })["rms"]!,
            0.15
        );

        var truth = new Window(50, 50, 60, 60)
            .Tiles(10, 10)
            .Select(at => (Cell: new Point2(at.X + 0.5, at.Y + 0.5), Height: Hills[at.X, at.Y]))
            .Select(at =>
                (
                    Ground: Grid.GeoTransform!.Apply(at.Cell),
                    Pixel: Scene.Sighter()(GrdScene.Ecef(CellsToLonLat(Grid).Apply(at.Cell), at.Height)).Pixel + Offset
                )
            )
            .ToList();
        Assert.InRange(
            Quantile(
                Transformed("pixel,line", truth.Select(each => each.Pixel))
                    .Zip(truth, (found, each) => (found - each.Ground).Length),
                0.9
            ),
            0,
            4
        );
        Assert.InRange(
            Transformed("x,y", truth.Select(each => each.Ground))
                .Zip(truth, (found, each) => (found - each.Pixel).Length)
                .Max(),
            0,
            0.25
        );

        Run(
            "geocode",
            new
            {
                input,
                Registration = At("j.json"),
                Like = At("out.tif"),
                Output = At("geocoded.tif"),
            }
        );
        Run(
            "terrain-correct",
            new
            {
                input,
                dem,
                DemHeights = "ellipsoid",
                Registration = At("j.json"),
                Output = At("again.tif"),
            }
        );
        float[] placed = ReadPlanes(At("out.tif"))[0].Values.ToArray(),
            geocoded = ReadPlanes(At("geocoded.tif"))[0].Values.ToArray();
        Assert.InRange(
            geocoded.Count(float.IsFinite),
            0.99 * placed.Count(float.IsFinite),
            1.01 * placed.Count(float.IsFinite)
        );
        Assert.InRange(
            Quantile(placed.Zip(geocoded, (a, b) => Math.Abs(b / a - 1.0)).Where(double.IsFinite), 0.9),
            0,
            0.05
        );
        Assert.InRange(
            Quantile(
                placed
                    .Zip(ReadPlanes(At("again.tif"))[0].Values.ToArray(), (a, b) => Math.Abs(b / a - 1.0))
                    .Where(double.IsFinite),
                1
            ),
            0,
            1e-5
        );

        string other = WriteProduct(Scene with { Nadir = new(5.0001, 46) }, (_, _) => 1, "other.SAFE");
        Assert.Contains(
            "another acquisition",
            Problem(
                "terrain-correct",
                new
                {
                    Input = other,
                    dem,
                    Registration = At("j.json"),
                    Output = At("other.tif"),
                }
            )
        );
    }

    [Fact]
    public void A_dem_under_one_corner_of_the_image_limits_the_registration_to_that_corner()
    {
        var scene = new GrdScene(1500, 1400);
        var grid = Grid with
        {
            GeoTransform = GridUnder(scene with { Width = 500, Height = 500 }, Side, Side, 30, 500).GeoTransform,
        };
        string input = Simulate(Hills, Offset, scene: scene, grid: grid);

        var registered = Run(
            "match-orbit",
            new
            {
                input,
                Dem = WriteDem(Hills, grid),
                DemHeights = "ellipsoid",
                Registration = At("j.json"),
            }
        );
        var geocoded = Run(
            "geocode",
            new
            {
                input,
                Registration = At("j.json"),
                Output = At("out.tif"),
                Resolution = 30,
            }
        );

        AssertOffset(registered, within: 0.25);
        Assert.InRange((int)geocoded["width"]!, Side - 6, Side + 2);
        Assert.False(RegistrationFile.Read(At("j.json")).Transform.Apply(new(1200, 1200)).IsFinite);
    }

    [Fact]
    public void Geocode_follows_one_small_hill_in_a_plain_and_leaves_out_a_void()
    {
        var heights = Plane.Generate(Side, Side, (x, y) => x / 4 == 20 && y / 4 == 20 ? float.NaN
            : (x, y) == (53, 53) ? 530
            : 500);
        var registration = ByOrbit(heights);

        Run(
            "geocode",
            new
            {
                Input = At("sar.tif"),
                Registration = WriteText("j.json", RegistrationJson.Write(registration)),
                Like = WriteDem(heights, Grid),
                Output = At("out.tif"),
            }
        );

        var placed = ReadPlanes(At("out.tif"))[0];
        var pixel = Scene.Sighter()(GrdScene.Ecef(CellsToLonLat(Grid).Apply(new(53.5, 53.5)), 530)).Pixel;
        Assert.Equal(100 + pixel.X - 0.5, GrdScene.Beta * Math.Sqrt(placed[53, 53]), 0.1);
        Assert.True(float.IsNaN(placed[81, 81]));
    }

    [Theory]
    [InlineData(null, 10)]
    [InlineData("EPSG:3035", 10)]
    [InlineData("EPSG:4326", 1.08e-4)]
    public void A_void_at_the_centre_does_not_change_the_grid(string? crs, double resolution)
    {
        var registration = ByOrbit(Holed) with { ReferenceCrs = Crs.Wgs84.Wkt };

        var grid = new GridOptions { Crs = crs is null ? null : Crs.Parse(crs) }.For(registration);

        Assert.False(registration.Transform.Apply(registration.Footprint().Centre).IsFinite);
        Assert.Equal(resolution, grid.GeoTransform.A, resolution / 50);
        Assert.InRange(grid.Height, 300, 500);
    }

    [Fact]
    public void Geocode_report_and_evaluate_do_without_a_void_at_the_centre()
    {
        var registration = ByOrbit(Holed);
        registration = registration with { ReferenceCrs = Crs.Wgs84.Wkt, Initial = registration.Transform };
        var (known, unknown) = (Scene.Locate(new(100, 100), 500), Scene.Locate(new(190, 180), 900));
        string input = At("sar.tif"),
            points = WriteText(
                "p.csv",
                $"pixel,line,x,y\n100,100,{known.X},{known.Y}\n190,180,{unknown.X},{unknown.Y}"
            );

        Run(
            "geocode",
            new
            {
                input,
                registration,
                Resolution = 60,
                Output = At("out.tif"),
            }
        );
        Run(
            "report",
            new
            {
                input,
                registration,
                Output = At("r.html"),
            }
        );
        var judged = Run("evaluate", new { registration, points });

        Assert.InRange(ReadPlanes(At("out.tif"))[0].Values.ToArray().Count(float.IsFinite), 3700, 3900);
        Assert.DoesNotContain("NaN px", File.ReadAllText(At("r.html")));
        Assert.InRange((double)judged["max"]!, 0, 0.1);
        Assert.Contains("1 of the points lie where the registration has no answer", Warnings(judged));
    }

    [Theory]
    [InlineData("flat")]
    [InlineData("other hills")]
    [InlineData("ridges")]
    [InlineData("beyond the search")]
    [InlineData("two offsets")]
    public void Ground_that_cannot_tell_the_offsets_is_refused(string kind)
    {
        var heights =
            kind == "flat" ? Level
            : kind == "ridges" ? Plane.Generate(Side, Side, (x, _) => Hills[x, 0])
            : Hills;
        string input = Simulate(
            kind == "other hills" ? Shaded.Terrain(Side, 0.6, seed: 2) : heights,
            kind == "beyond the search" ? new(24, 3) : Offset,
            kind == "two offsets" ? new Point2(-3, 2) : null
        );

        var refusal = Assert.Throws<RefusalException>(() =>
            Run(
                "register",
                new
                {
                    input,
                    Dem = WriteDem(heights, Grid),
                    DemHeights = "ellipsoid",
                    SearchRadius = 15,
                    Output = At("out.tif"),
                    Registration = At("j.json"),
                    Report = kind == "flat" ? At("r.html") : null,
                }
            )
        );

        log.WriteLine(refusal.Message);
        Assert.False(File.Exists(At("out.tif")) || File.Exists(At("j.json")));
        Assert.True(kind != "flat" || File.ReadAllText(At("r.html")).Contains("too flat", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_map_gives_the_offsets_on_any_ground(bool flat)
    {
        var (heights, toLonLat) = (flat ? Level : Hills, CellsToLonLat(Grid));
        VectorWriter.Write(
            At("map.gpkg"),
            new Layer(
                "water",
                Crs.Wgs84,
                [
                    .. Lakes.Select(lake => new Feature(
                        new Polygon(
                            new LinearRing([
                                .. Enumerable
                                    .Range(0, 49)
                                    .Select(i =>
                                        toLonLat.Apply(
                                            lake.Centre
                                                + new Point2(double.CosPi(i / 24.0), double.SinPi(i / 24.0))
                                                    * lake.Radius
                                        )
                                    )
                                    .Select(point => new Coordinate(point.X, point.Y)),
                            ])
                        )
                    )),
                ]
            )
        );

        var results = Run(
            "register",
            new
            {
                Input = Simulate(heights, Offset),
                Dem = WriteDem(heights, Grid),
                DemHeights = "ellipsoid",
                Reference = At("map.gpkg"),
                Output = At("out.tif"),
                Registration = At("j.json"),
            }
        );

        AssertOffset(results, within: 0.1);
        Assert.InRange(
            (Transformed("pixel,line", [new Point2(190, 180) + Offset])[0] - Scene.Locate(new(190, 180), 500)).Length,
            0,
            flat ? 5e-5 : 5e-3
        );
    }

    [Fact]
    public void A_reference_of_other_ground_is_refused()
    {
        string input = Simulate(Level, Offset),
            reference = WriteDem(Shaded.Image(Hills, 9, 2), Grid, "reference.tif");

        Assert.Throws<RefusalException>(() =>
            Run(
                "register",
                new
                {
                    input,
                    Dem = WriteDem(Level, Grid),
                    reference,
                    Output = At("out.tif"),
                }
            )
        );
    }

    [Fact]
    public void Options_that_do_not_fit_are_named()
    {
        string plain = WriteRaster("plain.tif", [new(64, 64)]),
            dem = WriteDem(Level, Grid);

        Assert.Contains(
            "has no sensor model",
            Problem(
                "match-orbit",
                new
                {
                    Input = plain,
                    dem,
                    Registration = At("j.json"),
                }
            )
        );
        Assert.Contains(
            "without a sensor model",
            Problem(
                "register",
                new
                {
                    Input = plain,
                    dem,
                    Rpcs = At("a.RPB"),
                    Output = At("out.tif"),
                }
            )
        );
        Assert.Contains(
            "drop --rotation",
            Problem(
                "register",
                new
                {
                    Input = WriteProduct(new(24, 20), (_, _) => 100),
                    dem,
                    Rotation = 5,
                    Output = At("out.tif"),
                }
            )
        );
        Assert.Contains("needs --reference", Problem("register", new { Input = plain, Output = At("out.tif") }));
        Assert.Contains(
            "belong to --dem",
            Problem(
                "register",
                new
                {
                    Input = plain,
                    Reference = dem,
                    DemHeights = "egm96",
                    Output = At("out.tif"),
                }
            )
        );
    }

    private void AssertOffset(JsonObject results, double within)
    {
        log.WriteLine(results.ToJsonString());
        double error = (
            new Point2((double)results["range_offset"]!, (double)results["azimuth_offset"]!) - Offset
        ).Length;
        Assert.InRange(error, 0, Math.Min(within, 3 * (double)results["predicted_rms"]!));
    }

    /// <summary>
    /// Writes sar.tif, a ramp across the track, and registers it to these heights by its sensor model alone.
    /// </summary>
    private Registration ByOrbit(Plane heights)
    {
        Run(
            "calibrate",
            new
            {
                Input = WriteProduct(Scene, (x, _) => 100 + x),
                Output = At("sar.tif"),
                Radiometry = "beta0",
            }
        );
        var terrain = PackedTerrain.Pack(
            AffineTransform.Translation(new(0.5, 0.5)).Then(Grid.GeoTransform!),
            Side,
            heights.Values,
            Grid.GeoTransform!.Inverse().Then(CellsToLonLat(Grid))
        );
        var transform = new RangeDopplerTransform(
            SensorModel.FromJson(LayoutOf(At("sar.tif")).Metadata["SAR_GEOMETRY"]),
            default,
            terrain
        );
        return new()
        {
            Image = new(Scene.Width, Scene.Height),
            Transform = transform,
            Crs = Grid.Crs!.Wkt,
        };
    }

    /// <summary>A calibrated, speckled image with lakes. Its lower half may have an offset of its own.</summary>
    private string Simulate(
        Plane heights,
        Point2 offset,
        Point2? lower = null,
        GrdScene? scene = null,
        Georeferencing? grid = null
    )
    {
        scene ??= Scene;
        Plane upper = Image(offset),
            below = lower is { } other ? Image(other) : upper;
        string product = scene.Write(At("scene.SAFE"), _ =>
            Facets.Numbers(
                Speckled.Image(scene.Width, scene.Height, 4, 1, (x, y) =>
                    (2 * y < scene.Height ? upper : below)[x, y] + 0.002f
                )
            )
        );
        Run("calibrate", new { Input = product, Output = At("sar.tif") });
        return At("sar.tif");

        Plane Image(Point2 shift) =>
            Facets.Image(
                scene,
                heights,
                grid ?? Grid,
                4,
                at =>
                    Lakes[(int)at.Y / 20 * 8 + (int)at.X / 20] is var lake && (at - lake.Centre).Length < lake.Radius
                        ? 0.005
                        : 0.1,
                shift
            );
    }

    private Point2[] Transformed(string header, IEnumerable<Point2> points)
    {
        string input = WriteText(
                "in.csv",
                $"{header}\n{string.Concat(points.Select(point => $"{point.X},{point.Y}\n"))}"
            ),
            output = At($"{Guid.NewGuid():N}.csv");
        Run(
            "transform-points",
            new
            {
                Registration = At("j.json"),
                input,
                output,
                Inverse = header == "x,y",
            }
        );
        return
        [
            .. File.ReadLines(output)
                .Skip(1)
                .Select(line => Array.ConvertAll(line.Split(','), double.Parse))
                .Select(row => new Point2(row[2], row[3])),
        ];
    }
}
