using System.Text;
using System.Text.Json.Nodes;
using GeoSarReg.Host;

namespace GeoSarReg.Cli;

/// <summary>
/// What a batch's results mean to the command line: a table, an exit code and, unless all is well, one line of error.
/// </summary>
internal sealed class BatchOutcome
{
    /// <summary>A longer batch shows only the scenes that are not done; its summary has all.</summary>
    private const int MostRowsShown = 50;

    private readonly JsonObject results;
    private readonly BatchMode mode;
    private readonly List<Row> scenes,
        failed;

    public BatchOutcome(JsonObject results, BatchMode mode)
    {
        this.results = results;
        this.mode = mode;
        scenes = [.. results["scenes"]!.AsArray().Select(scene => Row.Of(scene!))];
        failed = [.. scenes.Where(scene => !IsAsAsked(scene.Status))];
    }

    public int Exit =>
        failed switch
        {
            [] => ExitCode.Done,
            _ when failed.Exists(scene => scene.Status is "fault" or "crashed") => ExitCode.Fault,
            _ when failed.TrueForAll(scene => scene.Status == "refused") => ExitCode.Refused,
            _ => ExitCode.BadInput,
        };

    /// <summary>Null when no scene failed.</summary>
    public string? Problem()
    {
        if (failed.Count == 0)
        {
            return null;
        }

        string share = $"{failed.Count} of {Spelling.Count(scenes.Count, "scene")}";
        if (mode == BatchMode.DryRun)
        {
            return $"{share} would fail, {(failed.Count == 1 ? "namely" : "the first being")} '{failed[0].Name}': "
                + $"{failed[0].Note}";
        }

        string advice =
            (string?)results["status"] == "running"
                ? "Slurm is still at work"
                : $"see '{results["summary"]}', and run the batch again to retry {(failed.Count == 1 ? "it" : "them")}";
        return $"{share} {(failed.Count == 1 ? "is" : "are")} not done ({Tally(failed)}); {advice}";
    }

    public string Text()
    {
        var shown =
            scenes.Count <= MostRowsShown ? scenes : scenes.Where(scene => scene.Status != "done").Take(MostRowsShown);
        List<Row> rows = [new("scene", "status", "seconds", ""), .. shown];
        int name = rows.Max(row => row.Name.Length),
            status = rows.Max(row => row.Status.Length),
            seconds = rows.Max(row => row.Seconds.Length);
        var text = new StringBuilder();
        foreach (var row in rows)
        {
            string line =
                $"{row.Name.PadRight(name)}  {row.Status.PadRight(status)}  {row.Seconds.PadLeft(seconds)}  {row.Note}";
            text.Append(line.TrimEnd()).Append('\n');
        }

        string summary = results["summary"] is { } path ? $"; the summary is {path}" : "";
        return $"{text}{Tally(scenes)}{summary}\n";
    }

    private static string Tally(List<Row> rows) =>
        string.Join(", ", rows.CountBy(row => row.Status).Select(count => $"{count.Value} {count.Key}"));

    private bool IsAsAsked(string status) =>
        status is "done" or "due" || (mode == BatchMode.SlurmDetached && status is "queued" or "running");

    private sealed record Row(string Name, string Status, string Seconds, string Note)
    {
        public static Row Of(JsonNode scene) =>
            new(
                $"{scene["scene"]}".ReplaceLineEndings(" "),
                $"{scene["status"]}",
                $"{(double?)scene["seconds"]:F1}",
                (bool?)scene["skipped"] == true ? "unchanged" : $"{scene["message"]}".ReplaceLineEndings(" ")
            );
    }
}
