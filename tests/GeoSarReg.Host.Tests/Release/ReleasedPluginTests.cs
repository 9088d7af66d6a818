namespace GeoSarReg.Host.Tests;

/// <summary>A plugin that was compiled against the SDK of release 0.1.0 loads and runs.</summary>
public class ReleasedPluginTests : ReleaseWorkspace
{
    private const string Scene = "simulate --output ./s --seed 1 --width 256 --height 256 --offset 8";

    /// <summary>A refusal comes only after the widest search, whose cost grows with the area.</summary>
    private const string SmallScene = "simulate --width 160 --height 160 --view optical";

    private static string Plugins => Path.Combine(Fixtures, "plugins");

    private static ToolHost Host { get; } = new(new([Path.Combine(Checkout.Application, "plugins"), Plugins]));

    [Fact]
    public void It_was_compiled_against_the_release_and_loads()
    {
        var tool = Host.Catalog["map-sheet"];
        var loaded = AppDomain.CurrentDomain.GetAssemblies().First(each => each.GetName().Name == tool.Plugin.Name);

        var sdk = loaded.GetReferencedAssemblies().Single(name => name.Name == "GeoSarReg.Sdk");

        Assert.Equal(new Version(0, 1, 0, 0), sdk.Version);
        Assert.Empty(Host.Catalog.Problems);
    }

    [Fact]
    public void Its_tool_runs_other_tools_and_gives_what_it_gave()
    {
        RunLine($"{Scene} --view map");

        var results = RunLine(
            "map-sheet --input ./s/sar.tif --registration ./s/truth.json --map ./s/map.gpkg --gain 4 "
                + "--resolution 20 --output ./sheet",
            Host
        );

        AssertHolds(Json("plugins/map-sheet.json"), results);
        Assert.Equal((int)results["columns"]!, ReadPlanes(At("sheet/sheet.tif"))[0].Width);
        Assert.Equal(results["roles"]!.AsArray().Count, Table.Read(At("sheet/roles.csv"), ["role"]).Rows.Count);
    }

    [Fact]
    public void Its_matcher_is_verified_and_serves_as_a_method_of_register()
    {
        const string pair = "--input ./s/sar.tif --reference ./s/map.gpkg";
        RunLine($"{Scene} --view map");

        var alone = RunLine($"match-surveyed {pair} --registration ./alone.json", Host);
        RunLine($"match-surveyed {pair} --registration ./untested.json --no-verify", Host);
        RunLine($"register {pair} --method surveyed --output ./out.tif --registration ./out.json", Host);

        Assert.InRange((double)alone["predicted_rms"]!, 0.01, 0.5);
        Assert.True(RegistrationFile.Read(At("alone.json")).Evidence!.Accepted);
        Assert.Null(RegistrationFile.Read(At("untested.json")).Evidence);
        Assert.InRange(Error("out.json"), 0, 0.2);
        Assert.Throws<RefusalException>(() =>
            RunLine($"register {pair} --method surveyed --mirror yes --output ./mirrored.tif", Host)
        );
    }

    [Fact]
    public void Its_matcher_is_refused_on_another_place()
    {
        RunLine($"{Scene} --view map");
        RunLine("simulate --output ./other --seed 2 --width 256 --height 256 --view map");

        var refusal = Assert.Throws<RefusalException>(() =>
            RunLine("match-surveyed --input ./s/sar.tif --reference ./other/map.gpkg --registration ./out.json", Host)
        );

        Assert.Contains("does not confirm", refusal.Message);
    }

    [Fact]
    public void Auto_falls_back_on_its_matcher_when_structure_refuses()
    {
        // The pixels are twice as wide as high, and the file does not say so: that is beyond the search by structure.
        RunLine($"{SmallScene} --output ./s --stretch 2");
        WriteRaster("s/plain.tif", ReadPlanes(At("s/sar.tif")));
        const string register = "register --input ./s/plain.tif --reference ./s/optical.tif --output ./out.tif";
        Assert.Throws<RefusalException>(() => RunLine($"{register} --method structure", Host));

        RunLine($"{register} --registration ./out.json", Host);

        Assert.InRange(Error("out.json"), 0, 0.5);
        Assert.True(RegistrationFile.Read(At("out.json")).Evidence!.Accepted);
    }

    [Fact]
    public void Auto_does_not_take_a_fallback_at_its_word()
    {
        RunLine($"{SmallScene} --output ./s");
        RunLine($"{SmallScene} --output ./other --seed 2");

        Assert.Throws<RefusalException>(() =>
            RunLine("register --input ./s/sar.tif --reference ./other/optical.tif --output ./out.tif", Host)
        );

        Assert.False(File.Exists(At("out.tif")));
    }

    private double Error(string registration) =>
        (double)RunLine($"evaluate --registration ./{registration} --points ./s/check-points.csv")["rms"]!;
}
