using System.Globalization;

namespace GeoSarReg.Registering.Tests;

/// <summary>Images that a flight or a mosaic has bent, and the error map that goes with every answer.</summary>
public class DenseModelTests : Scenes
{
    private const int Side = 320;

    [Theory]
    [InlineData(220, 60, "optical.tif")]
    [InlineData(200, 20, "map.gpkg")]
    public void A_part_that_is_shifted_against_the_rest_is_moved_on_its_own(int firstRow, int shift, string reference)
    {
        string scene = Simulate("scene", new { Parcels = true });
        string input = Seamed.Write(this, $"{scene}/sar.tif", firstRow, shift);

        var found = Match(input, $"{scene}/{reference}");
        var stiff = Match(input, $"{scene}/{reference}", new { MaxError = 100, Model = "affine" });

        Assert.InRange(Miss(found, scene, pixel => pixel.Y < firstRow ? pixel : pixel - new Point2(shift, 0)), 0, 0.4);
        Assert.Contains(found.Warnings, warning => warning.Contains("seam") && warning.Contains("bottom"));
        Assert.Equal(GroundStatus.Unconfirmed, found.Accuracy!.Map!.At(new(160, firstRow), found.Image).Status);
        Assert.Equal(GroundStatus.Confirmed, found.Accuracy.Map.At(new(200, firstRow + 40), found.Image).Status);
        Assert.InRange(stiff.Accuracy!.PredictedRms / (shift * Math.Sqrt(1 - firstRow / 320.0)), 0.8, 1.2);
        Assert.Contains("seam", Refusal(input, $"{scene}/{reference}", new { Model = "affine" }));
    }

    [Theory]
    [InlineData("structure")]
    [InlineData("tie-points")]
    public void A_flight_that_wobbles_is_straightened(string method)
    {
        string scene = Simulate(
            "scene",
            new
            {
                Parcels = true,
                Rotation = 1,
                View = "sar-reference",
            }
        );
        static Point2 Wobble(Point2 pixel) =>
            pixel + new Point2(4 * Math.Sin(pixel.Y / 23), 2 * Math.Cos(pixel.Y / 31));
        using var sar = Raster.Open($"{scene}/sar.tif");
        var bent = new WarpedImage(sar.Pixels, Side, Side, (x, y) => Wobble(new(x, y)), Resampling.Nearest);
        var output = RegistrationOutput.InMemory();

        Run(
            "register",
            new
            {
                Input = new Raster(bent, sar.Layout),
                Reference = $"{scene}/sar-reference.tif",
                method,
                Output = At("out.tif"),
                Registration = output,
            }
        );

        Assert.Equal("dense", output.Value.Model);
        Assert.Contains(output.Value.Stages, stage => stage.Outcome.Contains("each line"));
        Assert.InRange(Miss(output.Value, scene, Wobble), 0, 0.5);
    }

    [Theory]
    [InlineData(1, "map.gpkg")]
    [InlineData(2, "optical.tif")]
    [InlineData(3, "sar-reference.tif")]
    public void A_flat_scene_is_bent_only_when_that_is_asked_for(int seed, string reference)
    {
        string scene = Simulate("scene", new { seed, Parcels = true });

        var found = Match($"{scene}/sar.tif", $"{scene}/{reference}");
        var asked = Match($"{scene}/sar.tif", $"{scene}/{reference}", new { Model = "dense" });

        Assert.IsType<AffineTransform>(found.Transform);
        Assert.InRange(found.Accuracy!.Extrapolated, 0, 0.25);
        Assert.Equal("dense", asked.Model);
        Assert.InRange(Error(asked, scene), 0, 0.5);
    }

    [Fact]
    public void A_part_that_shows_other_ground_is_unconfirmed_in_the_warning_the_raster_the_points_and_the_report()
    {
        string scene = Simulate(
            "scene",
            new
            {
                View = "optical",
                Parcels = true,
                Rotation = 0,
            }
        );
        var own = ReadPlanes($"{scene}/sar.tif")[0];
        var foreign = ReadPlanes($"{Simulate("other", new { Seed = 2, View = "map" })}/sar.tif")[0];
        using var sar = Raster.Open($"{scene}/sar.tif");
        string input = WriteRaster(
            "mixed.tif",
            [Plane.Generate(Side, Side, (x, y) => y < 220 ? own[x, y] : foreign[x, y])],
            sar.Layout
        );

        var results = Run(
            "register",
            new
            {
                input,
                Reference = $"{scene}/optical.tif",
                Output = At("out.tif"),
                Registration = At("out.json"),
                Quality = At("quality.tif"),
                Report = At("report.html"),
            }
        );
        Run(
            "transform-points",
            new
            {
                Registration = At("out.json"),
                Input = WriteText("in.csv", "pixel,line\n160,100\n160,280\n-50,100\n"),
                Output = At("out.csv"),
                WithError = true,
            }
        );

        Assert.Contains(
            "bottom",
            Assert.Single(Strings(results["warnings"]), warning => warning.Contains("not confirmed"))
        );
        Assert.InRange((double)results["confirmed"]!, 0.55, 0.72);
        string[][] rows = [.. File.ReadAllLines(At("out.csv")).Select(line => line.Split(','))];
        Assert.Equal(["pixel", "line", "x", "y", "error_px", "confirmed"], rows[0]);
        Assert.Equal(["1", "0", "0"], rows[1..].Select(row => row[5]));
        Assert.InRange(double.Parse(rows[1][4], CultureInfo.InvariantCulture), 0.01, 0.5);
        using var placed = Raster.Open(At("out.tif"));
        using var quality = Raster.Open(At("quality.tif"));
        Assert.Equal(placed.Layout.Georeferencing.GeoTransform, quality.Layout.Georeferencing.GeoTransform);
        var confirmed = ReadPlanes(At("quality.tif"))[1];
        Assert.Equal([1, 0], new[] { confirmed[placed.Width / 2, 100], confirmed[placed.Width / 2, 280] });
        Assert.Contains("\"unconfirmed\":[[[", File.ReadAllText(At("report.html")));
    }

    [Fact]
    public void The_band_solver_agrees_with_the_full_inverse()
    {
        const int Banded = 17,
            HalfWidth = 4,
            Border = 3,
            Size = Banded + Border;
        var random = new Random(1);
        var band = new BorderedBand(Banded, HalfWidth, Border);
        var full = MathNet.Numerics.LinearAlgebra.Matrix<double>.Build.Dense(Size, Size);
        var entries = (
            from i in Enumerable.Range(0, Size)
            from j in Enumerable.Range(0, i + 1)
            where i >= Banded || i - j <= HalfWidth
            select (i, j)
        ).ToList();
        entries.ForEach(at =>
            band[at.i, at.j] = full[at.i, at.j] = full[at.j, at.i] = random.NextDouble() + (at.i == at.j ? 12 : 0)
        );
        double[] right = [.. Enumerable.Range(0, Size).Select(_ => random.NextDouble())];

        Assert.True(band.Factorise());
        Assert.Equal(Math.Log(full.Determinant()), band.LogDeterminant, 1e-9);
        Assert.All(band.Solve(right).Zip(full.Solve(MathNet.Numerics.LinearAlgebra.CreateVector.Dense(right))), pair =>
            Assert.Equal(pair.Second, pair.First, 1e-12)
        );
        band.Invert();
        Assert.All(entries, at => Assert.Equal(full.Inverse()[at.i, at.j], band[at.i, at.j], 1e-12));
    }

    [Fact]
    public void A_field_that_would_fold_is_smoothed_until_it_has_an_inverse()
    {
        var domain = new Box(0, 0, 100, 100);
        var field = NodeField
            .Of(
                FieldForm.Smooth,
                domain,
                (11, 11),
                [new(1, 0), new(0, 1)],
                at => at.X < 50 ? new(15, at.Y / 9) : new(-15, 0),
                1
            )
            .ToTransform();

        Assert.All(domain.Grid(41), at => Assert.InRange((field.Apply(field.ApplyInverse(at)) - at).Length, 0, 0.01));
    }

    /// <summary>The RMS error in pixels of a registration of the scene's image after it was bent.</summary>
    private static double Miss(Registration found, string scene, Func<Point2, Point2> toOriginal)
    {
        var truth = RegistrationFile.Read($"{scene}/truth.json").Transform;
        var probes = new Box(70, 25, 300, 295).Grid(9);
        return ErrorSummary
            .Of(probes.Select(pixel => (truth.ApplyInverse(found.Transform.Apply(pixel)) - toOriginal(pixel)).Length))
            .Rms;
    }
}
