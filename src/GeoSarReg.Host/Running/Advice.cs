using System.Text.RegularExpressions;

namespace GeoSarReg.Host;

/// <summary>
/// Shared code and nested tools advise options that the tool which the user ran may not have. Such a message gains
/// the way that works in any tool.
/// </summary>
internal static partial class Advice
{
    private const string AssignCrs = "assign the system to the file, with -a_srs of gdal_translate or ogr2ogr";

    private static readonly Dictionary<string, string> Substitutes = new()
    {
        ["scale"] = "state the scale in the file, as with `gdal_translate -mo SAR_SCALE=db`",
        ["input-crs"] = AssignCrs,
        ["reference-crs"] = AssignCrs,
        ["nodata"] = "declare the value in the file, with `gdal_translate -a_nodata`",
    };

    public static string For(ToolDefinition tool, string message)
    {
        string? missing = OptionName()
            .Matches(message)
            .Select(match => match.Groups[1].Value)
            .FirstOrDefault(name => Substitutes.ContainsKey(name) && tool.Options.All(option => option.Name != name));
        return missing is null ? message : $"{message} ({tool.Name} has no such option, so {Substitutes[missing]})";
    }

    /// <summary>Advice follows a semicolon. An option before that is one which the user gave.</summary>
    [GeneratedRegex("(?<=;.* )--([a-z-]+)")]
    private static partial Regex OptionName();
}
