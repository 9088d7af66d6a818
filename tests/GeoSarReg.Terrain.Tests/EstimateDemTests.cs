using System.Text.Json.Nodes;
using NetTopologySuite.Geometries;
using Xunit.Abstractions;

namespace GeoSarReg.Terrain.Tests;

public class EstimateDemTests(ITestOutputHelper log) : Workspace
{
    /// <summary>The scene whose hills displace by up to fifteen pixels.</summary>
    private const int HilliestSeed = 4;

    private static readonly int[] FarmlandSeeds = Trials.Choose<int[]>(
        sample: [HilliestSeed],
        all: [3, HilliestSeed, 5]
    );

    [Fact]
    public void Farmland_gives_its_relief_and_a_better_registration()
    {
        List<Figures> profiles = [];
        List<Figures> glasbey = [];
        foreach (int seed in FarmlandSeeds)
        {
            Array.ForEach(Directory.GetFiles(Folder), File.Delete);
            Simulate(relief: 130, seed);
            Run(
                "fit-boundaries",
                new
                {
                    Input = At("sar.tif"),
                    Reference = At("map.gpkg"),
                    Registration = At("affine.json"),
                }
            );
            profiles.Add(Measure("profiles", seed));
            glasbey.Add(Measure("glasbey", seed));
        }

        JudgeMeans(profiles, leastCorrelation: 0.96, mostShare: 0.25);
        JudgeMeans(glasbey, leastCorrelation: 0.86, mostShare: 0.5);
        Assert.InRange(profiles[Array.IndexOf(FarmlandSeeds, HilliestSeed)].Error, 0, 1);
    }

    [Fact]
    public void Mountains_beyond_its_reach_are_refused()
    {
        Simulate(relief: 330, seed: 11);

        var refusal = Assert.Throws<RefusalException>(() => Estimate(new { LookAzimuth = 100 }));

        Assert.Contains("does not settle", refusal.Message);
    }

    [Fact]
    public void Mountains_that_the_dense_model_leads_it_to_are_followed_with_a_true_error()
    {
        Simulate(relief: 330, seed: 5);

        double predicted = (double)Estimate(new { LookAzimuth = 100 })["predicted_rms"]!;

        Assert.InRange(Error("found.json"), 0, 2.5);
        Assert.InRange(predicted / Error("found.json"), 0.7, 1.4);
    }

    [Fact]
    public void A_seam_is_not_passed_off_as_flat_ground()
    {
        Simulate(relief: 0);
        string input = Seamed.Write(this, At("sar.tif"), firstRow: 360, shift: 60);

        Assert.Contains(
            "seam",
            Assert.Throws<RefusalException>(() => Estimate(new { Input = input, LookAzimuth = 100 })).Message
        );
    }

    [Fact]
    public void Bright_buildings_beside_the_lines_raise_no_hill()
    {
        Simulate(relief: 0);
        using var sar = Raster.Open(At("sar.tif"));
        var pixels = ReadPlanes(At("sar.tif"))[0];
        foreach (var at in new Window(200, 200, 100, 100).Tiles(20, 20))
        {
            pixels.Paste(Plane.Filled(4, 12, 20_000), at.X, at.Y);
        }

        WriteRaster("buildings.tif", [pixels], sar.Layout);

        Estimate(new { Input = At("buildings.tif"), LookAzimuth = 100 });

        Assert.InRange(WithoutPlane("found.tif").Max(Math.Abs) / 10 / double.TanPi(40 / 180.0), 0, 0.5);
    }

    [Fact]
    public void Flat_ground_gets_no_hills_and_its_lakes_are_level()
    {
        Simulate(relief: 0);

        var results = Estimate(new { LookAzimuth = 100, Report = At("page.html") });

        double invented = ErrorSummary.Of(WithoutPlane("found.tif")).Rms / 10 / double.TanPi(40 / 180.0);
        log.WriteLine($"invented {invented:F3} px");
        Assert.InRange(invented, 0, 0.3);
        Assert.True((bool)results["level_water"]!);
        Assert.Contains("hillshade", File.ReadAllText(At("page.html")));
    }

    [Fact]
    public void Known_heights_make_the_dem_absolute()
    {
        Simulate(relief: 60);
        using var dem = Raster.Open(At("dem.tif"));
        var truth = ReadPlanes(At("dem.tif"))[0];
        var (image, toMap) = (RegistrationFile.Read(At("truth.json")), dem.Layout.Georeferencing.GeoTransform!);
        Point2[] places = [.. image.Footprint().Grow(-40).Grid(2).Select(image.Transform.Apply)];
        WriteText(
            "known.csv",
            "x,y,height\n"
                + string.Join(
                    '\n',
                    places.Select(at =>
                        $"{at.X},{at.Y},{(toMap.ApplyInverse(at) is var (x, y) ? Resampler.Bilinear(truth, x, y) : 0)}"
                    )
                )
        );

        Estimate(
            new
            {
                LookAzimuth = 100,
                Heights = At("known.csv"),
                LevelWater = "no",
            }
        );

        var found = ReadPlanes(At("found.tif"))[0];
        Assert.InRange(
            ErrorSummary
                .Of(
                    found
                        .Bounds.Tiles(1, 1)
                        .Select(at => (double)Math.Abs(found[at.X, at.Y] - truth[at.X, at.Y]))
                        .Where(double.IsFinite)
                )
                .Rms,
            0,
            7
        );
    }

    [Fact]
    public void The_line_of_the_look_is_found_and_its_sign_is_warned_of()
    {
        Simulate(relief: 70);

        var results = Estimate(new { LevelWater = "no" });

        Assert.InRange((double)results["look_azimuth"]!, 85, 115);
        Assert.Contains("upside down", results["warnings"]!.ToJsonString());
    }

    [Fact]
    public void A_parcel_that_holds_two_crops_is_flagged_and_cut()
    {
        Simulate(relief: 0);
        using var sar = Raster.Open(At("sar.tif"));
        using (var map = VectorData.Open(At("map.gpkg")))
        {
            var truth = RegistrationFile.Read(At("truth.json")).Transform;
            Feature Parcel(int left, string name) =>
                new(
                    new Polygon(
                        new([
                            .. new (int X, int Y)[] { (0, 0), (40, 0), (40, 40), (0, 40), (0, 0) }
                                .Select(corner => truth.Apply(new(left + corner.X, 100 + corner.Y)))
                                .Select(at => new Coordinate(at.X, at.Y)),
                        ])
                    ),
                    ("class", name)
                );
            VectorWriter.Write(
                At("both.gpkg"),
                [.. map.Layers, new("test", map.Layers[0].Crs, [Parcel(100, "one crop"), Parcel(160, "two crops")])]
            );
        }

        var (pixels, speckle) = (ReadPlanes(At("sar.tif"))[0], Speckled.Image(100, 40, 4));
        pixels.Paste(Plane.Generate(100, 40, (x, y) => MathF.Sqrt(speckle[x, y]) * (x > 75 ? 400 : 200)), 100, 100);
        WriteRaster("planted.tif", [pixels], sar.Layout);

        Run(
            "estimate-dem",
            new
            {
                Input = At("planted.tif"),
                Reference = At("both.gpkg"),
                LookAzimuth = 100,
                Output = At("out.tif"),
                Segments = At("segments.gpkg"),
            }
        );

        using var segments = VectorData.Open(At("segments.gpkg"));
        var byClass = segments
            .Layers[0]
            .Read()
            .ToLookup(feature => (string)feature.Attributes["class"], feature => feature.Attributes);
        Assert.Equal(0L, Assert.Single(byClass["one crop"])["heterogeneous"]);
        Assert.InRange((double)byClass["one crop"].First()["variation"], 0.45, 0.55);
        Assert.All(byClass["two crops"], part => Assert.Equal(1L, part["heterogeneous"]));
        Assert.Equal([46, 52], byClass["two crops"].Select(part => Math.Round((double)part["mean_db"])).Order());
    }

    [Fact]
    public void Boundaries_is_a_method_of_register_with_or_without_georeferencing_and_refuses_another_place()
    {
        Run(
            "simulate",
            new
            {
                Output = Folder,
                Width = 256,
                Height = 256,
                Parcels = true,
                Rotation = 100,
                Surround = 1.05,
                View = "map",
            }
        );
        Run(
            "simulate",
            new
            {
                Output = At("other"),
                Seed = 2,
                Width = 256,
                Height = 256,
                Parcels = true,
                Rotation = 100,
                View = "map",
            }
        );

        foreach (bool lost in new[] { false, true })
        {
            Run(
                "register",
                new
                {
                    Input = At("sar.tif"),
                    Reference = At("map.gpkg"),
                    Method = "boundaries",
                    IgnoreGeoreferencing = lost,
                    Output = At($"{lost}.tif"),
                    Registration = At($"{lost}.json"),
                }
            );
            Assert.InRange(Error($"{lost}.json"), 0, 1);
        }

        Assert.Throws<RefusalException>(() =>
            Run(
                "register",
                new
                {
                    Input = At("sar.tif"),
                    Reference = At("other/map.gpkg"),
                    Method = "boundaries",
                    Output = At("wrong.tif"),
                }
            )
        );
    }

    [Fact]
    public void Simulate_forms_layover_and_shadow_from_a_dem()
    {
        WriteRaster(
            "ridge.tif",
            [Plane.Generate(300, 300, (x, _) => 30 * Math.Max(0, 10 - Math.Abs(x - 150)))],
            Shaded.Grid()
        );

        Run(
            "simulate",
            new
            {
                Output = Folder,
                Dem = At("ridge.tif"),
                Incidence = 45,
                Width = 200,
                Height = 200,
                Rotation = 0,
                Surround = 1,
                Looks = 16,
                View = "dem",
            }
        );

        // The crest, 30 px high, shows 30 px nearer and hides the ground for 30 px behind it. The mean height moves all
        // by 1.5 px.
        var image = ReadPlanes(At("sar.tif"))[0];
        double Level(int from, int to) =>
            new Window(from, 0, to - from, 200)
                .Tiles(1, 1)
                .Select(at => (double)image[at.X, at.Y])
                .Order()
                .ElementAt(100 * (to - from));
        Assert.InRange(Level(75, 88) / Level(10, 60), 1.4, 3);
        Assert.InRange(Level(96, 128) / Level(10, 60), 0, 0.2);
        Assert.InRange(Level(136, 190) / Level(10, 60), 0.7, 1.4);
    }

    /// <param name="mostShare">Of the error that the affine transform leaves.</param>
    private static void JudgeMeans(List<Figures> scenes, double leastCorrelation, double mostShare)
    {
        Assert.InRange(scenes.Average(scene => scene.Correlation), leastCorrelation, 1);
        Assert.InRange(scenes.Average(scene => scene.Error / scene.AffineError), 0, mostShare);
        Assert.InRange(scenes.Average(scene => scene.Error / scene.Predicted), 0.5, 2);
        Assert.All(scenes, scene => Assert.InRange(scene.EdgeGain, 0.05, 1));
    }

    private Figures Measure(string estimator, int seed)
    {
        var results = Estimate(
            new
            {
                Estimator = estimator,
                LookAzimuth = 100,
                LevelWater = "no",
            }
        );

        double[] found = WithoutPlane("found.tif");
        double[] truth = WithoutPlane("dem.tif");
        double norms = Math.Sqrt(found.Sum(a => a * a) * truth.Sum(b => b * b));
        var figures = new Figures(
            Correlation: found.Zip(truth, (a, b) => a * b).Sum() / norms,
            Error: Error("found.json"),
            AffineError: Error("affine.json"),
            Predicted: (double)results["predicted_rms"]!,
            EdgeGain: (double)results["edge_strength_gain"]!
        );
        log.WriteLine($"{estimator}, seed {seed}: {figures}");
        using (var dem = Raster.Open(At("found.tif")))
        {
            Assert.StartsWith("relative", dem.Layout.Metadata["HEIGHTS"]);
            Assert.Equal(["height", "standard error"], dem.Layout.Bands.Select(band => band.Description));
        }

        foreach (string output in new[] { "out.tif", "found.tif", "found.json" })
        {
            File.Delete(At(output));
        }

        return figures;
    }

    private void Simulate(double relief, int seed = 3) =>
        Run(
            "simulate",
            new
            {
                Output = Folder,
                Seed = seed,
                Width = 512,
                Height = 512,
                Relief = relief,
                LookAzimuth = 100,
                Parcels = true,
                View = new List<string> { "map", "dem" },
            }
        );

    private double Error(string registration) =>
        (double)Run("evaluate", new { Registration = At(registration), Points = At("check-points.csv") })["rms"]!;

    private JsonObject Estimate(object options)
    {
        var arguments = options
            .GetType()
            .GetProperties()
            .ToDictionary(property => property.Name, property => property.GetValue(options));
        arguments.TryAdd("Input", At("sar.tif"));
        arguments["reference"] = At("map.gpkg");
        arguments["like"] = At("dem.tif");
        arguments["incidence"] = 40;
        arguments["output"] = At("out.tif");
        arguments["dem"] = At("found.tif");
        arguments["registration"] = At("found.json");
        arguments["uncertainty"] = true;
        return Run("estimate-dem", arguments);
    }

    /// <summary>A raster's heights where the estimate has some, less their best plane.</summary>
    private double[] WithoutPlane(string name)
    {
        Plane heights = ReadPlanes(At(name))[0],
            found = ReadPlanes(At("found.tif"))[0];
        Correspondence[] points =
        [
            .. found
                .Bounds.Tiles(6, 6)
                .Where(at => float.IsFinite(found[at.X, at.Y]))
                .Select(at => new Correspondence(new(at.X, at.Y), new(at.X + heights[at.X, at.Y] / 1000.0, at.Y))),
        ];
        var plane = Fit.LeastSquares(Model.Affine, points, new(0, 0, found.Width, found.Height)).Transform;
        return [.. points.Select(point => 1000 * (point.Target - plane.Apply(point.Source)).X)];
    }

    /// <summary>How well one scene's relief was found. The errors are RMS, in pixels.</summary>
    private sealed record Figures(
        double Correlation,
        double Error,
        double AffineError,
        double Predicted,
        double EdgeGain
    );
}
