using System.Globalization;
using System.Text.RegularExpressions;

namespace GeoSarReg.Sdk;

/// <summary>A feature's attributes as text in lower case, with the OSM tags that GDAL gathers in other_tags.</summary>
internal sealed partial class Tags(IReadOnlyDictionary<string, object> attributes)
{
    private readonly Dictionary<string, string>? others = attributes.GetValueOrDefault("other_tags") is string list
        ? Parse(list)
        : null;

    /// <summary>The keys in other_tags.</summary>
    public IEnumerable<string> OtherKeys => others?.Keys ?? Enumerable.Empty<string>();

    /// <summary>Whether it comes from a DXF, which has one layer and names the drawing's own in an attribute.</summary>
    public bool IsDrawing => attributes.ContainsKey("EntityHandle");

    /// <summary>The layer of such a drawing, as it is spelt there.</summary>
    public string? DrawingLayer => IsDrawing ? attributes.GetValueOrDefault("Layer") as string : null;

    /// <summary>Null if it is missing or empty.</summary>
    public string? this[string key]
    {
        get
        {
            string? text = attributes.TryGetValue(key, out object? value)
                ? Convert.ToString(value, CultureInfo.InvariantCulture)
                : others?.GetValueOrDefault(key);
            return string.IsNullOrWhiteSpace(text) ? null : text.Trim().ToLowerInvariant();
        }
    }

    /// <summary>Whether it has a value that is no way of saying no.</summary>
    public bool Has(string key) => this[key] is not (null or "no" or "n" or "f" or "false" or "0" or "none" or "nan");

    private static Dictionary<string, string> Parse(string list)
    {
        Dictionary<string, string> tags = new(StringComparer.OrdinalIgnoreCase);
        foreach (Match tag in Tag().Matches(list))
        {
            tags[tag.Groups[1].Value] = tag.Groups[2].Value;
        }

        return tags;
    }

    [GeneratedRegex(@"""((?:[^""\\]|\\.)*)""=>""((?:[^""\\]|\\.)*)""")]
    private static partial Regex Tag();
}
