using System.Globalization;
using System.Text.Json;
using System.Text.RegularExpressions;

namespace GeoSarReg.Mapping;

/// <summary>Says which field the serializer stopped at and why, since its own messages speak of .NET types.</summary>
internal static partial class JsonFault
{
    public static string Describe(Exception problem, JsonElement root)
    {
        string path = (problem as JsonException)?.Path ?? PathInMessage().Match(problem.Message).Groups[1].Value;
        string field = path.Length > 2 ? $"'{path[2..]}'" : "it";
        if (MissingNames().Match(problem.Message) is { Success: true } missing)
        {
            return $"{field} lacks {missing.Groups[1].Value}";
        }

        var value = Find(root, path);
        return value.ValueKind switch
        {
            JsonValueKind.Null => $"{field} must not be null",
            JsonValueKind.Object when problem is NotSupportedException => $"{field} lacks 'type'",
            JsonValueKind.Object
                when problem.Message.Contains("discriminator", StringComparison.Ordinal)
                    && value.TryGetProperty("type", out var type) =>
                $"{field} has the type '{type}', which this release does not know",
            JsonValueKind.Object => $"{field} cannot be this object",
            JsonValueKind.Array => $"{field} cannot be this list of {value.GetArrayLength()}",
            JsonValueKind.String => $"{field} cannot be text",
            JsonValueKind.Undefined => $"{field} cannot be read",
            _ => $"{field} cannot be {value.GetRawText()}",
        };
    }

    /// <summary>The value at a path such as $.tie_points[2].pixel; undefined if there is none.</summary>
    private static JsonElement Find(JsonElement root, string path) =>
        Step()
            .Matches(path)
            .Aggregate(root, (parent, step) => parent.ValueKind switch
                {
                    JsonValueKind.Object when parent.TryGetProperty(step.Value, out var member) => member,
                    JsonValueKind.Array when int.TryParse(step.Value, CultureInfo.InvariantCulture, out int index) =>
                        parent.EnumerateArray().ElementAtOrDefault(index),
                    _ => default,
                });

    [GeneratedRegex(@"\w+")]
    private static partial Regex Step();

    [GeneratedRegex(@"Path: (\S+)")]
    private static partial Regex PathInMessage();

    [GeneratedRegex("missing required properties[^']*('.*')")]
    private static partial Regex MissingNames();
}
