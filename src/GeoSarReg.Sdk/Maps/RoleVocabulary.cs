using System.Text.RegularExpressions;

namespace GeoSarReg.Sdk;

/// <summary>Finds the roles of one layer's features. A feature's own class comes before the layer's name.</summary>
internal sealed partial class RoleVocabulary
{
    /// <summary>The class of whatever is underground.</summary>
    public const string Tunnel = "tunnel";

    /// <summary>The attributes that classify a feature, the most specific first.</summary>
    private static readonly string[] ClassFields =
    [
        "role",
        "subclass",
        "fclass",
        "class",
        "subtype",
        "natural",
        "landuse",
        "landcover",
        "leisure",
        "aeroway",
        "type",
        "category",
        "kind",
    ];

    private static readonly string[] CorineFields = ["code_18", "code_12", "code_06", "code_00", "code_90", "clc_code"];

    /// <summary>OSM keys of what is not on the ground, unless another tag of the feature is.</summary>
    private static readonly string[] UnseenKeys = ["boundary", "place", "aerialway", "seamark:type"];

    /// <summary>Overture's kinds of administrative area, whose class is "land".</summary>
    private static readonly string[] Divisions =
    [
        "country",
        "dependency",
        "macroregion",
        "region",
        "macrocounty",
        "county",
        "localadmin",
        "locality",
        "borough",
        "macrohood",
        "neighborhood",
        "microhood",
    ];

    private readonly Role layer;
    private readonly bool holdsBuildings,
        holdsPlaces,
        holdsNothingSeen;

    public RoleVocabulary(string layerName)
    {
        string[] words = WordsOf(layerName);
        layer = OfName(layerName);
        holdsBuildings = words.Contains("building") || words.Contains("buildings");
        holdsPlaces = words.Contains("places");

        // Geofabrik's ways that are not in operation, and the lines that OpenMapTiles' labels run along.
        holdsNothingSeen = words.Contains("nonop") || words is ["water" or "transportation", "name"];
    }

    /// <summary>The values by which <c>--layer</c> may name a feature, the most specific first.</summary>
    public static IEnumerable<string> ClassesOf(Tags tags)
    {
        string[] keys =
        [
            .. RoleWords
                .Keys.Select(each => each.Key)
                .Concat(UnseenKeys)
                .Concat(["barrier", "man_made", "amenity", "power"])
                .Where(tags.Has),
        ];
        var values = keys.Concat(CorineFields).Concat(ClassFields).Select(key => tags[key]);
        return values.Prepend(tags.DrawingLayer).OfType<string>().Concat(keys);
    }

    /// <summary>The role, and the value that classed the feature if there was one.</summary>
    public (Role Role, string? Class) Of(Tags tags, bool isArea)
    {
        if (IsUnderground(tags))
        {
            return (Role.Ignore, Tunnel);
        }

        if (tags.DrawingLayer is { } drawn)
        {
            return (OfName(drawn), drawn);
        }

        if (holdsNothingSeen || IsUnseenByOverture(tags, isArea) || IsRelationOfWays(tags))
        {
            return (Role.Ignore, null);
        }

        // A building's class is its use, such as farm or transportation.
        if (isArea && (holdsBuildings || tags["has_parts"] is not null))
        {
            return (Role.BuiltUp, null);
        }

        return ByKey(tags) ?? ByCorine(tags) ?? ByClass(tags, isArea) ?? ByDefault(tags);
    }

    /// <summary>The role that a layer's name suggests: gis_osm_roads_free_1 is a road.</summary>
    private static Role OfName(string name)
    {
        string[] words = WordsOf(name);
        bool isLandUse = words.Contains("use") || words.Contains("cover");
        var whole = RoleWords.Of(name);
        return words
            .Select(OfWord)
            .Prepend(whole ?? Role.Other)
            .FirstOrDefault(role => role != Role.Other && !(role == Role.Land && isLandUse));

        static Role OfWord(string word) =>
            word switch
            {
                "residential" => Role.BuiltUp,
                _ when RoleWords.IsIsland(word) => Role.Land,
                _ when RoleWords.IsRoadRank(word) => Role.Road,
                _ => RoleWords.Of(word) ?? Role.Other,
            };
    }

    private static string[] WordsOf(string name) =>
        name.ToLowerInvariant().Split(['_', '-', ' ', '.'], StringSplitOptions.RemoveEmptyEntries);

    private static bool IsUnderground(Tags tags) =>
        tags.Has("tunnel")
        || tags.Has("is_underground")
        || tags["brunnel"] == "tunnel"
        || tags["location"] is "underground" or "underwater"
        || tags["parking"] == "underground"
        || (tags["road_flags"] ?? tags["rail_flags"]) is { } flags && HasFlagThroughout(flags);

    /// <summary>
    /// Overture lists flags as JSON objects, each with the stretch that it holds for unless that is all.
    /// </summary>
    private static bool HasFlagThroughout(string flags) =>
        flags.Split('}').Any(rule => rule.Contains("is_tunnel", StringComparison.Ordinal) && !Stretch().IsMatch(rule));

    /// <summary>
    /// There the subtype overrules the class: a protected "forest" is a border, and a bay only a name.
    /// </summary>
    private static bool IsUnseenByOverture(Tags tags, bool isArea) =>
        tags["subtype"] switch
        {
            "protected" or "military" or "aerialway" => true,
            "physical" => tags["class"] != "cliff",
            "water" => !isArea && tags["class"] is null,
            { } subtype => Divisions.Contains(subtype) && tags["class"] is "land" or "maritime",
            null => false,
        };

    /// <summary>Elsewhere, attributes such as "place" and "type" may mean anything.</summary>
    private static bool IsFromOsm(Tags tags) =>
        (tags["osm_id"] ?? tags["osm_way_id"] ?? tags["@id"] ?? tags["other_tags"]) is not null;

    /// <summary>Its ways are in the file themselves.</summary>
    private static bool IsRelationOfWays(Tags tags) =>
        IsFromOsm(tags)
        && tags["type"]
            is "route"
                or "route_master"
                or "superroute"
                or "restriction"
                or "enforcement"
                or "network"
                or "associatedstreet"
                or "public_transport";

    /// <summary>
    /// A cycleway on an abandoned railway is a road, so what is not there gives way to the other keys.
    /// </summary>
    private static (Role, string?)? ByKey(Tags tags)
    {
        foreach (var (key, usual, exceptions) in RoleWords.Keys)
        {
            if (tags.Has(key) && OfValue(tags[key]!, usual, exceptions) is not Role.Ignore and var role)
            {
                return (role, role == usual ? null : tags[key]);
            }
        }

        return null;
    }

    private static Role OfValue(string value, Role usual, Dictionary<string, Role> exceptions) =>
        RoleWords.IsNotBuilt(value) ? Role.Ignore : RoleWords.Find(exceptions, value) ?? usual;

    private static (Role, string?)? ByCorine(Tags tags) =>
        CorineFields.Select(field => tags[field]).FirstOrDefault(code => code is { Length: 3 }) is { } found
            ? (RoleWords.OfCorineCode(found), found)
            : null;

    private (Role, string?)? ByClass(Tags tags, bool isArea)
    {
        foreach (string field in ClassFields)
        {
            if (tags[field] is not { } value)
            {
                continue;
            }

            // One island must not make the rest of an inland map the sea. Its shore is still there to be seen.
            if (RoleWords.IsIsland(value) || (field, value) is ("natural", "land"))
            {
                return (layer == Role.Land ? Role.Land : Role.Boundary, value);
            }

            // Geofabrik's towns and counties are drawn along their borders.
            if (holdsPlaces && field == "fclass")
            {
                return (Role.Ignore, value);
            }

            // OpenMapTiles' class says what a subclass is like: scrub and parks are grass there.
            var role = isArea ? RoleWords.Of(value) : OfLine(value);
            if (role is null || (role, field) is (Role.Other, "subclass"))
            {
                continue;
            }

            // A town's tags on its border do not make all that lies within it built up.
            return (role == Role.BuiltUp && tags.Has("admin_level") ? Role.Ignore : role.Value, value);
        }

        return null;
    }

    /// <summary>A residential line is a street, and a forest line among roads a forest road.</summary>
    private Role? OfLine(string value)
    {
        if (RoleWords.IsRoadRank(value))
        {
            return layer == Role.Other ? Role.Road : null;
        }

        var role = RoleWords.Of(value);
        bool isAmongLines = layer is Role.Road or Role.Railway or Role.Water;
        return role == Role.BuiltUp || (isAmongLines && role is Role.Forest or Role.Field or Role.Land) ? null : role;
    }

    /// <summary>For a feature whose class, if it has one, is not known.</summary>
    private (Role, string?) ByDefault(Tags tags)
    {
        if (RoleWords.IsIsland(tags["place"] ?? ""))
        {
            return (layer == Role.Land ? Role.Land : Role.Boundary, tags["place"]);
        }

        bool isUnseen =
            tags.Has("admin_level")
            || RoleWords.Keys.Any(each => tags.Has(each.Key))
            || tags["power"] is "line" or "minor_line" or "cable"
            || tags["man_made"] == "pipeline"
            || tags.OtherKeys.Any(key => key == "route" || RoleWords.IsNotBuilt(key.Split(':')[0]))
            || (layer == Role.Other && UnseenKeys.Any(tags.Has) && IsFromOsm(tags));
        if (isUnseen)
        {
            return (Role.Ignore, null);
        }

        return (
            layer,
            layer == Role.Other ? ClassFields.Select(field => tags[field]).OfType<string>().FirstOrDefault() : null
        );
    }

    [GeneratedRegex(@"between\W*\[")]
    private static partial Regex Stretch();
}
