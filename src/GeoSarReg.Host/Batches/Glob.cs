using System.Text.RegularExpressions;

namespace GeoSarReg.Host;

/// <summary>A shell's patterns: *, ?, [a-z] and **. Folders match too, since a SAFE product is one.</summary>
internal static partial class Glob
{
    /// <summary>
    /// The matches in order. A name that exists is taken as it is, as when a shell has already expanded the pattern.
    /// </summary>
    public static IEnumerable<string> Matches(string pattern)
    {
        pattern = pattern.StartsWith('~') ? DatasetName.Resolve(pattern, "") : pattern;
        if (Path.Exists(pattern))
        {
            return [Path.TrimEndingDirectorySeparator(pattern)];
        }

        string root = Path.GetPathRoot(pattern) ?? "";
        List<string> found = [root];
        char[] separators = ['/', Path.DirectorySeparatorChar];
        foreach (string part in pattern[root.Length..].Split(separators, StringSplitOptions.RemoveEmptyEntries))
        {
            var folders = found.Where(folder => Directory.Exists(Here(folder)));
            found = [.. folders.SelectMany(folder => Within(folder, part))];
        }

        return found.Where(path => path != "").Order(StringComparer.Ordinal);
    }

    private static string Here(string folder) => folder == "" ? "." : folder;

    /// <summary>
    /// What one part of a pattern matches in a folder. As in a shell, only a dot matches the start of a hidden name.
    /// </summary>
    private static IEnumerable<string> Within(string folder, string part)
    {
        string literal = Path.Combine(folder, part);
        if (Path.Exists(literal))
        {
            return [literal];
        }

        if (!Wildcard().IsMatch(part))
        {
            return [];
        }

        var entries = new DirectoryInfo(Here(folder))
            .EnumerateFileSystemInfos()
            .Where(entry => entry.Name[0] != '.' || part[0] == '.');
        if (part == "**")
        {
            var folders = entries.Where(entry => entry is DirectoryInfo { LinkTarget: null });
            return folders.SelectMany(entry => Within(Path.Combine(folder, entry.Name), part)).Prepend(folder);
        }

        var name = ToRegex(part);
        return entries.Where(entry => name.IsMatch(entry.Name)).Select(entry => Path.Combine(folder, entry.Name));
    }

    private static Regex ToRegex(string part)
    {
        // Plain text and wildcards alternate.
        var pieces = Wildcard().Split(part).Select((piece, i) => i % 2 == 0 ? Regex.Escape(piece) : Translate(piece));
        var letterCase = OperatingSystem.IsLinux() ? RegexOptions.None : RegexOptions.IgnoreCase;
        return new(
            $@"\A{string.Concat(pieces)}\z",
            RegexOptions.Singleline | RegexOptions.NonBacktracking | letterCase
        );
    }

    private static string Translate(string wildcard) =>
        wildcard switch
        {
            "*" => ".*",
            "?" => ".",
            ['[', '!' or '^', _, .., ']'] => $"[^{Set(wildcard[2..^1])}]",
            _ => $"[{Set(wildcard[1..^1])}]",
        };

    /// <summary>A dash spans a range only between rising characters.</summary>
    private static string Set(string set)
    {
        return string.Concat(set.Select((letter, i) => SpansRange(i) ? "-" : $@"\u{(int)letter:X4}"));

        bool SpansRange(int i)
        {
            bool isInnerDash = set[i] == '-' && i > 0 && i + 1 < set.Length;
            return isInnerDash && set[i - 1] != '-' && set[i - 1] <= set[i + 1];
        }
    }

    [GeneratedRegex(@"(\*|\?|\[[^\]]+\])")]
    private static partial Regex Wildcard();
}
