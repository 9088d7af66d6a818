using GeoSarReg.Sdk;

namespace GeoSarReg.Host;

/// <summary>
/// Checks a whole chain against the tools and the disk, and gathers all of its problems. It opens no dataset and writes
/// nothing.
/// </summary>
internal sealed class ChainPlanner
{
    private const int MostProblemsShown = 5;

    private readonly Chain chain;
    private readonly PluginCatalog catalog;
    private readonly ChainScope scope;
    private readonly List<PlannedStep> steps = [];
    private readonly List<(int Line, string Text)> problems = [];

    private ChainPlanner(Chain chain, PluginCatalog catalog)
    {
        this.chain = chain;
        this.catalog = catalog;
        scope = new(chain);
    }

    /// <param name="set">The values that the caller gives to the chain's inputs.</param>
    /// <exception cref="InputException">One line with the chain's problems, each with its line number.</exception>
    public static ChainPlan Plan(
        Chain chain,
        IReadOnlyDictionary<string, IReadOnlyList<Value>> set,
        PluginCatalog catalog
    ) => new ChainPlanner(chain, catalog).Plan(set);

    /// <summary>
    /// A registration names its images, and a tool that is not given one may open them by those names.
    /// </summary>
    private static bool MayFollowRegistration(ToolDefinition tool) =>
        tool.Options.Any(option => option.Kind == OptionKind.Registration)
        && !tool.Options.Any(option => option is { IsRequired: true, Kind: OptionKind.Raster });

    private ChainPlan Plan(IReadOnlyDictionary<string, IReadOnlyList<Value>> set)
    {
        string[] declared = [.. chain.Inputs.Select(input => input.Name)];
        if (set.Keys.Except(declared).FirstOrDefault() is { } unknown)
        {
            throw new InputException(
                $"--set: '{chain.Name}' has no input '{unknown}'{Spelling.Advice(unknown, declared, "inputs")}"
            );
        }

        foreach (var input in chain.Inputs)
        {
            scope.AddInput(input.Name, Try(input.Line, () => ValuesOf(input, set.GetValueOrDefault(input.Name))));
        }

        foreach (var source in chain.Steps)
        {
            var tool = Try(source.ToolLine, () => catalog[source.Tool]);
            scope.AddStep(source.Id, tool is null ? null : AddStep(source, tool));
        }

        LinkSteps();
        CheckOutputs();
        return problems.Count == 0 ? new(chain, steps, [.. Warnings()]) : throw new InputException(ProblemsInOneLine());
    }

    /// <summary>
    /// Null when something is wrong. That is noted, so that the rest of the chain can be checked too.
    /// </summary>
    private T? Try<T>(int line, Func<T> make)
        where T : class
    {
        try
        {
            return make();
        }
        catch (ChainScope.FollowOnException)
        {
            return null;
        }
        catch (Exception problem) when (UserError.Is(problem))
        {
            problems.Add((line, problem.Message));
            return null;
        }
    }

    private List<Value> ValuesOf(ChainSetting input, IReadOnlyList<Value>? given)
    {
        var values = given is null ? scope.Expand(input, taker: null) : [.. given.Where(value => value.Text != "")];
        if (values.Count == 0 && input.Values is null)
        {
            throw new InputException($"the input '{input.Name}' has no value; add --set {input.Name}=VALUE");
        }

        return values;
    }

    private PlannedStep AddStep(ChainStep source, ToolDefinition tool)
    {
        var step = new PlannedStep(source, tool);
        bool isSound = true;

        // Outputs come last, since their check needs the format.
        foreach (var setting in source.With.OrderBy(setting => tool.FindOption(setting.Name)?.IsOutput))
        {
            string[]? arguments = Try(setting.Line, () => ArgumentsOf(step, setting));
            isSound &= arguments is not null;
            if (arguments is { Length: > 0 })
            {
                step.Arguments[setting.Name] = arguments;
            }
        }

        // An option that seems to be missing may be the one that is misspelt.
        if (isSound)
        {
            CheckRequired(step);
        }

        steps.Add(step);
        return step;
    }

    private string[] ArgumentsOf(PlannedStep step, ChainSetting setting)
    {
        if (step.Tool.FindOption(setting.Name) is not { } option)
        {
            string advice = Spelling.Advice(setting.Name, [.. step.Tool.Options.Select(each => each.Name)], "options");
            throw new InputException($"{step.Tool.Name} has no option '{setting.Name}'{advice}");
        }

        if (setting.Values is null)
        {
            throw new InputException($"'{option.Name}' has no value; give it one, or remove it");
        }

        var taker = new StepOption(step, option, setting.Line);
        var values = scope.Expand(setting, taker);
        if (values.Count > 1 && !option.TakesSeveral)
        {
            throw new InputException($"'{option.Name}' is given {values.Count} values, and takes one");
        }

        return [.. values.Select(taker.Accept)];
    }

    private void CheckRequired(PlannedStep step)
    {
        var required = step.Tool.Options.Where(option => option.IsRequired);
        foreach (var option in required.Where(option => !step.Arguments.ContainsKey(option.Name)))
        {
            if (chain.IsLoneTool)
            {
                problems.Add(
                    (step.Line, $"{step.Tool.Name} needs --{option.Name}; see `geosarreg {step.Tool.Name} --help`")
                );
            }
            else if (option.IsOutput)
            {
                step.AddTemporary(option);
            }
            else
            {
                problems.Add((step.Line, $"the step '{step.Id}' needs the option '{option.Name}'; add it under with"));
            }
        }
    }

    /// <summary>
    /// Ties each step to those whose files it reads. Any other file must exist, unless a step with an unknown tool
    /// might write it.
    /// </summary>
    private void LinkSteps()
    {
        bool areAllKnown = steps.Count == chain.Steps.Count;
        foreach (var (index, step) in steps.Index())
        {
            foreach (var (path, line) in step.Reads)
            {
                List<PlannedStep> producers = [.. steps.Take(index).Where(earlier => earlier.Writes(path))];
                step.Follows.UnionWith(producers);
                if (producers.Count == 0 && areAllKnown && !Path.Exists(path))
                {
                    problems.Add((line, $"'{path}' does not exist; check the path"));
                }
            }

            if (MayFollowRegistration(step.Tool))
            {
                List<PlannedStep> behind = [.. step.Follows.Concat(step.Needs).SelectMany(producer => producer.Needs)];
                step.Needs.UnionWith(behind);
            }
        }
    }

    /// <summary>No file is written twice, or after it was read.</summary>
    private void CheckOutputs()
    {
        HashSet<string> read = new(RealPath.Comparer),
            written = new(RealPath.Comparer);
        if (chain.File is { } file)
        {
            read.Add(RealPath.Of(file));
        }

        foreach (var step in steps)
        {
            read.UnionWith(step.Reads.Select(input => input.Path));
            foreach (var (path, _, line) in step.Named.Where(output => !output.IsFolder))
            {
                if (read.Contains(path))
                {
                    problems.Add(
                        (line, $"'{path}' is an input, and inputs are never overwritten; choose another name")
                    );
                }
                else if (!written.Add(path))
                {
                    problems.Add((line, $"'{path}' is named for two outputs; give each its own file"));
                }
            }
        }
    }

    private IEnumerable<string> Warnings()
    {
        foreach (var input in chain.Inputs.Where(input => !scope.IsUsed(input)))
        {
            yield return $"{chain.At(input.Line)}no step uses the input '{input.Name}'";
        }

        foreach (var step in steps.Where(step => !step.IsUsed && step.Named.Count == 0 && step.Temporaries.Count > 0))
        {
            yield return $"{chain.At(step.Line)}nothing that the step '{step.Id}' writes is kept or used; name its "
                + $"{step.Temporaries[0].Name}";
        }

        var madeFromTemporaries = steps.Where(step => step.Needs.Count > 0).SelectMany(step => step.Named);
        foreach (var output in madeFromTemporaries.Where(output => DatasetName.IsVrt(output.Path)))
        {
            string file = Path.GetFileName(output.Path);
            yield return $"{chain.At(output.Line)}'{file}' may point to a temporary file, which is removed; "
                + "name the output that this step reads";
        }
    }

    private string ProblemsInOneLine()
    {
        List<string> parts = [];
        foreach (var (line, text) in problems.OrderBy(problem => problem.Line).Take(MostProblemsShown))
        {
            parts.Add(parts.Count == 0 || chain.IsLoneTool ? chain.At(line) + text : $"line {line}: {text}");
        }

        if (problems.Count > MostProblemsShown)
        {
            parts.Add($"and {problems.Count - MostProblemsShown} more");
        }

        return string.Join(" | ", parts).ReplaceLineEndings(" ");
    }
}
