using System.Globalization;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace GeoSarReg.Cli;

/// <summary>Owns standard output: text for people, or with --json exactly one object whatever happens.</summary>
internal sealed class ResultPrinter(TextWriter output, bool json)
{
    private static readonly JsonSerializerOptions Format = new()
    {
        WriteIndented = true,
        NewLine = "\n",
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
    };

    /// <summary>Results as aligned lines. Warnings were shown as they came, so they are left out.</summary>
    public static string Text(JsonObject results)
    {
        List<(string Name, string Value)> rows = [];
        foreach (var (key, value) in results.Where(result => result is { Key: not "warnings", Value: not null }))
        {
            foreach (var (index, line) in Lines(value).Index())
            {
                rows.Add((index == 0 ? key.Replace('_', ' ') : "", line));
            }
        }

        int width = rows.Select(row => row.Name.Length).DefaultIfEmpty().Max();
        return string.Concat(rows.Select(row => $"{row.Name.PadRight(width)}  {row.Value}\n"));
    }

    public void Print(string text, Func<JsonObject> results) =>
        output.Write(json ? results().ToJsonString(Format) + "\n" : text);

    public void PrintHelp(string text) => Print(text, () => new() { ["help"] = text });

    public void PrintFailure(string status, string message, JsonObject? results) => Print("", () =>
        {
            results ??= [];
            results["status"] = status;
            results["message"] = message;
            return results;
        });

    /// <summary>A list takes a line for each item, unless it holds numbers.</summary>
    private static IEnumerable<string> Lines(JsonNode? value) =>
        value is JsonArray list && list.All(item => item?.GetValueKind() != JsonValueKind.Number)
            ? list.Select(Inline)
            : [Inline(value)];

    private static string Rounded(double number) =>
        number.ToString(Math.Abs(number) >= 1000 ? "0.##" : "G4", CultureInfo.InvariantCulture);

    private static string Inline(JsonNode? value) =>
        value switch
        {
            null => "-",
            JsonObject members => string.Join(
                ", ",
                members.Select(member => $"{member.Key.Replace('_', ' ')} {Inline(member.Value)}")
            ),
            JsonArray items => string.Join(", ", items.Select(Inline)),
            _ when value.GetValueKind() == JsonValueKind.Number => Rounded(
                double.Parse(value.ToJsonString(), CultureInfo.InvariantCulture)
            ),
            _ => value.ToString(),
        };
}
