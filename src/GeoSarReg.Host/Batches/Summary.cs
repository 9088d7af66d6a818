using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;
using GeoSarReg.Sdk;

namespace GeoSarReg.Host;

/// <param name="IsSkipped">Whether the result is an earlier call's.</param>
internal sealed record SummaryRow(string Name, SceneResult Result, bool IsSkipped, string? Log);

/// <summary>A batch's table: a row for each scene, with a column for each result that is a single value.</summary>
internal static class Summary
{
    private static readonly string[] First = ["scene", "status", "seconds", "message"],
        Last = ["warnings", "log"];

    /// <summary>Writes the CSV, and returns the same as the batch's results.</summary>
    public static JsonObject Write(string path, IReadOnlyList<SummaryRow> rows)
    {
        var cells = rows.Select(row => Cells(row, Path.GetDirectoryName(path)!)).ToList();
        string[] header = [.. First, .. cells.SelectMany(row => row.Keys).Except([.. First, .. Last]), .. Last];
        StateFile.Replace(path, draft =>
            Table.Write(draft, header, cells.Select(row => header.Select(name => row.GetValueOrDefault(name))))
        );
        var counts = rows.CountBy(row => row.Result.Status).OrderBy(count => count.Key);
        return new()
        {
            ["status"] = Status(rows),
            ["counts"] = new JsonObject(
                counts.Select(count => KeyValuePair.Create(Names.Of(count.Key), (JsonNode?)count.Value))
            ),
            ["summary"] = path,
            ["scenes"] = new JsonArray([.. rows.Select(ToJson)]),
        };
    }

    private static JsonObject ToJson(SummaryRow row) =>
        new()
        {
            ["scene"] = Credentials.Hide(row.Name),
            ["status"] = Names.Of(row.Result.Status),
            ["skipped"] = row.IsSkipped,
            ["seconds"] = row.Result.Seconds,
            ["message"] = row.Result.Message,
            ["log"] = row.Log,
            ["results"] = row.Result.Results?.DeepClone(),
        };

    private static string Status(IReadOnlyList<SummaryRow> rows)
    {
        if (rows.All(row => row.Result.Status == SceneStatus.Done))
        {
            return "done";
        }

        return rows.Any(row => row.Result.IsOnSlurm()) ? "running" : "incomplete";
    }

    private static OrderedDictionary<string, object?> Cells(SummaryRow row, string folder)
    {
        OrderedDictionary<string, object?> cells = new()
        {
            ["scene"] = Credentials.Hide(row.Name),
            ["status"] = Names.Of(row.Result.Status),
            ["seconds"] = row.Result.Seconds,
            ["message"] = row.Result.Message.ReplaceLineEndings(" "),
            ["warnings"] = Credentials.Hide(string.Join(" | ", row.Result.Results.Texts("warnings"))),
            ["log"] = row.Log is null ? null : Path.GetRelativePath(folder, row.Log),
        };
        foreach (var step in (row.Result.Results?["steps"] as JsonArray ?? []).OfType<JsonObject>())
        {
            Add($"{step["id"]}", step["results"]);
        }

        return cells;

        void Add(string name, JsonNode? value)
        {
            if (value is JsonValue single)
            {
                cells[name] =
                    single.GetValueKind() == JsonValueKind.Number
                        ? double.Parse(single.ToJsonString(), CultureInfo.InvariantCulture)
                        : Credentials.Hide(single.ToString());
            }

            foreach (var (key, member) in value as JsonObject ?? [])
            {
                Add($"{name}.{key}", member);
            }
        }
    }
}
