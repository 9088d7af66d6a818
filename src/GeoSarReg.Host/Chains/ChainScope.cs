using System.Text.RegularExpressions;
using GeoSarReg.Sdk;

namespace GeoSarReg.Host;

/// <summary>
/// The inputs and steps of a chain that are known so far, and what a ${reference} to one of them stands for.
/// </summary>
internal sealed partial class ChainScope(Chain chain)
{
    private const int MostValues = 100_000,
        LongestReference = 200;

    private readonly OrderedDictionary<string, IReadOnlyList<Value>?> inputs = [];
    private readonly OrderedDictionary<string, PlannedStep?> steps = [];
    private readonly HashSet<string> usedInputs = [];
    private int valueCount;

    /// <param name="values">Null for an input that is at fault.</param>
    public void AddInput(string name, IReadOnlyList<Value>? values) => inputs[name] = values;

    /// <param name="step">Null for a step whose tool is unknown.</param>
    public void AddStep(string id, PlannedStep? step) => steps[id] = step;

    public bool IsUsed(ChainSetting input) => usedInputs.Contains(input.Name);

    /// <summary>A setting's values with their references filled in.</summary>
    /// <param name="taker">
    /// The option that they go to, whose step then depends on those referred to; null for an input's default.
    /// </param>
    /// <exception cref="InputException">A reference is wrong.</exception>
    /// <exception cref="FollowOnException">What it refers to is.</exception>
    public List<Value> Expand(ChainSetting setting, StepOption? taker)
    {
        List<Value> values = [];
        foreach (string text in setting.Values ?? [])
        {
            var filled = new Value(text, chain.Folder).Expand(Reference(), name =>
                Find(name, taker, isAlone: text == Chain.Reference(name))
            );
            valueCount += filled.Count;
            if (valueCount > MostValues)
            {
                throw new InputException($"the chain grows beyond {MostValues} values; use `batch` for many scenes");
            }

            values.AddRange(filled);
        }

        return values;
    }

    /// <summary>An unclosed ${ counts as a reference too, so that it is reported.</summary>
    [GeneratedRegex(@"\$(?<literal>\$\{)|\$\{(?<name>[^{}]*)\}|(?<name>\$\{)")]
    private static partial Regex Reference();

    private static bool Fits(OptionKind output, OptionKind input) =>
        input == OptionKind.File
        || output switch
        {
            OptionKind.RasterOutput => input is OptionKind.Raster or OptionKind.RasterOrVector,
            OptionKind.VectorOutput => input is OptionKind.Vector or OptionKind.RasterOrVector,
            OptionKind.RegistrationOutput => input is OptionKind.Registration,
            _ => true,
        };

    private static void CheckFit(PlannedStep producer, OptionDefinition output, OptionDefinition input)
    {
        if (Fits(output.Kind, input.Kind))
        {
            return;
        }

        var better = producer.Tool.Options.FirstOrDefault(other =>
            other.Kind is OptionKind.RasterOutput or OptionKind.VectorOutput or OptionKind.RegistrationOutput
            && Fits(other.Kind, input.Kind)
        );
        string mend = better is null
            ? "use another step's output"
            : $"did you mean '{Chain.Reference(producer.NameOf(better))}'?";
        string kind = Names.Of(output.Kind).Replace('-', ' ');
        throw new InputException(
            $"{Chain.Reference(producer.NameOf(output))} is a {kind}, which '{input.Name}' cannot take; {mend}"
        );
    }

    private IReadOnlyList<Value> Find(string reference, StepOption? taker, bool isAlone)
    {
        var (name, part) = Spelling.Split(reference);
        if (name == "" || reference.Length > LongestReference || reference.Contains('$'))
        {
            throw new InputException(
                "a ${ is empty or never closed; write ${input} or ${step.output}, and $${ for the characters themselves"
            );
        }

        if (taker is not null && part is not null && MeansStep(name, part))
        {
            return OutputOf(steps[name] ?? throw new FollowOnException(), part, taker, isAlone);
        }

        if (!inputs.TryGetValue(name, out var given))
        {
            throw Unknown(reference, name);
        }

        usedInputs.Add(name);
        var values = given ?? throw new FollowOnException();
        return part is null ? values : [.. values.Select(value => value.Part(part, chain.Folder))];
    }

    /// <summary>
    /// An input and a step may share a name. Then ${name.stem} is the input's, unless the step has an option of that
    /// name.
    /// </summary>
    private bool MeansStep(string name, string part)
    {
        bool mayMeanInput = inputs.ContainsKey(name) && Value.Parts.Contains(part);
        return steps.TryGetValue(name, out var step) && (!mayMeanInput || step?.Tool.FindOption(part) is not null);
    }

    /// <param name="isAlone">Whether the reference is the whole value, and not the start of a longer path.</param>
    private List<Value> OutputOf(PlannedStep producer, string name, StepOption taker, bool isAlone)
    {
        if (producer.Tool.FindOption(name) is not { IsOutput: true } output)
        {
            string[] known = [.. producer.Tool.Options.Where(option => option.IsOutput).Select(option => option.Name)];
            throw new InputException(
                $"the step '{producer.Id}' has no output '{name}'{Spelling.Advice(name, known, "outputs")}"
            );
        }

        if (isAlone && taker.Option.IsInput)
        {
            CheckFit(producer, output, taker.Option);
        }

        if (!producer.Arguments.ContainsKey(name))
        {
            producer.AddTemporary(output);
        }

        var sources = producer.Temporaries.Contains(output) ? taker.Step.Needs : taker.Step.Follows;
        sources.Add(producer);
        producer.IsUsed = true;
        return [.. producer.Arguments[name].Select(path => new Value(path, chain.Folder))];
    }

    private InputException Unknown(string reference, string name)
    {
        if (steps.ContainsKey(name))
        {
            return new($"'{name}' is a step; name one of its outputs, as in {Chain.Reference($"{name}.output")}");
        }

        if (chain.Steps.Any(later => later.Id == name) || chain.Inputs.Any(later => later.Name == name))
        {
            return new($"{Chain.Reference(reference)} is not known yet; move '{name}' above this line");
        }

        return new(
            $"{Chain.Reference(reference)} names no input and no earlier "
                + $"step{Spelling.Advice(name, [.. inputs.Keys, .. steps.Keys], "names")}"
        );
    }

    /// <summary>
    /// A reference leads to an input or a step whose own problem is already noted, so there is nothing to add.
    /// </summary>
    public sealed class FollowOnException : Exception;
}
