using System.Diagnostics;
using System.Text.Json.Nodes;

namespace GeoSarReg.Cli.Tests;

/// <summary>
/// A batch of the example plugin's join over in/*.txt, where a file's text decides how its scene ends.
/// </summary>
public class BatchWorkspace : Workspace
{
    protected static readonly string[] Join =
    [
        "join",
        "--glob",
        "in/*.txt",
        "--output",
        "out/{stem}.txt",
        "--jobs",
        "4",
    ];

    /// <summary>The words that start the batch command.</summary>
    protected virtual string[] Command =>
        ["env", "--default-signal=INT", "dotnet", Path.Combine(Checkout.Application, "geosarreg.dll"), "batch"];

    protected static void Until(Func<bool> condition) =>
        Assert.True(
            SpinWait.SpinUntil(
                () =>
                {
                    Thread.Sleep(50);
                    return condition();
                },
                TimeSpan.FromMinutes(1)
            )
        );

    protected static string Statuses(Outcome outcome) =>
        string.Join(
            ' ',
            JsonNode.Parse(outcome.Output)!["scenes"]!
                .AsArray()
                .Select(scene => (bool?)scene!["skipped"] == true ? "skipped" : (string)scene["status"]!)
        );

    protected void Scenes(params (string Name, string Text)[] scenes)
    {
        Directory.CreateDirectory(At("in"));
        Array.ForEach(scenes, scene => WriteText($"in/{scene.Name}.txt", scene.Text));
    }

    protected Outcome Batch(params string[] words) => Execute(Command[0], Words(words));

    protected Process Begin(params string[] words) =>
        Process.Start(
            new ProcessStartInfo(Command[0], Words(words))
            {
                WorkingDirectory = Folder,
                RedirectStandardOutput = true,
                RedirectStandardError = true,
            }
        )!;

    protected string[] Column(string name, string summary = "join-summary.csv")
    {
        var table = Table.Read(At(summary), ["scene"]);
        return [.. table.Rows.Select(row => row.Cells[table.Column(name)])];
    }

    protected bool HasLogged(string text) =>
        Directory
            .GetFiles(Folder, "*.log", SearchOption.AllDirectories)
            .Any(log => File.ReadAllText(log).Contains(text));

    /// <summary>What is in out, without the records of finished scenes.</summary>
    protected string[] Outputs() =>
        [
            .. Contents()
                .Where(name =>
                    name.StartsWith("out/", StringComparison.Ordinal)
                    && name != "out/.geosarreg"
                    && !name.EndsWith(".json", StringComparison.Ordinal)
                ),
        ];

    private string[] Words(string[] words) =>
        [.. Command[1..], .. words, "--json", "--plugins", Checkout.ExamplePlugin];
}
