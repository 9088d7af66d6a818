using System.Text.Json.Nodes;

namespace GeoSarReg.Registering.Tests;

public class RegisterToolTests : Scenes
{
    private readonly string scene,
        image,
        map;

    public RegisterToolTests()
    {
        scene = Simulate(
            "scene",
            new
            {
                Seed = 4,
                Width = 256,
                Height = 256,
            }
        );
        image = $"{scene}/sar.tif";
        map = $"{scene}/map.gpkg";
    }

    [Theory]
    [InlineData("EPSG:4326")]
    [InlineData("EPSG:3857")]
    [InlineData("EPSG:31467")]
    public void A_map_or_raster_in_another_crs_gives_the_same_place_and_a_metric_output(string crs)
    {
        Peer("ogr2ogr", "-t_srs", crs, "other.gpkg", map);
        Peer("gdalwarp", "-t_srs", crs, "-r", "cubic", "-et", "0", "-dstalpha", $"{scene}/optical.tif", "other.tif");

        foreach (string reference in new[] { "other.gpkg", "other.tif" })
        {
            Run(
                "register",
                new
                {
                    Input = image,
                    Reference = At(reference),
                    Output = At($"{reference}.tif"),
                    Registration = At($"{reference}.json"),
                }
            );

            using var output = Raster.Open(At($"{reference}.tif"));
            Assert.InRange(Error(At($"{reference}.json"), scene), 0, 0.3);
            Assert.EndsWith(crs == "EPSG:31467" ? "31467)" : "32632)", output.Layout.Georeferencing.Crs!.Name);
            Assert.InRange(output.Layout.Georeferencing.GeoTransform!.Scale, 9.9, 10.1);
        }
    }

    [Fact]
    public void Control_points_in_degrees_are_georeferencing_too()
    {
        var stated = RegistrationFile.Read($"{scene}/truth.json");
        var toDegrees = stated.Initial!.Then(stated.FrameTo(Crs.Wgs84));
        Georeferencing points = new()
        {
            ControlPoints =
            [
                .. stated.Footprint().Grid(3).Select(pixel => new ControlPoint(pixel, toDegrees.Apply(pixel))),
            ],
            Crs = Crs.Wgs84,
        };

        var found = Match(WriteRaster("gcps.tif", ReadPlanes(image), new() { Georeferencing = points }), map);

        Assert.InRange(Error(found, scene), 0, 0.3);
        Assert.DoesNotContain(found.Stages, stage => stage.Name.Contains("whole reference"));
    }

    [Fact]
    public void Amplitude_intensity_decibels_and_complex_values_give_the_same_place()
    {
        using var original = Raster.Open(image);
        var (amplitude, place) = (ReadPlanes(image)[0], original.Layout.Georeferencing);
        Plane Mapped(Func<float, int, float> change) =>
            Plane.Generate(256, 256, (x, y) => change(amplitude[x, y], 7 * x + y * y));
        Raster[] forms =
        [
            InMemory([Mapped((value, _) => value * value * 1e-9f)], place),
            InMemory([Mapped((value, _) => 20 * MathF.Log10(value) - 60)], place),
            new(
                new MemoryImage(
                    Mapped((value, phase) => value * MathF.Cos(phase)),
                    Mapped((value, phase) => value * MathF.Sin(phase))
                ),
                new() { Type = PixelType.CFloat32, Georeferencing = place }
            ),
        ];

        Assert.All(forms, form => Assert.InRange(Error(Match(form, map), scene), 0, 0.3));
    }

    [Fact]
    public void A_black_border_that_both_sources_share_is_no_evidence()
    {
        string other = Simulate(
            "other",
            new
            {
                Seed = 40,
                Width = 256,
                Height = 256,
                View = "map",
            }
        );
        static Raster Framed(string path, double east)
        {
            var pixels = ReadPlanes(path)[0];
            return InMemory(
                [
                    Plane.Generate(256, 256, (x, y) =>
                        2 * Math.Abs(x - 140) + Math.Abs(y - 110) < 170 && x + 3 * y < 700 ? pixels[x, y] : 0
                    ),
                ],
                Utm(east, 0)
            );
        }

        Assert.Contains("no better than chance", Refusal(Framed(image, 100), Framed($"{other}/sar.tif", 0)));
    }

    [Fact]
    public void A_map_with_no_known_role_registers_by_its_geometry()
    {
        Peer(
            "ogr2ogr",
            "-sql",
            "select geom from forest union all select geom from road",
            "-nln",
            "things",
            "-nlt",
            "GEOMETRY",
            "unnamed.gpkg",
            map
        );

        Assert.InRange(Error(Match(image, At("unnamed.gpkg")), scene), 0, 0.5);
    }

    [Theory]
    [InlineData("ties.points")]
    [InlineData("ties.csv")]
    [InlineData("ties.gpkg")]
    [InlineData("ties.vrt")]
    public void Tie_points_go_back_into_geocode(string name)
    {
        Run(
            "register",
            new
            {
                Input = image,
                Reference = map,
                Output = At("out.tif"),
                Gcps = At(name),
            }
        );

        using var input = Raster.Open(image);
        var points = ControlPointReader.Read(At(name), input.Describe()) with { Crs = Crs.Parse("EPSG:32632") };
        Assert.InRange(points.ControlPoints.Count, 20, 400);
        Assert.InRange(Error(Placement.FromControlPoints(points, input.Describe(), Model.Auto), scene), 0, 0.3);
    }

    [Fact]
    public void A_refusal_exits_with_3_and_leaves_only_the_report()
    {
        string other = Simulate(
            "other",
            new
            {
                Seed = 41,
                Width = 256,
                Height = 256,
                View = "map",
            }
        );
        string[] before = Contents();

        var outcome = Cli(
            "register",
            "--input",
            image,
            "--reference",
            $"{other}/map.gpkg",
            "--output",
            "out.tif",
            "--registration",
            "out.json",
            "--gcps",
            "out.csv",
            "--report",
            "out.html",
            "--json"
        );

        Assert.Equal(3, outcome.Exit);
        Assert.StartsWith("refused: ", outcome.Error.TrimEnd().Split('\n')[^1]);
        Assert.Equal("refused", (string)JsonNode.Parse(outcome.Output)!["status"]!);
        Assert.Equal(["out.html"], Contents().Except(before));
    }

    [Theory]
    [InlineData("does not overlap", "--input", "far.tif")]
    [InlineData("has no features", "--reference", "empty.geojson")]
    [InlineData("no lines or polygons", "--reference", "points.geojson")]
    [InlineData("does not exist", "--input", "missing.tif")]
    [InlineData("cut off", "--input", "cut.tif")]
    [InlineData("raster is needed", "--input", "scene/map.gpkg")]
    [InlineData("give --pixel-size", "--input", "plain.tif")]
    [InlineData("has no georeferencing", "--reference", "plain.tif")]
    [InlineData("--method must be one of", "--method", "magic")]
    [InlineData("--near must be", "--near", "north")]
    [InlineData("no layer or class 'lakes'", "--layer", "water=lakes")]
    [InlineData("control-point format", "--gcps", "ties.doc")]
    public void Bad_input_exits_with_2_and_one_line_and_leaves_nothing(string cause, string option, string value)
    {
        WriteRaster("far.tif", ReadPlanes(image), new() { Georeferencing = Utm(0, 0) });
        WriteRaster("plain.tif", ReadPlanes(image));
        File.WriteAllBytes(At("cut.tif"), File.ReadAllBytes(image)[..40_000]);
        WriteText("empty.geojson", """{"type": "FeatureCollection", "features": []}""");
        Peer("ogr2ogr", "-dialect", "sqlite", "-sql", "select ST_Centroid(geom) from forest", "points.geojson", map);
        var options = new Dictionary<string, string>
        {
            ["--input"] = image,
            ["--reference"] = map,
            ["--output"] = "out.tif",
            ["--report"] = "out.html",
            [option] = value,
        };
        string[] before = Contents();

        var outcome = Cli(["register", .. options.SelectMany(pair => new[] { pair.Key, pair.Value })]);

        Assert.Equal(2, outcome.Exit);
        Assert.Contains(cause, Assert.Single(outcome.Error.TrimEnd().Split('\n')));
        Assert.Equal(before, Contents());
    }

    [Fact]
    public void The_demo_cuts_the_error_to_a_fraction_of_a_pixel_and_never_overwrites()
    {
        Outcome[] runs = [Cli("demo", "--json"), Cli("demo")];

        var results = JsonNode.Parse(runs[0].Output)!;
        Assert.InRange((double)results["error_before"]!["pixels"]!, 20, 30);
        Assert.InRange((double)results["error_after"]!["pixels"]!, 0, 0.3);
        Assert.All(Strings(results["files"]), file => Assert.True(File.Exists(At(file))));
        Assert.Contains("geosarreg-demo-2", runs[1].Output);
    }

    [RealDataTheory]
    [InlineData("camargue_marsh_s1", 1)]
    [InlineData("attica_coast_s1ql", 3)]
    [InlineData("hesse_thuringia_inland_s1ql", 3)]
    [InlineData("rotterdam_port_capella", 2)]
    public void A_real_scene_is_found_where_its_own_georeferencing_says(string name, double tolerance)
    {
        var found = Match(
            RealData.At($"scenes/{name}/sar.tif"),
            RealData.At($"scenes/{name}/map.gpkg"),
            new { IgnoreGeoreferencing = true }
        );

        using var raster = Raster.Open(RealData.At($"scenes/{name}/sar.tif"));
        var stated = Placement.FromGeoreferencing(raster.Layout.Georeferencing, found.Image, found.Frame())!;
        Assert.InRange(
            ErrorSummary
                .Of(
                    found
                        .Footprint()
                        .Grow(-20)
                        .Grid(7)
                        .Select(pixel => (stated.Transform.ApplyInverse(found.Transform.Apply(pixel)) - pixel).Length)
                )
                .Rms,
            0,
            tolerance
        );
    }
}
