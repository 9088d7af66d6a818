using System.Text.Json.Nodes;
using GeoSarReg.Sdk;

namespace GeoSarReg.Host;

/// <summary>
/// One call of a batch: finds the scenes that are not done, has them run, and writes the summary. It opens no scene
/// itself.
/// </summary>
internal sealed class BatchRun
{
    private readonly PluginCatalog catalog;
    private readonly Batch batch;
    private readonly RunSettings settings;
    private readonly string summary;
    private readonly BatchState state;

    /// <summary>The ids of the scenes whose earlier results still hold.</summary>
    private readonly HashSet<string> unchanged = [];

    /// <summary>The jobs that can say what became of a scene that has stored no result.</summary>
    private SlurmJobs? jobs;

    public BatchRun(PluginCatalog catalog, Batch batch, RunSettings settings)
    {
        this.catalog = catalog;
        this.batch = batch;
        this.settings = settings;
        summary = SummaryPath(batch);
        state = new(Path.ChangeExtension(summary, ".batch"));
    }

    private CancellationToken Cancellation => settings.Scheduler.Cancellation;

    public JsonObject Run()
    {
        SlurmSubmission.CheckOptions(batch);
        if (batch.Mode == BatchMode.Collect)
        {
            return Collect();
        }

        var scenes = new BatchPlanner(batch, state, summary, catalog, settings.Warn).Plan();
        if (batch.Mode == BatchMode.DryRun)
        {
            return Preview(scenes);
        }

        using var guard = new FolderLock(Path.Combine(state.Folder, "lock"), summary, Cancellation);
        var earlier = state.ReadIndex();
        CheckSummary(earlier);
        return earlier is not null && FindJobs(earlier) is { IsActive: true } active
            ? Rejoin(active, earlier, scenes)
            : Start(scenes);
    }

    private static string SummaryPath(Batch batch)
    {
        if (batch is { Summary: null, Work: null })
        {
            throw new InputException("batch needs a tool or a chain; see `geosarreg batch --help`");
        }

        string name = batch.Summary ?? $"{Path.GetFileNameWithoutExtension(batch.Work)}-summary.csv";
        if (!name.EndsWith(".csv", StringComparison.OrdinalIgnoreCase) || Directory.Exists(name))
        {
            throw new InputException($"'{name}' cannot be a batch's summary; name a .csv file");
        }

        return RealPath.Of(name);
    }

    private JsonObject Collect()
    {
        var index = state.RequireIndex();
        jobs = FindJobs(index);
        return WriteSummary([.. index.Scenes.Select(id => new ListedScene(id, state.ReadScene(id).Name))]);
    }

    private JsonObject Preview(List<PlannedScene> scenes)
    {
        CheckSummary(state.ReadIndex());
        FindUnchanged(scenes);
        return new() { ["scenes"] = new JsonArray([.. scenes.Select(Row)]) };

        string Status(PlannedScene scene) =>
            scene switch
            {
                { Plan: null } => "error",
                _ when unchanged.Contains(scene.Id) => "done",
                _ => "due",
            };

        JsonObject Row(PlannedScene scene) =>
            new()
            {
                ["scene"] = Credentials.Hide(scene.Scene.Name),
                ["status"] = Status(scene),
                ["message"] = Credentials.Hide(scene.Problem ?? string.Join(", ", scene.Outputs)),
            };
    }

    /// <summary>Waits for an earlier call's jobs, if they are for the same scenes.</summary>
    private JsonObject Rejoin(SlurmJobs active, BatchIndex earlier, List<PlannedScene> scenes)
    {
        if (batch.Force || !earlier.Scenes.SequenceEqual(scenes.Select(scene => scene.Id)))
        {
            throw new InputException(
                $"an earlier batch with the summary '{summary}' still has jobs on Slurm; wait for them, or "
                    + $"run `scancel --name={earlier.Job}`"
            );
        }

        settings.Inform("The batch's jobs are still in Slurm's queue, so nothing is submitted");
        List<ListedScene> all = [.. scenes.Select(scene => scene.Listed)];
        jobs = active;
        return Summarise(all, () => Wait(active, all, all));
    }

    private JsonObject Start(List<PlannedScene> scenes)
    {
        FindUnchanged(scenes);
        List<PlannedScene> due =
        [
            .. scenes.Where(scene => !unchanged.Contains(scene.Id)).DistinctBy(scene => scene.Id),
        ];
        due.ForEach(Prepare);

        List<ListedScene> runnable = [.. due.Where(scene => scene.Plan is not null).Select(scene => scene.Listed)];
        bool submits = batch.Mode != BatchMode.Local && runnable.Count > 0;
        string? jobName = submits ? SlurmJobs.NewName() : null;
        state.Write(new BatchIndex([.. scenes.Select(scene => scene.Id)], jobName));
        settings.Inform(
            $"{Spelling.Count(scenes.Count, "scene")}: {runnable.Count} to run, {unchanged.Count} done and unchanged"
        );
        List<ListedScene> all = [.. scenes.Select(scene => scene.Listed)];
        return Summarise(all, () =>
        {
            if (jobName is not null)
            {
                RunOnSlurm(runnable, jobName, all);
            }
            else if (runnable.Count > 0)
            {
                RunHere(runnable, all);
            }
        });
    }

    private void CheckSummary(BatchIndex? earlier)
    {
        bool isOurs = earlier is not null || Directory.Exists(state.SceneFolder);
        if (File.Exists(summary) && !isOurs && !settings.Overwrite)
        {
            throw new InputException(
                $"'{summary}' already exists, and is not a batch's summary; choose another with --summary, "
                    + "or add --overwrite"
            );
        }
    }

    /// <summary>An earlier call's jobs, unless every scene has stored its result.</summary>
    private SlurmJobs? FindJobs(BatchIndex index) =>
        index.Job is { } name && index.Scenes.Any(id => state.ReadResult(id) is null)
            ? SlurmJobs.Find(state, name)
            : null;

    private void FindUnchanged(List<PlannedScene> scenes)
    {
        var stamps = new Stamps();
        foreach (var (id, _, plan, _) in scenes)
        {
            Cancellation.ThrowIfCancellationRequested();
            if (
                !batch.Force
                && plan is not null
                && File.Exists(state.SceneFile(id))
                && state.ReadResult(id)?.Holds(plan, stamps) == true
            )
            {
                unchanged.Add(id);
            }
        }
    }

    /// <summary>Stores a scene for its worker. One that failed its check gets its result at once.</summary>
    private void Prepare(PlannedScene scene)
    {
        Cancellation.ThrowIfCancellationRequested();
        state.Write(scene.Id, scene.Scene);
        state.Forget(scene.Id);
        if (scene.Problem is { } problem)
        {
            state.Write(scene.Id, new SceneResult(SceneStatus.Error, problem));
            settings.Warn(Credentials.Hide($"{scene.Scene.Name}: error: {problem}"));
        }
    }

    private void RunHere(List<ListedScene> scenes, List<ListedScene> all)
    {
        var progress = new BatchProgress(settings, scenes.Count);
        var pool = new LocalPool(state, batch, Worker.Command(batch, settings, catalog));
        using var refresher = new Refresher(() => WriteSummary(all));
        pool.Run(scenes, Ended, Cancellation);

        void Ended(ListedScene scene)
        {
            refresher.Request();
            progress.Announce(scene, ResultOf(scene));
        }
    }

    private void RunOnSlurm(List<ListedScene> scenes, string name, List<ListedScene> all)
    {
        var numbers = new SlurmSubmission(state, batch, name, Worker.Command(batch, settings, catalog)).Submit(scenes);
        settings.Inform($"Submitted as Slurm job {string.Join(", ", numbers)}, named {name}");
        jobs = SlurmJobs.Find(state, name);
        Wait(jobs, scenes, all);
    }

    private void Wait(SlurmJobs awaited, List<ListedScene> scenes, List<ListedScene> all)
    {
        if (batch.Mode == BatchMode.SlurmDetached)
        {
            settings.Inform($"See how far it is with `geosarreg batch --collect {Arguments.Quote([summary])}`");
            return;
        }

        List<ListedScene> open =
        [
            .. scenes.DistinctBy(scene => scene.Id).Where(scene => state.ReadResult(scene.Id) is null),
        ];
        var progress = new BatchProgress(settings, open.Count);
        awaited.Wait([.. open.Select(scene => scene.Id)], AnnounceEnded, Cancellation);

        void AnnounceEnded()
        {
            var results = open.Select(scene => (Scene: scene, Result: ResultOf(scene)))
                .ToLookup(each => each.Result.HasEnded());
            open = [.. results[false].Select(each => each.Scene)];
            if (results[true].Any())
            {
                WriteSummary(all);
            }

            foreach (var (scene, result) in results[true])
            {
                progress.Announce(scene, result);
            }
        }
    }

    private SceneResult ResultOf(ListedScene scene) =>
        state.ReadResult(scene.Id) ?? jobs?.Explain(scene.Id) ?? new(SceneStatus.Pending);

    /// <summary>
    /// The summary is written before the work too, so that an earlier one never speaks for a batch that was killed.
    /// </summary>
    private JsonObject Summarise(List<ListedScene> scenes, Action work)
    {
        WriteSummary(scenes);
        try
        {
            work();
        }
        catch (Exception problem) when (problem is OperationCanceledException or InputException)
        {
            WriteSummary(scenes);
            throw;
        }

        return WriteSummary(scenes);
    }

    private JsonObject WriteSummary(List<ListedScene> scenes) => Summary.Write(summary, [.. scenes.Select(RowOf)]);

    private SummaryRow RowOf(ListedScene scene)
    {
        string log = state.LogFile(scene.Id);
        return new(scene.Name, ResultOf(scene), unchanged.Contains(scene.Id), File.Exists(log) ? log : null);
    }
}
