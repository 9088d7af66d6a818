using System.Globalization;

namespace GeoSarReg.Sdk;

/// <summary>
/// Recognises roles in OSM tags, Geofabrik's fclass, OpenMapTiles' class, CORINE codes and plain layer names, in any
/// letter case.
/// </summary>
internal static class RoleVocabulary
{
    /// <summary>The attributes that classify a feature, the most specific first.</summary>
    private static readonly string[] ClassFields =
    [
        "role",
        "subclass",
        "fclass",
        "class",
        "natural",
        "landuse",
        "landcover",
        "leisure",
        "type",
        "category",
        "kind",
    ];

    private static readonly string[] CorineFields = ["code_18", "code_12", "code_06", "code_00", "code_90", "clc_code"];

    /// <summary>OSM keys that say what a feature is, whatever their value.</summary>
    private static readonly (string Key, Role Role)[] Keys =
    [
        ("admin_level", Role.Ignore),
        ("highway", Role.Road),
        ("railway", Role.Railway),
        ("waterway", Role.Water),
        ("water", Role.Water),
        ("building", Role.BuiltUp),
    ];

    private static readonly Dictionary<string, Role> Words = new (Role Role, string Words)[]
    {
        (
            Role.Water,
            "water waterway waterbody lake river riverbank stream canal reservoir basin pond dock sea "
                + "ocean bay lagoon hydro hydrography"
        ),
        (Role.Land, "land landmass island"),
        (Role.Forest, "forest wood woodland tree"),
        (
            Role.BuiltUp,
            "built-up builtup built urban town city village settlement residential industrial commercial "
                + "retail suburb neighbourhood building"
        ),
        (Role.Field, "field farmland farm crop cropland meadow grass grassland pasture orchard vineyard agriculture"),
        (Role.Road, "road street highway motorway trunk primary secondary tertiary transportation runway taxiway"),
        (Role.Railway, "rail railway railroad tram"),
        (Role.Boundary, "parcel cadastre cadastral coastline shoreline"),
        (Role.Ignore, "admin administrative adminarea municipality ferry subway contour graticule"),
    }
        .SelectMany(entry => entry.Words.Split(' ').Select(word => (word, entry.Role)))
        .ToDictionary(StringComparer.OrdinalIgnoreCase);

    /// <summary>The role that a layer's name suggests: gis_osm_roads_free_1 is a road.</summary>
    public static Role OfName(string name)
    {
        string[] words = name.Split(['_', '-', ' ', '.'], StringSplitOptions.RemoveEmptyEntries);
        bool landUse = words.Any(word => word.ToUpperInvariant() is "USE" or "COVER");
        return words.Select(OfWord).FirstOrDefault(role => role != Role.Other && !(role == Role.Land && landUse));
    }

    /// <summary>
    /// The role by the feature's attributes, or else its layer's; and the value that classed it, if there was one.
    /// </summary>
    public static (Role Role, string? Class) Of(IReadOnlyDictionary<string, object> attributes, Role layer, bool isArea)
    {
        string? tags = attributes.GetValueOrDefault("other_tags") as string;
        if (Text("brunnel") == "tunnel" || Text("tunnel") is "yes" or "t" or "true" || Text("railway") == "subway")
        {
            return (Role.Ignore, "tunnel");
        }

        if (OtherTag("power") is "line" or "minor_line" or "cable" || OtherTag("route") is not null)
        {
            return (Role.Ignore, null);
        }

        if (IsDrawing(attributes) && attributes.GetValueOrDefault("Layer") is string drawn)
        {
            return (OfName(drawn), drawn);
        }

        foreach (var (key, role) in Keys)
        {
            if (Text(key) is not (null or "" or "no"))
            {
                return (role, null);
            }
        }

        foreach (string field in CorineFields)
        {
            if (Text(field) is { Length: 3 } code)
            {
                return (OfCorineCode(code), code);
            }
        }

        string? unknown = null;
        foreach (string field in ClassFields)
        {
            if (Text(field) is { Length: > 0 } value)
            {
                // A residential line is a street, and a residential area a town.
                var role = OfWord(value);
                if (role != Role.Other && (isArea || role != Role.BuiltUp))
                {
                    return (role, value);
                }

                unknown ??= value;
            }
        }

        return (layer, layer == Role.Other ? unknown : null);

        string? Text(string key) =>
            attributes.TryGetValue(key, out object? value)
                ? Convert.ToString(value, CultureInfo.InvariantCulture)?.Trim().ToLowerInvariant()
                : OtherTag(key);

        // GDAL gives most of an OSM feature's tags as one list of "key"=>"value".
        string? OtherTag(string key) =>
            tags?.Split($"\"{key}\"=>\"") is [_, var rest] ? rest.Split('"')[0].ToLowerInvariant() : null;
    }

    /// <summary>
    /// Whether a feature comes from a DXF, which has one layer and names the drawing's own in an attribute.
    /// </summary>
    public static bool IsDrawing(IReadOnlyDictionary<string, object> attributes) =>
        attributes.ContainsKey("EntityHandle");

    private static Role OfCorineCode(string code) =>
        code switch
        {
            ['1', ..] => Role.BuiltUp,
            ['2', ..] => Role.Field,
            ['3', '1', ..] => Role.Forest,
            ['5', ..] => Role.Water,
            _ => Role.Other,
        };

    private static Role OfWord(string word) =>
        Words.TryGetValue(word, out var role)
        || Words.TryGetValue(word.Replace('_', '-').Replace(' ', '-').TrimEnd('s', 'S'), out role)
            ? role
            : Role.Other;
}
