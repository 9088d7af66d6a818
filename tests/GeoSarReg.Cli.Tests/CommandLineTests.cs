using System.Diagnostics;
using System.Text.Json.Nodes;

namespace GeoSarReg.Cli.Tests;

public class CommandLineTests : Workspace
{
    private static readonly string[] WithExample = ["--plugins", Checkout.ExamplePlugin];

    [Fact]
    public void The_reference_page_is_current() =>
        Assert.Equal(Cli("describe").Output, File.ReadAllText(Path.Combine(Checkout.Root, "docs", "tools.md")));

    [Fact]
    public void Doctor_finds_all_well() => Assert.True((bool)JsonNode.Parse(Cli("doctor", "--json").Output)!["ok"]!);

    [Fact]
    public void A_third_partys_tool_has_help_and_runs_on_awkward_names()
    {
        WriteRaster("-l'été 雷达.tif", [Plane.Filled(2, 2, 3)]);

        var outcome = Cli([
            "brighten",
            "--input",
            "-l'été 雷达.tif",
            "--gain=10",
            "--output",
            "@b c.tif",
            .. WithExample,
        ]);

        Assert.Equal(new(0, "gain db  10\nfiles    @b c.tif\n", ""), outcome);
        Assert.Equal(30, ReadPlanes(At("@b c.tif"))[0][1, 1]);
        Assert.Contains("Range: above 0. Default: 2.", Cli(["brighten", "--help", .. WithExample]).Output);
    }

    [Theory]
    [InlineData("success", 0, null, 9.0)]
    [InlineData("fault", 1, "internal error", null)]
    [InlineData("bad-input", 2, "error", null)]
    [InlineData("refusal", 3, "refused", 1.5)]
    public void Each_ending_has_its_exit_code_and_one_json_object(string how, int exit, string? status, double? score)
    {
        var outcome = Cli(["end", "--how", how, "--output", "a.txt", "--json", .. WithExample]);

        var json = JsonNode.Parse(outcome.Output)!;
        Assert.Equal((exit, status, score), (outcome.Exit, (string?)json["status"], (double?)json["score"]));
        Assert.Equal(exit == 0 ? 0 : 1, outcome.Error.Count('\n'));
        Assert.Equal(exit == 0 ? ["a.txt"] : [], Contents());
        Assert.Equal(exit == 1, outcome.Error.Contains("a fault in the plugin ExamplePlugin"));
    }

    [Theory]
    [InlineData("INT")]
    [InlineData("TERM")]
    public void A_signal_gives_130_and_leaves_nothing(string signal)
    {
        // A shell's background job inherits an ignored SIGINT; env restores it.
        string[] words =
        [
            "--default-signal=INT",
            "dotnet",
            Path.Combine(Checkout.Application, "geosarreg.dll"),
            "end",
            "--how",
            "interrupted",
            "--output",
            At("new/a.txt"),
            .. WithExample,
        ];
        using var process = Process.Start(
            new ProcessStartInfo(
                OperatingSystem.IsLinux() ? "env" : "dotnet",
                words[(OperatingSystem.IsLinux() ? 0 : 2)..]
            )
            {
                RedirectStandardError = true,
            }
        )!;
        Assert.Equal("waiting", process.StandardError.ReadLine());

        Peer("sh", "-c", $"kill -{signal} {process.Id}");
        process.WaitForExit();

        Assert.Equal(130, process.ExitCode);
        Assert.Empty(Contents());
    }
}
