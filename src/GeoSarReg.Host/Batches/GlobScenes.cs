using GeoSarReg.Sdk;

namespace GeoSarReg.Host;

/// <summary>A scene for each file or folder that a batch's patterns match.</summary>
internal static class GlobScenes
{
    private static readonly string[] Placeholders = ["path", .. Value.Parts];

    public static IEnumerable<FoundScene> Find(IReadOnlyList<string> patterns, SceneTemplate template)
    {
        string? input = ImpliedInput(template);
        if (input is null && template.Placeholders().Count == 0)
        {
            throw new InputException("--glob: nothing says where each file goes; put {path} in a value");
        }

        foreach (string file in patterns.SelectMany(Matches).DistinctBy(Path.GetFullPath))
        {
            var path = new Value(file, Environment.CurrentDirectory);
            var values = template.Fill(placeholder => [Meaning(placeholder, path)]);
            if (input is not null)
            {
                values[input] = [path];
            }

            yield return new(new(file, template.Work, values), RealPath.Of(file));
        }
    }

    /// <summary>Unless the arguments say where the file goes, it is the tool's --input or the chain's first.</summary>
    private static string? ImpliedInput(SceneTemplate template)
    {
        var inputs = template.Chain.Inputs;
        var usual = template.Chain.IsLoneTool ? inputs.Where(input => input.Name == "input") : inputs;
        string? name = usual.FirstOrDefault()?.Name;
        return name is null || template.Sets(name) || template.Placeholders().Contains("path") ? null : name;
    }

    private static List<string> Matches(string pattern)
    {
        List<string> files = [.. Glob.Matches(pattern)];
        return files.Count > 0
            ? files
            : throw new InputException($"--glob: nothing matches '{pattern}'; check the pattern");
    }

    private static Value Meaning(string placeholder, Value path) =>
        Spelling.Normal(placeholder) switch
        {
            "path" => path,
            var part when Value.Parts.Contains(part) => path.Part(part, path.Folder),
            _ => throw new InputException(
                $"{{{placeholder}}} is not a placeholder{Spelling.Advice(placeholder, Placeholders, "placeholders")}"
            ),
        };
}
