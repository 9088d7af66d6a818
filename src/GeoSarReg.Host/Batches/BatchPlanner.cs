using GeoSarReg.Sdk;

namespace GeoSarReg.Host;

/// <summary>Finds and checks all scenes before any runs.</summary>
/// <remarks>What is wrong with one fails that one; what is wrong with all, or between them, stops the batch.</remarks>
/// <param name="summary">The summary's path, with links resolved.</param>
internal sealed class BatchPlanner(
    Batch batch,
    BatchState state,
    string summary,
    PluginCatalog catalog,
    Action<string> warn
)
{
    /// <summary>Years of a satellite's scenes, and about what a folder of state files takes well.</summary>
    private const int MostScenes = 100_000;

    public List<PlannedScene> Plan()
    {
        var (chain, found) = batch.Work is null ? Stored() : Find(batch.Work);
        var scenes = PlanEach(chain, found);
        if (scenes.Count == 0)
        {
            throw new InputException("--glob: nothing matches but the batch's own files; check the pattern");
        }

        var sample = scenes.Find(scene => scene.Plan is not null)?.Plan ?? throw new InputException(scenes[0].Problem!);
        CheckFiles(scenes);
        foreach (string warning in chain.IsLoneTool ? [] : sample.Warnings)
        {
            warn(warning);
        }

        return scenes;
    }

    /// <summary>Whether an earlier run wrote this file, or a folder above it, as one of these outputs.</summary>
    private static bool WasWritten(string? file, HashSet<string> outputs) =>
        file is not null
        && ((outputs.Contains(file) && ChainMemory.IsOutput(file)) || WasWritten(Path.GetDirectoryName(file), outputs));

    /// <summary>The one scene that writes each output.</summary>
    private static Dictionary<string, PlannedScene> Writers(List<PlannedScene> scenes)
    {
        Dictionary<string, PlannedScene> writers = new(RealPath.Comparer);
        foreach (var scene in scenes)
        {
            foreach (string path in scene.Outputs)
            {
                if (!writers.TryAdd(path, scene))
                {
                    throw new InputException(
                        $"'{writers[path].Scene.Name}' and '{scene.Scene.Name}' would both write '{path}'; "
                            + "give each its own name, with a placeholder such as {stem}"
                    );
                }
            }
        }

        return writers;
    }

    private (Chain Chain, List<FoundScene> Scenes) Stored()
    {
        List<FoundScene> scenes = [.. state.RequireIndex().Scenes.Select(id => new FoundScene(state.ReadScene(id)))];
        return (BatchWork.Open(scenes[0].Scene.Work, catalog), scenes);
    }

    private (Chain Chain, List<FoundScene> Scenes) Find(string work)
    {
        var template = new SceneTemplate(batch, BatchWork.Open(work, catalog));
        var found = batch switch
        {
            { Globs.Count: > 0, Csv: null } => GlobScenes.Find(batch.Globs, template),
            { Globs.Count: 0, Csv: { } csv } => TableScenes.Find(csv, batch.CsvEncoding, template, catalog, warn),
            _ => throw new InputException("batch needs its scenes from either --glob PATTERN or --csv FILE"),
        };
        List<FoundScene> scenes = [.. found.Take(MostScenes + 1)];
        return scenes.Count <= MostScenes
            ? (template.Chain, scenes)
            : throw new InputException($"the batch has more than {MostScenes} scenes; split it");
    }

    /// <summary>On a second run a pattern also finds what the first one wrote, which is left out.</summary>
    private List<PlannedScene> PlanEach(Chain chain, List<FoundScene> found)
    {
        var planned = found
            .Where(each => !IsOwnState(each.File))
            .Select(each => (Scene: PlanOne(chain, each.Scene), each.File))
            .ToList();
        var outputs = planned.SelectMany(each => each.Scene.Outputs).ToHashSet(RealPath.Comparer);
        return [.. planned.Where(each => !WasWritten(each.File, outputs)).Select(each => each.Scene)];
    }

    private bool IsOwnState(string? file) =>
        file is not null && (file == summary || RealPath.IsWithin(file, state.Folder));

    private PlannedScene PlanOne(Chain chain, BatchScene scene)
    {
        string id = state.IdOf(scene);
        try
        {
            return new(id, scene, ChainPlanner.Plan(chain, scene.Values, catalog), Problem: null);
        }
        catch (InputException problem)
        {
            return new(id, scene, Plan: null, problem.Message);
        }
    }

    /// <summary>
    /// No file is written twice, and nothing is written over the table or over another scene's input.
    /// </summary>
    private void CheckFiles(List<PlannedScene> scenes)
    {
        var writers = Writers(scenes);
        foreach (var scene in scenes)
        {
            foreach (string path in scene.Inputs)
            {
                CheckSurvives(path, scene);
            }
        }

        if (batch.Csv is { } csv)
        {
            CheckSurvives(RealPath.Of(csv), reader: null);
        }

        if (writers.ContainsKey(summary))
        {
            throw new InputException($"--summary: '{summary}' is also a scene's output; choose another name");
        }

        void CheckSurvives(string input, PlannedScene? reader)
        {
            if (input == summary || (writers.TryGetValue(input, out var writer) && !ReferenceEquals(writer, reader)))
            {
                throw new InputException(
                    $"'{input}' is both an input and an output of the batch, and inputs are never "
                        + "overwritten; choose another name"
                );
            }
        }
    }
}
