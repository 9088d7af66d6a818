using System.Diagnostics;
using System.Text.Json.Nodes;
using GeoSarReg.Sdk;

namespace GeoSarReg.Host;

/// <summary>
/// Runs the steps of a chain that are due. Each step is a transaction of its own, so a rerun goes on from the one that
/// failed.
/// </summary>
internal sealed class ChainRun
{
    private readonly PluginCatalog catalog;
    private readonly ChainPlan plan;
    private readonly RunSettings settings;
    private readonly ChainMemory memory;
    private readonly TemporaryOutputs temporaries;
    private readonly ChainFiles files;
    private readonly ChainReport report;

    public ChainRun(PluginCatalog catalog, ChainPlan plan, RunSettings settings)
    {
        this.catalog = catalog;
        this.plan = plan;
        this.settings = settings;
        memory = new(plan, new Stamps());
        temporaries = new(plan, memory.TemporaryFolder);
        files = new(memory, temporaries, settings.Overwrite);
        report = new(plan, temporaries);
    }

    /// <summary>After a run that succeeded, the record of every step, skipped or not.</summary>
    public IEnumerable<StepRecord> Records => plan.Steps.Select(step => memory.Last(step)!);

    /// <summary>Says which steps would run, and why. It writes nothing.</summary>
    public JsonObject Preview(bool force)
    {
        var due = Check(force, isPreview: true);
        foreach (var (index, step) in plan.Steps.Index())
        {
            if (due.TryGetValue(step, out string? reason))
            {
                report.AddDue(step, reason, CommandLine(step));
            }
            else
            {
                Skip(step, Title(index));
            }
        }

        return report.ToJson();
    }

    public JsonObject Run(bool force)
    {
        using var guard = memory.Lock(settings.Scheduler.Cancellation);
        var due = Check(force, isPreview: false);

        // A run that was killed left its own.
        temporaries.Remove();
        try
        {
            foreach (var (index, step) in plan.Steps.Index())
            {
                if (due.TryGetValue(step, out string? reason))
                {
                    InStep(step, () => Execute(step, Title(index), reason));
                }
                else
                {
                    Skip(step, Title(index));
                }
            }

            memory.Store();
            return report.ToJson();
        }
        finally
        {
            temporaries.Remove();
        }
    }

    private static string CommandLine(PlannedStep step) => Arguments.CommandLine(step.Tool.Name, step.Shown());

    /// <summary>Opens and closes the inputs that are already as the step will find them.</summary>
    private static void TryInputs(PlannedStep step, IReadOnlyCollection<PlannedStep> due)
    {
        foreach (var option in step.Tool.Options.Where(option => option.IsInput))
        {
            foreach (string name in (step.Arguments.GetValueOrDefault(option.Name) ?? []).Where(IsReady))
            {
                (RunFiles.Read(option.Kind, name) as IDisposable)?.Dispose();
            }
        }

        // A VRT may point to what an earlier step has yet to write.
        bool IsReady(string name) =>
            !PlannedStep.HasTemporary(name)
            && File.Exists(name)
            && !DatasetName.IsVrt(name)
            && !due.Any(other => other.Writes(RealPath.Of(name)));
    }

    /// <summary>Finds the steps that are due, and now what would stop one of them when its turn comes.</summary>
    private Dictionary<PlannedStep, string> Check(bool force, bool isPreview)
    {
        var due = DueSteps.Find(plan, memory, force);
        foreach (var (index, step) in plan.Steps.Where(due.ContainsKey).Index())
        {
            InStep(step, () => files.CheckNamedOutputs(step));

            // The first step to run is about to open its inputs anyway.
            if (isPreview || index > 0)
            {
                InStep(step, () => TryInputs(step, due.Keys));
            }
        }

        foreach (string warning in plan.Warnings)
        {
            settings.Warn(warning);
        }

        return due;
    }

    private void Skip(PlannedStep step, string title)
    {
        var record = memory.Last(step)!;
        settings.Inform($"{title}: unchanged, skipped");
        record.Results.Texts("warnings").ForEach(settings.Warn);
        files.AddSkipped(record);
        report.AddSkipped(step, record.Results!);
    }

    private void Execute(PlannedStep step, string title, string reason)
    {
        settings.Log?.Invoke(
            plan.Chain.IsLoneTool ? MessageLevel.Trace : MessageLevel.Information,
            $"{title}: {step.Tool.Name}"
        );
        settings.Trace($"It runs because {reason}: {CommandLine(step)}");
        var clock = Stopwatch.StartNew();
        var origin = OriginOf(step);
        using var run = new ToolRun(catalog, StepSettings(title), origin, files.Watch(step, origin));
        try
        {
            var results = run.Complete(step.Tool.Name, temporaries.ArgumentsOf(step));
            report.AddDone(step, reason, clock.Elapsed, results);
        }
        catch (RefusalException refusal)
        {
            report.AddRefused(step, reason, (JsonObject)refusal.Results!);
            throw new RefusalException(Located(step, refusal), report.ToJson());
        }
    }

    /// <summary>The tool may overwrite, since <see cref="ChainFiles"/> decides that for it.</summary>
    private RunSettings StepSettings(string title)
    {
        var scheduler = settings.Scheduler;
        if (!plan.Chain.IsLoneTool && scheduler.Progress is { } progress)
        {
            scheduler = scheduler with { Progress = (task, done) => progress($"{title}: {task}", done) };
        }

        return settings with
        {
            Overwrite = true,
            Scheduler = scheduler,
        };
    }

    private Origin OriginOf(PlannedStep step) =>
        new(step.Tool, step.Shown())
        {
            Step = plan.Chain.IsLoneTool ? null : step.Id,
            Earlier =
            [
                .. plan
                    .Steps.Intersect(step.Ancestors())
                    .Select(earlier => new Origin(earlier.Tool, earlier.Shown()) { Step = earlier.Id }),
            ],
        };

    private string Title(int index) => $"[{index + 1}/{plan.Steps.Count}] {plan.Steps[index].Id}";

    private void InStep(PlannedStep step, Action work)
    {
        try
        {
            work();
        }
        catch (Exception problem) when (UserError.Is(problem))
        {
            throw new InputException(Located(step, problem), problem);
        }
    }

    /// <summary>A problem's message in the chain's own words, behind the step and its line.</summary>
    private string Located(PlannedStep step, Exception problem)
    {
        string message = temporaries.Reword(problem.Message);
        return plan.Chain.IsLoneTool ? message : $"{plan.Chain.At(step.Line)}step '{step.Id}': {message}";
    }
}
