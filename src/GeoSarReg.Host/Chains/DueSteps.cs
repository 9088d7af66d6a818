namespace GeoSarReg.Host;

/// <summary>Decides which steps of a chain must run, from what is remembered of their last runs.</summary>
internal sealed class DueSteps
{
    private readonly ChainPlan plan;
    private readonly ChainMemory memory;
    private readonly Dictionary<PlannedStep, string> due = [];

    /// <summary>
    /// The due steps whose outputs may come out different. The others run only to make their temporary outputs again.
    /// </summary>
    private readonly HashSet<PlannedStep> changed = [];

    private DueSteps(ChainPlan plan, ChainMemory memory)
    {
        this.plan = plan;
        this.memory = memory;
    }

    /// <summary>The steps that must run, each with the reason.</summary>
    public static Dictionary<PlannedStep, string> Find(ChainPlan plan, ChainMemory memory, bool force) =>
        new DueSteps(plan, memory).Find(force);

    /// <summary>The first file whose stamp fails the test.</summary>
    private static string? First(IReadOnlyDictionary<string, string> stamps, Func<string, string, bool> fails) =>
        stamps.Keys.FirstOrDefault(path => fails(path, stamps[path]));

    private Dictionary<PlannedStep, string> Find(bool force)
    {
        foreach (var step in plan.Steps)
        {
            if ((force ? "--force is given" : OwnChange(step)) is { } reason)
            {
                AddChanged(step, reason);
            }
        }

        // A step that runs for its temporary outputs rewrites its kept ones too, and those have readers in turn.
        do
        {
            AddReaders();
        } while (AddProducers());

        return due;
    }

    private void AddChanged(PlannedStep step, string reason)
    {
        changed.Add(step);
        due[step] = reason;
    }

    /// <summary>Adds the steps that read what a due one writes.</summary>
    private void AddReaders()
    {
        foreach (var (index, step) in plan.Steps.Index())
        {
            if (
                !changed.Contains(step)
                && plan.Steps.Take(index).FirstOrDefault(earlier => Affects(earlier, step)) is { } cause
            )
            {
                AddChanged(step, $"'{cause.Id}' runs before it");
            }
        }
    }

    /// <summary>
    /// Adds the steps whose temporary outputs a due one needs. False when there were none left to add.
    /// </summary>
    private bool AddProducers()
    {
        int before = due.Count;
        foreach (var step in plan.Steps.Reverse().Where(due.ContainsKey))
        {
            foreach (var needed in step.Needs)
            {
                due.TryAdd(needed, $"'{step.Id}' needs its temporary output");
            }
        }

        return due.Count > before;
    }

    private bool Affects(PlannedStep earlier, PlannedStep step)
    {
        if (changed.Contains(earlier) && step.Needs.Contains(earlier))
        {
            return true;
        }

        // The record also knows the files that the chain does not show, such as a VRT's sources.
        return due.ContainsKey(earlier)
            && (step.Follows.Contains(earlier) || memory.Last(step)!.Inputs.Keys.Any(earlier.Writes));
    }

    /// <summary>
    /// Null when the step's last run still holds, as far as that depends on no other step's running now.
    /// </summary>
    private string? OwnChange(PlannedStep step)
    {
        if (memory.Last(step) is not { Key: not null, Results: not null } last)
        {
            return "it has no earlier result";
        }

        if (last.Key != ChainMemory.Key(step))
        {
            return "its options or the program changed";
        }

        if (First(last.Inputs, (_, stamp) => stamp == Stamps.Unknown) is { } remote)
        {
            return $"'{remote}' may have changed";
        }

        if (First(last.Inputs, (path, stamp) => memory.Stamps.OfInput(path) != stamp) is { } input)
        {
            return $"'{input}' changed";
        }

        if (First(last.Outputs, (path, stamp) => memory.Stamps.OfFile(path) != stamp) is { } output)
        {
            return $"'{output}' is missing or was changed";
        }

        var source = step.Needs.FirstOrDefault(needed =>
            memory.Last(needed) is not { } record || record.Signature() != last.Sources.GetValueOrDefault(needed.Id)
        );
        return source is null ? null : $"'{source.Id}' changed";
    }
}
