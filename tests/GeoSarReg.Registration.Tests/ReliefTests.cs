using System.Numerics;

namespace GeoSarReg.Registering.Tests;

public class ReliefTests : Scenes
{
    private static readonly string[] MapAndDem = ["map", "dem"],
        MapAndOptical = ["map", "optical"];

    [Theory]
    [InlineData(10, 330, 384, "map", "map.gpkg")]
    [InlineData(37, 260, 512, "optical", "optical.tif")]
    [InlineData(18, 450, 384, "sar-reference", "sar-reference.tif")]
    public void Hills_are_followed_without_a_dem_and_a_stiff_model_is_refused_on_them(
        int seed,
        int relief,
        int side,
        string view,
        string reference
    )
    {
        string scene = Hilly(seed, relief, side, view);

        var found = Match($"{scene}/sar.tif", $"{scene}/{reference}", new { MaxError = 100 });
        var stiff = Match($"{scene}/sar.tif", $"{scene}/{reference}", new { MaxError = 100, Model = "affine" });

        Assert.Equal("dense", found.Model);
        Assert.InRange(Error(found, scene), 0, Math.Min(3, Error(stiff, scene) / 3));
        Assert.InRange(found.Accuracy!.PredictedRms / Error(found, scene), 0.5, 3);
        Assert.InRange(stiff.Accuracy!.PredictedRms / Error(stiff, scene), 0.6, 1.4);
        Assert.Contains(
            "does not follow",
            Refusal($"{scene}/sar.tif", $"{scene}/{reference}", new { Model = "affine" })
        );
    }

    [Fact]
    public void With_a_dem_the_look_is_found_and_the_output_agrees_with_the_stored_registration()
    {
        string scene = Hilly(18, 450, 384, "optical", "dem");

        var results = Register(scene, new { Reference = $"{scene}/optical.tif", Dem = $"{scene}/dem.tif" });

        Assert.InRange((double)results["look_azimuth"]!, 98, 102);
        Assert.InRange((double)results["incidence"]!, 38, 42);
        Assert.InRange(Error(At("out.json"), scene), 0, 0.5);
        Run(
            "geocode",
            new
            {
                Input = $"{scene}/sar.tif",
                Registration = At("out.json"),
                Output = At("again.tif"),
            }
        );
        Assert.Equal(ReadPlanes(At("out.tif"))[0].Values, ReadPlanes(At("again.tif"))[0].Values);
        Assert.InRange(new FileInfo(At("out.json")).Length, 0, 300_000);
        var verified = Run(
            "verify",
            new
            {
                Input = $"{scene}/sar.tif",
                Reference = $"{scene}/optical.tif",
                Registration = At("out.json"),
            }
        );
        Assert.InRange((double)verified["predicted_rms"]!, 0, 1);
    }

    [Fact]
    public void A_look_that_is_given_is_kept()
    {
        string scene = Hilly(10, 330, 320, "map", "dem");

        var results = Register(
            scene,
            new
            {
                Reference = $"{scene}/map.gpkg",
                Dem = $"{scene}/dem.tif",
                LookAzimuth = 100,
                Incidence = 40,
            }
        );

        Assert.Equal(100, (double)results["look_azimuth"]!, 1e-6);
        Assert.Equal(40, (double)results["incidence"]!, 1e-6);
        Assert.InRange(Error(At("out.json"), scene), 0, 0.5);
    }

    [Fact]
    public void An_image_that_is_terrain_corrected_already_gets_no_shift_by_height()
    {
        string scene = Simulate("scene", new { Relief = 330, View = MapAndDem });

        var results = Register(scene, new { Reference = $"{scene}/map.gpkg", Dem = $"{scene}/dem.tif" });

        Assert.Null(results["incidence"]);
        Assert.IsType<AffineTransform>(RegistrationFile.Read(At("out.json")).Transform);
        Assert.InRange(Error(At("out.json"), scene), 0, 0.3);
    }

    [Theory]
    [InlineData("dem")]
    [InlineData("reference")]
    public void A_dem_alone_places_the_image_by_its_shading(string option)
    {
        string scene = Simulate(
            "scene",
            new
            {
                Dem = RoughDem("rough.tif", 1),
                LookAzimuth = 100,
                Width = 384,
                Height = 384,
                View = "dem",
            }
        );

        Run(
            "register",
            new Dictionary<string, object>
            {
                ["input"] = $"{scene}/sar.tif",
                [option] = $"{scene}/dem.tif",
                ["output"] = At("out.tif"),
                ["registration"] = At("out.json"),
            }
        );

        Assert.InRange(Error(At("out.json"), scene), 0, 1.5);
    }

    [Fact]
    public void The_dem_of_other_hills_is_refused()
    {
        string scene = Simulate(
            "scene",
            new
            {
                Dem = RoughDem("rough.tif", 1),
                LookAzimuth = 100,
                View = "dem",
            }
        );
        string other = Simulate(
            "other",
            new
            {
                Dem = RoughDem("other.tif", 2),
                LookAzimuth = 100,
                View = "dem",
            }
        );

        Assert.Throws<RefusalException>(() => Register(scene, new { Dem = $"{other}/dem.tif" }));
    }

    [Fact]
    public void Options_for_a_dem_that_cannot_be_used_are_errors()
    {
        string scene = Simulate("scene", new { View = MapAndOptical });
        string map = $"{scene}/map.gpkg";
        string elsewhere = WriteRaster(
            "far.tif",
            [Plane.Filled(50, 50, 100)],
            new() { Georeferencing = Utm(90_000, 0) }
        );

        Assert.Contains(
            "--incidence",
            Assert.Throws<InputException>(() => Register(scene, new { Reference = map, Incidence = 30 })).Message
        );
        Assert.Contains(
            "no heights under",
            Assert.Throws<InputException>(() => Register(scene, new { Reference = map, Dem = elsewhere })).Message
        );
    }

    [Fact]
    public void Semi_global_labels_follow_a_ramp_through_a_blank_and_past_a_false_peak()
    {
        const int Side = 6,
            Labels = 20;
        float[] scores = new float[Side * Side * Labels];
        for (int cell = 0; cell < Side * Side; cell++)
        {
            scores[cell * Labels + 2 + cell % Side] = cell == 14 ? 0 : 2;
        }

        scores[21 * Labels + 19] = 3;

        var inSecondLane = Array.ConvertAll(scores, score => Vector<float>.Zero.WithElement(1, score));

        var solved = new SemiGlobal(Side, Side, Labels, 0.25f).Solve(inSecondLane);

        Assert.Equal(Enumerable.Range(0, Side * Side).Select(cell => 2 + cell % Side), solved[1].Labels);
        Assert.Equal(0, solved[0].Total);
    }

    private string Hilly(int seed, int relief, int side, params string[] views) =>
        Simulate(
            "scene",
            new
            {
                Seed = seed,
                Relief = relief,
                Width = side,
                Height = side,
                View = views,
                LookAzimuth = 100,
                Parcels = true,
            }
        );

    /// <summary>Ridges of many sizes and directions, whose slopes show in a radar image.</summary>
    private string RoughDem(string name, int seed)
    {
        var random = new Random(seed);
        var waves = Enumerable
            .Range(0, 60)
            .Select(i =>
                (
                    Length: 14 * Math.Pow(1.04, i),
                    Angle: random.NextDouble() * Math.Tau,
                    Phase: random.NextDouble() * Math.Tau
                )
            )
            .ToArray();
        var heights = Plane.Generate(700, 700, (x, y) =>
            500
            + (float)
                waves.Sum(wave =>
                    0.08
                    * wave.Length
                    * Math.Sin(
                        Math.Tau * (x * Math.Cos(wave.Angle) + y * Math.Sin(wave.Angle)) / wave.Length + wave.Phase
                    )
                )
        );
        return WriteRaster(name, [heights], new() { Georeferencing = Utm(0, 0) });
    }

    private System.Text.Json.Nodes.JsonObject Register(string scene, object options) =>
        Run(
            "register",
            Merge(
                new
                {
                    Input = $"{scene}/sar.tif",
                    Output = At("out.tif"),
                    Registration = At("out.json"),
                },
                options
            )
        );
}
