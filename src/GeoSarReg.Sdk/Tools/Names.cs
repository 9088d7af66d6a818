using System.Text.Json;

namespace GeoSarReg.Sdk;

/// <summary>How C# names are spelt for users.</summary>
public static class Names
{
    /// <summary>SearchRadius becomes search-radius.</summary>
    public static string Of(string identifier) => JsonNamingPolicy.KebabCaseLower.ConvertName(identifier);

    /// <summary>The spelling of a choice.</summary>
    public static string Of(Enum choice) => Of(choice.ToString());

    /// <summary>
    /// "; did you mean 'x'?" for the known name that is within two slips of the typed one, or else an empty string.
    /// </summary>
    public static string Suggestion(string typed, IEnumerable<string> known) =>
        known
            .Select(name => (Name: name, Slips: Distance(typed.ToLowerInvariant(), name)))
            .Where(each => each.Slips <= Math.Min(2, each.Name.Length / 2))
            .OrderBy(each => each.Slips)
            .Select(each => $"; did you mean '{each.Name}'?")
            .FirstOrDefault("");

    /// <summary>Levenshtein's distance.</summary>
    private static int Distance(string a, string b)
    {
        int[] row = [.. Enumerable.Range(0, b.Length + 1)];
        foreach (char letter in a)
        {
            int diagonal = row[0]++;
            for (int j = 1; j < row.Length; j++)
            {
                (diagonal, row[j]) = (
                    row[j],
                    Math.Min(Math.Min(row[j], row[j - 1]) + 1, diagonal + (letter == b[j - 1] ? 0 : 1))
                );
            }
        }

        return row[^1];
    }
}
