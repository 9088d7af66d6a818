using System.Text.RegularExpressions;
using GeoSarReg.Sdk;

namespace GeoSarReg.Host;

/// <summary>
/// Text, and the folder that it starts from if it is used as a relative path: that of the place where its beginning was
/// written.
/// </summary>
internal sealed record Value(string Text, string Folder)
{
    /// <summary>
    /// Far beyond any path or coordinate system, and short enough that references to references cannot blow up.
    /// </summary>
    private const int Longest = 32_000;

    /// <summary>What <see cref="Part"/> can take from a path.</summary>
    public static IReadOnlyList<string> Parts { get; } = ["name", "stem", "folder"];

    /// <summary>What a caller passes, by name. Its paths start from the working directory.</summary>
    public static Dictionary<string, IReadOnlyList<Value>> From(object? arguments)
    {
        Dictionary<string, IReadOnlyList<Value>> values = [];
        foreach (var (name, items) in arguments is null ? [] : Arguments.Flatten(arguments))
        {
            values.Add(
                Spelling.Normal(name),
                [.. items.Select(item => new Value(Arguments.Text(item), Environment.CurrentDirectory))]
            );
        }

        return values;
    }

    /// <summary>Fills in a template. What is filled in is never searched for references itself.</summary>
    /// <param name="references">
    /// Matches a reference with the group "name", or an escape with the group "literal".
    /// </param>
    /// <returns>One value, or those of a list when the template is nothing but a reference to it.</returns>
    public IReadOnlyList<Value> Expand(Regex references, Func<string, IReadOnlyList<Value>> find)
    {
        var first = references.Match(Text);
        if (first.Length == Text.Length && first.Groups["name"] is { Success: true } whole)
        {
            return find(whole.Value);
        }

        string folder = Folder;
        int length = Text.Length;
        string text = references.Replace(Text, match =>
        {
            if (match.Groups["name"] is not { Success: true } name)
            {
                return match.Groups["literal"].Value;
            }

            var value = AtMostOne(find(name.Value), match);
            length += value.Text.Length;
            if (length > Longest)
            {
                throw new InputException($"a value grows beyond {Longest} characters; check what it refers to");
            }

            if (match.Index == 0)
            {
                folder = value.Folder;
            }

            return value.Text;
        });
        return text == "" ? [] : [new(text, folder)];
    }

    /// <summary>A part of this path: its name, its name without the extension, or its folder.</summary>
    /// <param name="user">The folder of the template that asks, which a bare name starts from.</param>
    public Value Part(string part, string user)
    {
        string path = Path.TrimEndingDirectorySeparator(
            Text.Contains("://", StringComparison.Ordinal) ? Text.Split('?')[0] : Text
        );
        return part switch
        {
            "name" => new(Path.GetFileName(path), user),
            "stem" => new(Path.GetFileNameWithoutExtension(path), user),
            "folder" => this with { Text = Path.GetDirectoryName(path) is { Length: > 0 } parent ? parent : "." },
            _ => throw new InputException($"a path has no part '{part}'{Spelling.Advice(part, Parts, "parts")}"),
        };
    }

    /// <summary>What a reference stands for inside this longer text.</summary>
    private Value AtMostOne(IReadOnlyList<Value> found, Match reference) =>
        found switch
        {
            [var one] => one,
            [] when reference.Index == 0 && Text[reference.Length] is '/' or '\\' => throw new InputException(
                $"{reference.Value} is empty, so '{Text}' would start at the root; give it a value"
            ),
            [] => this with { Text = "" },
            _ => throw new InputException(
                $"{reference.Value} is a list of {found.Count}, and cannot be part of a longer text; use it alone"
            ),
        };
}
