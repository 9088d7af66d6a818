using System.Text.Json.Nodes;

namespace GeoSarReg.Host;

/// <summary>
/// What a run of a chain returns: each step's status and results, and the kept files and the warnings of all.
/// </summary>
internal sealed class ChainReport(ChainPlan plan, TemporaryOutputs temporaries)
{
    private readonly JsonArray steps = [];
    private readonly List<string> files = [],
        warnings = [.. plan.Warnings];

    public void AddDue(PlannedStep step, string reason, string command) =>
        Add(step, "due", reason)["command"] = command;

    public void AddSkipped(PlannedStep step, JsonObject results) =>
        Add(step, "skipped", reason: null)["results"] = Gather(step, results);

    public void AddRefused(PlannedStep step, string reason, JsonObject results) =>
        Add(step, "refused", reason)["results"] = Gather(step, results);

    public void AddDone(PlannedStep step, string reason, TimeSpan time, JsonObject results)
    {
        var entry = Add(step, "done", reason);
        entry["seconds"] = Math.Round(time.TotalSeconds, 3);
        entry["results"] = Gather(step, results);
    }

    public JsonObject ToJson() =>
        new()
        {
            ["steps"] = steps.DeepClone(),
            ["files"] = files.ToJsonArray(),
            ["warnings"] = warnings.ToJsonArray(),
        };

    private JsonObject Add(PlannedStep step, string status, string? reason)
    {
        JsonObject entry = new()
        {
            ["id"] = step.Id,
            ["tool"] = step.Tool.Name,
            ["status"] = status,
        };
        if (reason is not null)
        {
            entry["reason"] = reason;
        }

        steps.Add(entry);
        return entry;
    }

    /// <summary>
    /// Adds a step's files and warnings to the chain's, and returns its results without the temporary files.
    /// </summary>
    private JsonObject Gather(PlannedStep step, JsonObject results)
    {
        List<string> kept = [.. results.Texts("files").Where(file => !temporaries.Include(file))];
        files.AddRange(kept);
        warnings.AddRange(
            results.Texts("warnings").Select(warning => plan.Chain.IsLoneTool ? warning : $"{step.Id}: {warning}")
        );
        var shown = results.DeepClone().AsObject();
        shown["files"] = kept.ToJsonArray();
        return shown;
    }
}
