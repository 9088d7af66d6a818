using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace GeoSarReg.Host.Tests;

/// <summary>Files that release 0.1.0 wrote open with the results that it gave.</summary>
public partial class ReleasedFileTests : ReleaseWorkspace
{
    public static TheoryData<string> Registrations => [.. RegistrationFiles.Select(file => Path.GetFileName(file))];

    private static string[] RegistrationFiles => Directory.GetFiles(Path.Combine(Fixtures, "registrations"), "*.json");

    [Fact]
    public void The_registrations_hold_every_released_transform_type()
    {
        const string released =
            "affine composite inverse polynomial projective range-doppler relief slant-range thin-plate-spline";

        var types = RegistrationFiles.SelectMany(file => TransformType().Matches(File.ReadAllText(file)));

        Assert.Equal(released.Split(' '), types.Select(type => type.Groups[1].Value).Distinct().Order());
    }

    [Theory]
    [MemberData(nameof(Registrations))]
    public void A_registration_maps_points_as_it_did_and_back(string name)
    {
        string released = At($"registrations/{Path.ChangeExtension(name, ".csv")}");

        RunLine(
            $"transform-points --registration ./registrations/{name} --input ./given/pixels.csv --output ./now.csv"
        );

        AssertSamePoints(released, At("now.csv"));
        var transform = RegistrationFile.Read(At($"registrations/{name}")).Transform;
        var table = Table.Read(released, ["pixel"]);
        Assert.All(table.Rows, row =>
        {
            var pixel = new Point2(table.Number(row, 0), table.Number(row, 1));
            var ground = new Point2(table.Number(row, 2), table.Number(row, 3));
            Assert.InRange((transform.ApplyInverse(ground) - pixel).Length, 0, 1e-3);
        });
    }

    [Theory]
    [MemberData(nameof(Registrations))]
    public void A_registration_loses_no_member(string name)
    {
        var released = Json($"registrations/{name}").AsObject();

        var again = JsonNode.Parse(RegistrationJson.Write(RegistrationJson.Read(released.ToJsonString())))!;

        // The host adds the provenance anew to each file that it writes.
        released.Remove("provenance");
        AssertHolds(released, again);
    }

    [Theory]
    [InlineData("product", "./sensors/calibrated.tif")]
    [InlineData("flight", "./image.tif --geometry ./given/flight.json")]
    public void A_sensor_geometry_sees_the_ground_where_it_did(string name, string input)
    {
        WriteRaster("image.tif", [Plane.Filled(96, 96, 1)]);

        RunLine(
            $"terrain-correct --input {input} --dem ./given/{name}-dem.tif --dem-heights ellipsoid "
                + $"--like ./sensors/{name}-lookup.tif --output ./out.tif --lookup ./now.tif"
        );

        float[] released = Values($"sensors/{name}-lookup.tif");
        Assert.InRange(released.Count(float.IsFinite), 100, int.MaxValue);
        Assert.Equal(released, Values("now.tif"), (a, b) => a.Equals(b) || Math.Abs(a - b) < 1e-3);

        float[] Values(string file) => [.. ReadPlanes(At(file)).SelectMany(plane => plane.Values.ToArray())];
    }

    [Fact]
    public void The_same_command_records_the_same_provenance()
    {
        RunLine("calibrate --input ./given/product.SAFE --output ./sensors/now.tif");

        var released = Provenance("sensors/calibrated.tif");
        var now = Provenance("sensors/now.tif");
        foreach (string member in new[] { "software", "plugin" })
        {
            released[member] = ((string)released[member]!).Replace("0.1.0", Origin.Release);
        }

        AssertHolds(released, now);

        JsonNode Provenance(string file)
        {
            using var raster = Raster.Open(At(file));
            return JsonNode.Parse(raster.Layout.Metadata["GEOSARREG_PROVENANCE"])!;
        }
    }

    [Fact]
    public void A_chain_knows_the_outputs_of_the_release_as_its_own()
    {
        var steps = Checkout.Host.RunChain(At("given/chain.yaml"))["steps"]!.AsArray();

        Assert.Equal(["ground", "twice", "same"], steps.Select(step => (string?)step!["id"]));
        Assert.All(steps, step => Assert.Equal("its options or the program changed", (string?)step!["reason"]));
        AssertSamePoints(Path.Combine(Fixtures, "state/ground.csv"), At("state/ground.csv"));
        AssertSamePoints(Path.Combine(Fixtures, "state/same.csv"), At("state/same.csv"));
    }

    [Fact]
    public void A_chain_sees_that_an_output_of_the_release_was_edited()
    {
        File.AppendAllText(At("state/ground.csv"), "1,2,3,4\n");

        var problem = Assert.Throws<InputException>(() => Checkout.Host.RunChain(At("given/chain.yaml")));

        Assert.Contains("changed since", problem.Message);
    }

    [Fact]
    public void A_batch_gives_the_same_summary_and_is_resumed()
    {
        var batch = new Batch { Summary = At("state/summary.csv"), Program = BatchPlanTests.Program };
        var released = Table.Read(batch.Summary, ["scene"]);
        File.Delete(batch.Summary);

        Checkout.Host.RunBatch(batch with { Mode = BatchMode.Collect });

        // The logs are not among the fixtures.
        var collected = Table.Read(batch.Summary, ["scene"]);
        Assert.Equal(["done", "error"], Column(collected, "status"));
        Assert.All(released.Header.Except(["log"]), name =>
            Assert.Equal(Column(released, name), Column(collected, name))
        );

        File.Copy(At("state/early.csv"), At("state/late.csv"), overwrite: true);
        Assert.Equal("done", (string?)Checkout.Host.RunBatch(batch)["status"]);
        AssertSamePoints(Path.Combine(Fixtures, "state/out/early.csv"), At("state/out/late.csv"));

        static string[] Column(Table table, string name) =>
            [.. table.Rows.Select(row => row.Cells[table.Column(name)])];
    }

    [GeneratedRegex("\"type\": \"([a-z-]+)\"")]
    private static partial Regex TransformType();
}
