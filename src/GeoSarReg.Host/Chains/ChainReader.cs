using System.Globalization;
using GeoSarReg.Sdk;
using Members = System.Collections.Generic.OrderedDictionary<string, (int Line, GeoSarReg.Host.YamlNode Value)>;

namespace GeoSarReg.Host;

/// <summary>
/// Reads a chain file, version 1. Whatever the file holds, the only exception is an <see cref="InputException"/> that
/// names the line.
/// </summary>
internal sealed class ChainReader(string name)
{
    /// <summary>A hundred times any real chain.</summary>
    private const int LargestBytes = 512 << 10,
        MostSteps = 500,
        MostInputs = 500;

    private const int Version = 1,
        LongestName = 64;

    /// <summary>The key under which YAML merges other mappings into this one.</summary>
    private const string Merge = "<<";

    /// <param name="name">What messages call it.</param>
    public static Chain Read(string path, string name)
    {
        var file = new FileInfo(RealPath.Of(path));
        if (file is { Exists: true, Length: > LargestBytes })
        {
            throw new InputException(
                $"'{name}' is over {LargestBytes >> 10} kB, too large for a chain; check the path"
            );
        }

        // A pipe or a device has no length, and may have no end.
        if (file is { Exists: true, Length: 0 })
        {
            throw new InputException($"'{name}' is empty or is not an ordinary file; save the chain in one");
        }

        return new ChainReader(name).Parse(
            TextFile.Read(path),
            Path.Combine(RealPath.Of(Path.GetDirectoryName(path)!), Path.GetFileName(path))
        );
    }

    private static string Short(string text) => text.Length <= LongestName ? text : text[..LongestName] + "...";

    private static YamlNode? Find(Members members, string key) =>
        members.TryGetValue(key, out var member) ? member.Value : null;

    private InputException Fail(int line, string problem) =>
        new($"'{name}' line {line}: {problem.ReplaceLineEndings(" ")}");

    private Chain Parse(string text, string file)
    {
        var root = YamlReader.Read(text, Fail);
        var members = MembersOf(root, "a chain, with the keys version and steps");
        CheckVersion(root, members);
        Allow(members, "version", "description", "inputs", "steps");
        var inputs = Settings(Find(members, "inputs"), "inputs as NAME: DEFAULT");
        if (inputs.Count > MostInputs)
        {
            throw Fail(
                inputs[MostInputs].Line,
                $"the chain has more than {MostInputs} inputs; use `batch` for many scenes"
            );
        }

        var steps = Steps(Find(members, "steps") ?? new(root.Line));
        CheckNames(inputs, steps);
        return new(name, file, Find(members, "description")?.Text?.Trim() ?? "", inputs, steps);
    }

    private void CheckVersion(YamlNode root, Members members)
    {
        if (Find(members, "version") is not { } node)
        {
            string? misspelt = members.Keys.FirstOrDefault(key => Names.Suggestion(key, ["version"]) != "");
            string hint = misspelt is null ? "" : $" (did you mean 'version' for '{misspelt}'?)";
            throw Fail(root.Line, $"the chain has no version{hint}; start it with `version: {Version}`");
        }

        bool isNumber = double.TryParse(
            node.Text,
            NumberStyles.Float,
            CultureInfo.InvariantCulture,
            out double version
        );
        if (version > Version)
        {
            throw Fail(
                node.Line,
                $"the chain has version {Short(node.Text!)} and this release reads up to {Version}; upgrade GeoSarReg"
            );
        }

        if (!isNumber || version != Version)
        {
            throw Fail(node.Line, $"the version is not valid; write `version: {Version}`");
        }
    }

    private void CheckNames(List<ChainSetting> inputs, List<ChainStep> steps)
    {
        var inputNames = inputs.Select(input => (input.Name, input.Line));
        var stepNames = steps.Select(step => (step.Id, step.Line));
        foreach (var (id, line) in inputNames.Concat(stepNames))
        {
            if (id.Length is 0 or > LongestName || !id.All(letter => char.IsLetterOrDigit(letter) || letter == '-'))
            {
                throw Fail(
                    line,
                    $"'{Short(id)}' cannot name a step or an input; use up to {LongestName} letters, digits and dashes"
                );
            }
        }

        Dictionary<string, int> lines = [];
        foreach (var step in steps)
        {
            if (!lines.TryAdd(step.Id, step.Line))
            {
                throw Fail(
                    step.Line,
                    $"the step on line {lines[step.Id]} is also called '{step.Id}'; give each its own id"
                );
            }
        }
    }

    private List<ChainStep> Steps(YamlNode list) =>
        list.Items switch
        {
            null or [] => throw Fail(
                list.Line,
                "the chain has no list of steps; add `steps:`, and start each step under it with a dash"
            ),
            { Count: > MostSteps } => throw Fail(
                list.Items[MostSteps].Line,
                $"the chain has more than {MostSteps} steps; split it, or use `batch` for many scenes"
            ),
            _ => [.. list.Items.Select(Step)],
        };

    private ChainStep Step(YamlNode node)
    {
        var members = MembersOf(node, "a step, with the keys id, tool and with");
        Allow(members, "id", "tool", "with");
        if (Find(members, "tool") is not { Text: not null } tool)
        {
            throw Fail(node.Line, "the step names no tool; add `tool: NAME`");
        }

        var id = Find(members, "id") ?? tool;
        var options = Settings(Find(members, "with"), "options as NAME: VALUE");
        return new(Spelling.Normal(id.Text ?? ""), node.Line, Spelling.Normal(Short(tool.Text)), tool.Line, options);
    }

    private List<ChainSetting> Settings(YamlNode? node, string wanted)
    {
        if (node is null or { IsNull: true })
        {
            return [];
        }

        List<ChainSetting> settings = [];
        foreach (var (key, (line, value)) in MembersOf(node, wanted))
        {
            settings.Add(
                new(key, line, value.IsNull ? null : [.. value.AsList.Select(item => TextOf(item, key, line))])
            );
        }

        return settings;
    }

    private string TextOf(YamlNode item, string key, int line)
    {
        if (item.Text is null)
        {
            throw Fail(
                line,
                $"'{key}' must be a value or a list of values; put text that starts with {{ or holds a colon in quotes"
            );
        }

        if (item.Text.Any(letter => char.IsControl(letter) && letter != '\n'))
        {
            throw Fail(item.Line, $"'{key}' holds a control character; write paths with / or in single quotes");
        }

        return item.Text;
    }

    /// <summary>A mapping's members with their lines. Those that are merged in yield to its own.</summary>
    /// <param name="wanted">What to tell the user should be here.</param>
    private Members MembersOf(YamlNode node, string wanted, int depth = 0)
    {
        Members members = [];
        var pairs = node.Members
            ?? throw Fail(node.Line, $"expected {wanted}; check the indentation, and put a space after each colon");
        foreach (var (key, value) in pairs.Where(pair => pair.Key.Text != Merge))
        {
            string typed = key.Text ?? throw Fail(key.Line, $"expected {wanted}; put a value with ${{ }} in quotes");
            string text = Short(Spelling.Normal(typed));
            if (!members.TryAdd(text, (key.Line, value)))
            {
                throw Fail(
                    key.Line,
                    $"'{text}' is also given on line {members[text].Line}; remove one, or give a list as [a, b]"
                );
            }
        }

        foreach (var merged in pairs.Where(pair => pair.Key.Text == Merge).SelectMany(pair => pair.Value.AsList))
        {
            if (depth >= YamlReader.Deepest)
            {
                throw Fail(node.Line, $"merges nest more than {YamlReader.Deepest} deep; write the options out");
            }

            foreach (var (key, member) in MembersOf(merged, wanted, depth + 1))
            {
                members.TryAdd(key, member);
            }
        }

        return members;
    }

    private void Allow(Members members, params string[] keys)
    {
        if (members.Keys.Except(keys).FirstOrDefault() is { } stray)
        {
            throw Fail(members[stray].Line, $"'{stray}' is not a key here{Spelling.Advice(stray, keys, "keys")}");
        }
    }
}
