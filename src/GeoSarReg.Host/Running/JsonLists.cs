using System.Text.Json.Nodes;

namespace GeoSarReg.Host;

/// <summary>Lists of texts in results, such as their files and warnings.</summary>
internal static class JsonLists
{
    public static JsonArray ToJsonArray(this IEnumerable<string> texts) => [.. texts.Select(text => (JsonNode)text)];

    /// <summary>Empty where there is no such list.</summary>
    public static List<string> Texts(this JsonObject? results, string name) =>
        [.. (results?[name] as JsonArray ?? []).Select(item => $"{item}")];
}
