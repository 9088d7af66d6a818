using GeoSarReg.Sdk;

namespace GeoSarReg.Host;

/// <summary>
/// A name with its values as they were written. For an input, no values means that it has no default.
/// </summary>
internal sealed record ChainSetting(string Name, int Line, IReadOnlyList<string>? Values);

/// <summary>One run of a tool, as it was written.</summary>
internal sealed record ChainStep(string Id, int Line, string Tool, int ToolLine, IReadOnlyList<ChainSetting> With);

/// <summary>A chain as it was written: nothing in it is yet checked against the tools or the disk.</summary>
/// <param name="Name">What messages call it.</param>
/// <param name="File">Its full path; null for a lone tool, which a batch runs as a chain of one step.</param>
internal sealed record Chain(
    string Name,
    string? File,
    string Description,
    IReadOnlyList<ChainSetting> Inputs,
    IReadOnlyList<ChainStep> Steps
)
{
    public bool IsLoneTool => File is null;

    /// <summary>What its relative paths start from.</summary>
    public string Folder => Path.GetDirectoryName(File) ?? Environment.CurrentDirectory;

    /// <summary>The files of the chains that come with GeoSarReg, by name.</summary>
    public static SortedDictionary<string, string> Ready()
    {
        string folder = Path.Combine(AppContext.BaseDirectory, "chains");
        string[] files = Directory.Exists(folder) ? Directory.GetFiles(folder, "*.yaml") : [];
        return new(files.ToDictionary(file => Path.GetFileNameWithoutExtension(file)), StringComparer.Ordinal);
    }

    /// <summary>Reads the file of this name or, if there is none, the ready chain.</summary>
    public static Chain Open(string name)
    {
        var ready = Ready();
        if (!System.IO.File.Exists(name) && ready.TryGetValue(name, out string? file))
        {
            return ChainReader.Read(file, name);
        }

        if (!Path.Exists(name) && Names.Suggestion(name, ready.Keys) is { Length: > 0 } hint)
        {
            throw new InputException($"'{name}' does not exist{hint}");
        }

        return ChainReader.Read(name, name);
    }

    /// <summary>A tool as a chain whose inputs are its options.</summary>
    public static Chain Of(ToolDefinition tool)
    {
        List<ChainSetting> inputs =
        [
            .. tool.Options.Select(option => new ChainSetting(option.Name, Line: 0, Values: [])),
        ];
        List<ChainSetting> options = [.. inputs.Select(input => input with { Values = [Reference(input.Name)] })];
        return new(
            tool.Name,
            File: null,
            Description: "",
            inputs,
            [new(Id: tool.Name, Line: 0, tool.Name, ToolLine: 0, options)]
        );
    }

    /// <summary>How a chain refers to an input or to a step's output: ${name}.</summary>
    public static string Reference(string name) => "${" + name + "}";

    /// <summary>The start of a message about a line.</summary>
    public string At(int line) => IsLoneTool ? "" : $"'{Name}' line {line}: ";
}
