using System.Reflection;
using System.Text.Json.Nodes;
using GeoSarReg.Sdk;

namespace GeoSarReg.Host;

/// <summary>
/// A tool's declaration, as read from its class. The command line, help and the reference page are all made from it.
/// </summary>
public sealed class ToolDefinition
{
    /// <summary>The options that the host gives every tool, and its own commands.</summary>
    private static readonly string[] ReservedOptions =
    [
        "json",
        "overwrite",
        "quiet",
        "verbose",
        "threads",
        "memory",
        "plugins",
        "supervised",
        "help",
    ];
    private static readonly string[] ReservedTools =
    [
        "list",
        "describe",
        "doctor",
        "help",
        "run",
        "batch",
        "completion",
    ];

    private readonly Lazy<Parts> read;

    /// <param name="isTrusted">
    /// Whether the class is known to be sound, so that reading its options can wait until they are needed.
    /// </param>
    internal ToolDefinition(Type type, Plugin plugin, bool isTrusted = false)
    {
        (Declaration, Plugin) = (type.GetCustomAttribute<ToolAttribute>()!, plugin);
        read = isTrusted ? new(() => Read(type)) : new(Read(type));
    }

    public string Name => Declaration.Name;

    public ToolAttribute Declaration { get; }

    public Plugin Plugin { get; }

    /// <summary>In the order of declaration, with groups flattened.</summary>
    public IReadOnlyList<OptionDefinition> Options => read.Value.Options;

    /// <summary>One instance serves every run, so a tool keeps no state.</summary>
    internal Tool Tool => read.Value.Tool;

    /// <summary>The names of the options that <see cref="ImageInputs"/> added, and applies.</summary>
    internal string[] ImageOptions => read.Value.ImageOptions;

    /// <summary>A whole command that runs it.</summary>
    internal string Example => $"geosarreg {Name} {Declaration.Example}".TrimEnd();

    /// <summary>What <c>describe --json</c> prints.</summary>
    public JsonObject Describe() =>
        new()
        {
            ["name"] = Name,
            ["summary"] = Declaration.Summary,
            ["group"] = Declaration.Group,
            ["details"] = Declaration.Details,
            ["example"] = Example,
            ["method"] = Declaration.Method,
            ["plugin"] = Plugin.Name,
            ["options"] = new JsonArray([.. Options.Select(option => option.Describe())]),
        };

    internal OptionDefinition? FindOption(string name) => Options.FirstOrDefault(option => option.Name == name);

    private Parts Read(Type type)
    {
        var tool =
            Activator.CreateInstance(type, nonPublic: true) as Tool
            ?? throw new InvalidOperationException($"{type.Name} does not derive from Tool<TOptions>");
        var options = OptionDefinition.In(tool.OptionsType);
        if (!Declaration.CanKeepPixels)
        {
            options.ForEach(option => option.DemandResampling());
        }

        var imageOptions = ImageInputs.OptionsFor(options);
        options.AddRange(imageOptions);
        if (options.Exists(option => option.Kind is OptionKind.RasterOutput or OptionKind.FolderOutput))
        {
            options.AddRange(OptionDefinition.In(typeof(FormatOptions)));
        }

        if (ReservedTools.Contains(Name))
        {
            throw Taken(Name);
        }

        HashSet<string> names = [.. ReservedOptions];
        foreach (var option in options)
        {
            if (!names.Add(option.Name))
            {
                throw Taken(option.Name);
            }
        }

        return new(tool, options, [.. imageOptions.Select(option => option.Name)]);
    }

    private InvalidOperationException Taken(string name) =>
        new($"its tool '{Name}' uses the name '{name}', which is taken");

    private sealed record Parts(Tool Tool, IReadOnlyList<OptionDefinition> Options, string[] ImageOptions);
}

/// <summary>The options that the host adds to every tool that writes rasters.</summary>
internal sealed record FormatOptions
{
    [Option(
        "GDAL format of raster outputs, such as COG. By default the extension decides, and a GeoTIFF is "
            + "tiled and losslessly compressed.",
        Unit = "NAME"
    )]
    public string? Format { get; init; }

    [Option("A GDAL creation option, such as COMPRESS=NONE.", Unit = "NAME=VALUE")]
    public IReadOnlyList<string> Co { get; init; } = [];
}
