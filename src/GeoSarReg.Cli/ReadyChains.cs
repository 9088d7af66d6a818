using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using GeoSarReg.Host;
using GeoSarReg.Sdk;

namespace GeoSarReg.Cli;

/// <summary>The ready chains described as tools are, so that a front end can make a dialog for each.</summary>
internal static class ReadyChains
{
    /// <summary>Those whose tools are all loaded.</summary>
    public static JsonArray Describe(PluginCatalog catalog)
    {
        var loaded = catalog.Tools.Select(tool => tool.Name).ToHashSet();
        var chains = Chain
            .Ready()
            .Select(file => (Chain: ChainReader.Read(file.Value, file.Key), Text: File.ReadAllText(file.Value)))
            .Where(ready => ready.Chain.Steps.All(step => loaded.Contains(step.Tool)));
        return [.. chains.Select(ready => Describe(ready.Chain, ready.Text, catalog))];
    }

    private static JsonObject Describe(Chain chain, string text, PluginCatalog catalog)
    {
        string[] lines = chain.Description.Trim().Split('\n', 2);
        string steps = $"Steps: {string.Join(", ", chain.Steps.Select(step => step.Tool))}.";
        return new()
        {
            ["name"] = chain.Name,
            ["summary"] = lines[0],
            ["group"] = "Ready chains",
            ["details"] = string.Join(' ', [.. lines[1..], steps]),
            ["example"] = $"geosarreg run {chain.Name}",
            ["options"] = new JsonArray([
                .. chain.Inputs.Select(input => Describe(input, Remark(input, text), chain, catalog)),
            ]),
        };
    }

    /// <summary>A comment beside an input that is a whole sentence says more of it than a step's option can.</summary>
    private static string? Remark(ChainSetting input, string text)
    {
        var found = Regex.Match(text, $@"^  {Regex.Escape(input.Name)}:.*# ([A-Z].*\.)\s*$", RegexOptions.Multiline);
        return found.Success ? found.Groups[1].Value : null;
    }

    /// <summary>An input is described as the first option that it is the value of, and names all that it is.</summary>
    private static JsonObject Describe(ChainSetting input, string? remark, Chain chain, PluginCatalog catalog)
    {
        string reference = Chain.Reference(input.Name);
        var uses = (
            from step in chain.Steps
            from setting in step.With
            from value in setting.Values ?? []
            let option = catalog[step.Tool].FindOption(setting.Name)
            where option is not null
            select (Option: option, Value: value)
        ).ToList();
        List<OptionDefinition> fed = [.. uses.Where(use => use.Value == reference).Select(use => use.Option)];
        bool holdsOutputs = uses.Exists(use =>
            use.Option.IsOutput && use.Value.StartsWith($"{reference}/", StringComparison.Ordinal)
        );
        var described = fed is [var first, ..] ? first.Describe() : Plain(holdsOutputs);
        described["name"] = input.Name;
        described["description"] = remark ?? (string?)described["description"];
        described["required"] = input.Values is null;
        described["default"] = input.Values is [not "" and var only] ? only : null;
        described["feeds"] = fed.Select(option => option.Name).Distinct().ToJsonArray();
        return described;
    }

    private static JsonObject Plain(bool holdsOutputs) =>
        new()
        {
            ["description"] = holdsOutputs ? "The folder for the results." : "A text that the steps use.",
            ["kind"] = Names.Of(holdsOutputs ? OptionKind.FolderOutput : OptionKind.Text),
            ["list"] = false,
            ["choices"] = new JsonArray(),
        };
}
