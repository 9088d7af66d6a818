using GeoSarReg.Host;
using GeoSarReg.Sdk;

namespace GeoSarReg.Cli;

/// <summary>An option that every command takes.</summary>
/// <param name="Name">With its dashes.</param>
/// <param name="Value">What help calls its value; null for a flag.</param>
internal sealed record CommonOption(string Name, string? Value, string Description)
{
    public string Signature => Value is null ? Name : $"{Name} {Value}";
}

/// <summary>The options of every command, and those among them that must be read before the rest can be.</summary>
internal static class CommonOptions
{
    /// <summary>The option with which another program, such as QGIS, starts this one.</summary>
    public const string Supervised = "--supervised";

    private const string Plugins = "--plugins";

    public static IReadOnlyList<CommonOption> All { get; } =
    [
        new("--json", null, "Print the results as one JSON object, and nothing else, on standard output."),
        new("--overwrite", null, "Replace outputs that exist. An input is never replaced."),
        new("--quiet", null, "Show only warnings and errors."),
        new("--verbose", null, "Show each step."),
        new("--threads", "N", "Threads to use. By default one for each core. The result does not depend on it."),
        new("--memory", "MB", "Memory for pixels in flight. Default: 256."),
        new(Plugins, "FOLDER", "Also load the plugins in this folder. May be repeated."),
        new(
            Supervised,
            null,
            "For a program that starts this one: write `progress: PERCENT TASK` lines to standard error, "
                + "and cancel when standard input closes."
        ),
    ];

    public static bool TakesValue(string word) => All.Any(option => option.Name == word && option.Value is not null);

    public static bool AskForHelp(string[] words) => words.Contains("--help") || words.Contains("-h");

    /// <summary>Loads the usual plugins and those of --plugins, which decide what other options exist.</summary>
    public static PluginCatalog LoadPlugins(string[] words)
    {
        List<string> folders = [.. PluginCatalog.DefaultFolders];
        foreach (var (index, word) in words.Index())
        {
            if (word == Plugins && index + 1 < words.Length)
            {
                folders.Add(Checked(words[index + 1]));
            }
            else if (word.Split('=', 2) is [Plugins, var folder])
            {
                folders.Add(Checked(folder));
            }
        }

        return new(folders);
    }

    private static string Checked(string folder)
    {
        if (!Directory.Exists(folder))
        {
            throw new InputException($"{Plugins}: the folder '{folder}' does not exist; check the path");
        }

        if (!PluginCatalog.HoldsPlugins(folder))
        {
            throw new InputException(
                $"{Plugins}: '{folder}' holds no plugin; a plugin is a folder NAME with NAME.dll in it"
            );
        }

        return folder;
    }
}
