using System.Text.RegularExpressions;

namespace GeoSarReg.Host;

/// <summary>An output that a chain names, and so keeps.</summary>
/// <param name="Path">With links resolved.</param>
internal sealed record NamedOutput(string Path, bool IsFolder, int Line);

/// <summary>A step with its references filled in and its paths made full.</summary>
internal sealed partial class PlannedStep(ChainStep source, ToolDefinition tool)
{
    /// <summary>Encloses STEP.OPTION where a temporary output's path will be. No text of a user holds it.</summary>
    private const char Mark = '\0';

    private readonly List<OptionDefinition> temporaries = [];

    public string Id => source.Id;

    public int Line => source.Line;

    public ToolDefinition Tool => tool;

    public Dictionary<string, string[]> Arguments { get; } = [];

    public List<NamedOutput> Named { get; } = [];

    /// <summary>The outputs that it must write and the chain does not name.</summary>
    public IReadOnlyList<OptionDefinition> Temporaries => temporaries;

    /// <summary>The files and folders that it is given, with links resolved.</summary>
    public List<(string Path, int Line)> Reads { get; } = [];

    /// <summary>The earlier steps whose kept outputs it reads.</summary>
    public HashSet<PlannedStep> Follows { get; } = [];

    /// <summary>The earlier steps whose temporary outputs must exist while it runs.</summary>
    public HashSet<PlannedStep> Needs { get; } = [];

    /// <summary>Whether a later step refers to one of its outputs.</summary>
    public bool IsUsed { get; set; }

    /// <summary>Whether an argument is a temporary output, or a path in one.</summary>
    public static bool HasTemporary(string argument) => argument.Contains(Mark);

    /// <summary>What the chain calls one of its outputs: STEP.OPTION.</summary>
    public string NameOf(OptionDefinition output) => $"{Id}.{output.Name}";

    public void AddTemporary(OptionDefinition output)
    {
        temporaries.Add(output);
        Arguments[output.Name] = [$"{Mark}{NameOf(output)}{Mark}"];
    }

    /// <summary>
    /// The arguments, with each temporary output replaced by what is made of its <see cref="NameOf">name</see>.
    /// </summary>
    public Dictionary<string, object[]> Filled(Func<string, string> temporary)
    {
        object Fill(string argument) => Marked().Replace(argument, match => temporary(match.Groups["name"].Value));
        return Arguments.ToDictionary(pair => pair.Key, pair => pair.Value.Select(Fill).ToArray());
    }

    /// <summary>The arguments as users and provenance see them, with a temporary output as ${STEP.OPTION}.</summary>
    public Dictionary<string, object[]> Shown() => Filled(Chain.Reference);

    /// <summary>Whether a path is one of its kept outputs, or lies in one.</summary>
    public bool Writes(string path) =>
        Named.Exists(output =>
            output.IsFolder ? RealPath.IsWithin(path, output.Path) : RealPath.Comparer.Equals(path, output.Path)
        );

    /// <summary>The steps that lead to it through temporary outputs.</summary>
    public HashSet<PlannedStep> Ancestors()
    {
        HashSet<PlannedStep> found = [];
        Stack<PlannedStep> open = new([this]);
        while (open.TryPop(out var step))
        {
            foreach (var needed in step.Needs)
            {
                if (found.Add(needed))
                {
                    open.Push(needed);
                }
            }
        }

        return found;
    }

    [GeneratedRegex(@"\x00(?<name>[^\x00]+)\x00")]
    private static partial Regex Marked();
}
