using System.Text.Json.Nodes;
using GeoSarReg.Gdal;
using GeoSarReg.Sdk;

namespace GeoSarReg.Host;

/// <summary>What an output records of how it was made. docs/chains.md describes the members.</summary>
/// <remarks>It holds no time, no thread count and no output's name, so the same run gives the same bytes.</remarks>
internal sealed record Origin(ToolDefinition Tool, IReadOnlyDictionary<string, object[]> Given)
{
    private const int FormatVersion = 1;

    public static string Release => typeof(Origin).Assembly.GetName().Version!.ToString(3);

    public string? Step { get; init; }

    /// <summary>The steps of a chain whose temporary outputs led here. No file is left to tell of them.</summary>
    public IReadOnlyList<Origin> Earlier { get; init; } = [];

    /// <summary>The record for an output, with paths relative to its folder.</summary>
    public JsonObject For(string output)
    {
        string folder = Path.GetDirectoryName(RealPath.Of(output))!;
        var json = Describe(folder);
        json.Insert(0, "version", FormatVersion);
        json.Insert(1, "software", $"GeoSarReg {Release}");
        if (Earlier.Count > 0)
        {
            json["earlier"] = new JsonArray([.. Earlier.Select(step => step.Describe(folder))]);
        }

        return json;
    }

    private static string Text(object value, OptionDefinition option, string folder) =>
        value switch
        {
            string name when option.IsInput && !GdalLibrary.IsVirtual(name) && Path.Exists(name) =>
                Path.GetRelativePath(folder, RealPath.Of(name)).Replace(Path.DirectorySeparatorChar, '/'),
            Raster raster => Credentials.Hide(raster.Name),
            VectorData vector => Credentials.Hide(vector.Name),
            Dataset dataset => Credentials.Hide(dataset.Name),
            Mapping.Registration => "a registration in memory",
            _ => Credentials.Hide(Arguments.Text(value)),
        };

    private JsonObject Describe(string folder)
    {
        JsonObject json = Step is null ? [] : new() { ["step"] = Step };
        json["tool"] = Tool.Name;
        json["plugin"] = $"{Tool.Plugin.Name} {Tool.Plugin.Version}";
        json["inputs"] = Values(Tool.Options.Where(option => option.IsInput), folder);
        json["options"] = Values(Tool.Options.Where(option => !option.IsInput && !option.IsOutput), folder);
        return json;
    }

    /// <summary>What was given for each option, or else its default.</summary>
    private JsonObject Values(IEnumerable<OptionDefinition> options, string folder)
    {
        JsonObject values = [];
        foreach (var option in options)
        {
            if (Given.TryGetValue(option.Name, out object[]? given))
            {
                var texts = given.Select(value => Text(value, option, folder));
                values[option.Name] = option.IsList || given.Length > 1 ? texts.ToJsonArray() : texts.First();
            }
            else if (option.Default is { } usual)
            {
                values[option.Name] = usual;
            }
        }

        return values;
    }
}
