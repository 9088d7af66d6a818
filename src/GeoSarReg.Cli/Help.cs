using System.Text;
using System.Text.Json.Nodes;
using GeoSarReg.Host;

namespace GeoSarReg.Cli;

/// <summary>The list of tools, each tool's help and the reference page, all from the declarations.</summary>
internal static class Help
{
    private const int Width = 110,
        Indent = 30,
        ListIndent = 22;

    public static string List(PluginCatalog catalog, bool withUsage)
    {
        var text = new StringBuilder(
            !withUsage
                ? ""
                : """
                GeoSarReg registers SAR images to maps and to other images, and geocodes them.

                Usage: geosarreg TOOL --option value ...
                       geosarreg run CHAIN.yaml [--set NAME=VALUE] ...
                       geosarreg batch TOOL|CHAIN.yaml --glob PATTERN|--csv FILE ...
                       geosarreg TOOL --help | list | describe [TOOL] | doctor | completion SHELL | --version
                Start: geosarreg demo


                """
        );
        foreach (var group in Groups(catalog))
        {
            text.Append(group.Key)
                .Append('\n')
                .AppendJoin("", group.Select(tool => Row(tool.Name, tool.Declaration.Summary, ListIndent)))
                .Append('\n');
        }

        return text.ToString().TrimEnd() + "\n";
    }

    public static string For(ToolDefinition tool, PluginCatalog catalog)
    {
        var required = tool.Options.Where(option => option.IsRequired).Select(option => Signature(option) + " ");
        string details = tool.Declaration.Details == "" ? "" : Wrap(tool.Declaration.Details, 0) + "\n\n";
        return $"""
            {Wrap($"{tool.Name}: {tool.Declaration.Summary}", 0)}

            Usage: geosarreg {tool.Name} {string.Concat(required)}[options]

            {details}{Methods(tool, catalog)}{OptionSections(tool.Options)}
            Example
              {tool.Example}

            """;
    }

    /// <summary>The help of a command of the host's own.</summary>
    public static string For(
        string usage,
        string details,
        IEnumerable<OptionDefinition> options,
        string listTitle,
        IEnumerable<(string Name, string Text)> list
    ) =>
        $"""
            Usage: geosarreg {usage}

            {Wrap(details, 0)}

            {OptionSections(options)}
            {listTitle}
            {string.Concat(list.Select(row => Row(row.Name, row.Text, Indent)))}
            """;

    /// <summary>Every tool as Markdown. docs/tools.md is this text.</summary>
    public static string Reference(PluginCatalog catalog)
    {
        List<string> parts =
        [
            "# Tool reference",
            "Made from the tools' declarations by `./geosarreg describe > docs/tools.md`. Every tool also takes:",
            Table(CommonOptions.All.Select(option => (option.Signature, option.Description))),
        ];
        foreach (var group in Groups(catalog))
        {
            parts.Add($"## {group.Key}");
            foreach (var tool in group)
            {
                parts.AddRange(
                    $"### {tool.Name}",
                    Wrap($"{tool.Declaration.Summary} {tool.Declaration.Details}", 0),
                    $"    {tool.Example}"
                );
                parts.Add(Table(tool.Options.Select(option => (Signature(option), Explanation(option)))));
            }
        }

        return string.Join("\n\n", parts) + "\n";

        static string Table(IEnumerable<(string Name, string Meaning)> rows) =>
            string.Join(
                '\n',
                rows.Select(row => $"| `{row.Name}` | {row.Meaning} |").Prepend("| Option | Meaning |\n| --- | --- |")
            );
    }

    public static JsonObject Json(PluginCatalog catalog) =>
        new()
        {
            ["version"] = Application.Version,
            ["tools"] = new JsonArray([.. catalog.Tools.Select(tool => tool.Describe())]),
            ["chains"] = ReadyChains.Describe(catalog),
        };

    private static IEnumerable<IGrouping<string, ToolDefinition>> Groups(PluginCatalog catalog) =>
        catalog.Tools.GroupBy(tool => tool.Declaration.Group).OrderBy(group => group.Key, StringComparer.Ordinal);

    /// <summary>The matching methods that are loaded, for a tool that chooses among them.</summary>
    private static string Methods(ToolDefinition tool, PluginCatalog catalog)
    {
        if (!tool.Options.Any(option => option.Declaration.NamesMethod))
        {
            return "";
        }

        var text = new StringBuilder("Methods\n");
        foreach (var method in catalog.Tools.Where(each => each.Declaration.Method is not null))
        {
            string summary = $"{method.Declaration.Summary} `geosarreg {method.Name} --help` has its own options.";
            text.Append(Row(method.Declaration.Method!, summary, Indent));
        }

        return text.Append('\n').ToString();
    }

    private static string OptionSections(IEnumerable<OptionDefinition> options) =>
        $"""
            Options
            {string.Concat(options.Select(option => Row(Signature(option), Explanation(option), Indent)))}
            Options of every tool
            {string.Concat(CommonOptions.All.Select(option => Row(option.Signature, option.Description, Indent)))}
            """;

    private static string Signature(OptionDefinition option) =>
        $"--{option.Name} {option.Declaration.Unit ?? Placeholder(option.Kind)}".TrimEnd();

    private static string Placeholder(OptionKind kind) =>
        kind switch
        {
            OptionKind.Flag => "",
            OptionKind.WholeNumber => "N",
            OptionKind.Choice => "NAME",
            OptionKind.Raster or OptionKind.RasterOutput => "RASTER",
            OptionKind.Vector or OptionKind.VectorOutput => "VECTOR",
            OptionKind.Registration or OptionKind.RegistrationOutput => "JSON",
            OptionKind.FolderOutput => "FOLDER",
            OptionKind.Number or OptionKind.Text or OptionKind.Crs => kind.ToString().ToUpperInvariant(),
            _ => "FILE",
        };

    private static string Explanation(OptionDefinition option) =>
        string.Join(
            ' ',
            new[]
            {
                option.Declaration.Description,
                option.Choices.Count > 0 ? $"One of: {string.Join(", ", option.Choices)}." : null,
                option.Range is { } range ? $"Range: {range}." : null,
                option.IsList ? "May be repeated." : null,
                option.JoinsFiles ? "May be several files, or a folder of tiles." : null,
                option.IsRequired ? "Required."
                : option.Default is { } value ? $"Default: {value}."
                : null,
            }.OfType<string>()
        );

    /// <summary>A name that is too long for its column gets a line of its own.</summary>
    private static string Row(string name, string text, int indent)
    {
        string head = $"  {name}";
        string start = head.Length + 1 < indent ? head.PadRight(indent) : head + NewLine(indent);
        return $"{start}{Wrap(text, indent)}\n";
    }

    private static string NewLine(int indent) => "\n" + new string(' ', indent);

    private static string Wrap(string text, int indent)
    {
        List<string> lines = [];
        foreach (string word in text.Split([' ', '\n'], StringSplitOptions.RemoveEmptyEntries))
        {
            if (lines is [.., var last] && indent + last.Length + 1 + word.Length <= Width)
            {
                lines[^1] = $"{last} {word}";
            }
            else
            {
                lines.Add(word);
            }
        }

        return string.Join(NewLine(indent), lines);
    }
}
