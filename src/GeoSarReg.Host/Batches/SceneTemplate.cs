using System.Text.RegularExpressions;

namespace GeoSarReg.Host;

/// <summary>A batch's arguments, whose {placeholders} are filled in for each scene.</summary>
internal sealed partial class SceneTemplate(Batch batch, Chain chain)
{
    private readonly Dictionary<string, IReadOnlyList<Value>> arguments = Value.From(batch.Arguments);

    public Chain Chain => chain;

    /// <summary>What a <see cref="BatchScene"/> calls the tool or the chain.</summary>
    public string Work { get; } = BatchWork.IsFile(batch.Work!) ? chain.File! : batch.Work!;

    /// <summary>Whether the batch gives this option or input a value.</summary>
    public bool Sets(string name) => arguments.ContainsKey(name);

    /// <summary>The names of the placeholders in all values, without a part such as .stem.</summary>
    public List<string> Placeholders() => [.. arguments.Keys.SelectMany(PlaceholdersIn).Distinct()];

    /// <summary>The same for one option or input.</summary>
    public IEnumerable<string> PlaceholdersIn(string name) =>
        (arguments.GetValueOrDefault(name) ?? [])
            .SelectMany(value => Placeholder().Matches(value.Text))
            .Where(match => match.Groups["name"].Success)
            .Select(match => Spelling.Split(match.Groups["name"].Value).Name);

    /// <param name="find">What a placeholder stands for in this scene.</param>
    public Dictionary<string, IReadOnlyList<Value>> Fill(Func<string, IReadOnlyList<Value>> find) =>
        arguments.ToDictionary(
            pair => pair.Key,
            IReadOnlyList<Value> (pair) => [.. pair.Value.SelectMany(value => value.Expand(Placeholder(), find))]
        );

    [GeneratedRegex(@"\{(?<literal>\{)|\{(?<name>\w[\w .-]*)\}")]
    private static partial Regex Placeholder();
}
