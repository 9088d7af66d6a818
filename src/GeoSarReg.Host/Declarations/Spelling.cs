using GeoSarReg.Sdk;

namespace GeoSarReg.Host;

/// <summary>How the names in chains and tables are compared, and how messages speak of them.</summary>
internal static class Spelling
{
    private const int MostNamesListed = 40;

    /// <summary>
    /// A name as it is compared: in any letter case, and with a dash, an underscore or a space between its words.
    /// </summary>
    public static string Normal(string name) =>
        name.Trim().TrimStart('-').ToLowerInvariant().Replace('_', '-').Replace(' ', '-');

    /// <summary>The two halves of a reference such as scene.stem, each in its normal spelling.</summary>
    public static (string Name, string? Part) Split(string reference) =>
        reference.Split('.', 2) is [var name, var part] ? (Normal(name), Normal(part)) : (Normal(reference), null);

    /// <summary>The end of a message about an unknown name: "did you mean", or else the names to choose from.</summary>
    public static string Advice(string typed, IReadOnlyCollection<string> known, string plural)
    {
        if (Names.Suggestion(typed, known) is { Length: > 0 } hint)
        {
            return hint;
        }

        return known.Count == 0
            ? $"; there are no {plural}"
            : $"; the {plural} are {string.Join(", ", known.Take(MostNamesListed))}";
    }

    /// <summary>"1 scene" or "2 scenes".</summary>
    public static string Count(int count, string noun) => count == 1 ? $"1 {noun}" : $"{count} {noun}s";
}
