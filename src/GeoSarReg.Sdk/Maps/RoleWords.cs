namespace GeoSarReg.Sdk;

/// <summary>
/// What the words of OpenStreetMap, Geofabrik's layers, OpenMapTiles, Overture and plain English stand for, and
/// CORINE's codes. A word that is listed as <see cref="Role.Other"/> is known to be none of the roles.
/// </summary>
internal static class RoleWords
{
    private static readonly Dictionary<string, Role> Words = Table(
        (
            Role.Water,
            "water waterway waterbody lake river riverbank stream canal reservoir basin pond dock sea ocean bay "
                + "lagoon hydro hydrography oxbow moat fishpond salt-pond aquaculture tidal-channel"
        ),
        (Role.Land, "land landmass"),
        (Role.Forest, "forest wood woodland tree mangrove"),
        (
            Role.BuiltUp,
            "built-up builtup built urban town city village settlement residential industrial commercial "
                + "retail suburb neighbourhood neighborhood building garage"
        ),
        (
            Role.Field,
            "field farmland farm crop cropland meadow grass grassland pasture orchard vineyard agriculture "
                + "plant-nursery village-green"
        ),
        (Role.Road, "road street highway motorway transportation runway taxiway"),
        (Role.Railway, "rail railway railroad tram light-rail narrow-gauge standard-gauge monorail funicular"),
        (Role.Boundary, "parcel cadastre cadastral coastline shoreline"),
        (
            Role.Other,
            "wetland marsh swamp bog reedbed saltmarsh tidalflat mud glacier ice snow beach sand dune desert barren "
                + "rock bare-rock scree shingle cliff scrub shrub shrubbery heath fell tundra moss tree-row "
                + "park garden cemetery allotment recreation-ground golf-course pitch quarry landfill brownfield "
                + "farmyard dam weir lock-gate pier breakwater groyne parking platform"
        ),
        (
            Role.Ignore,
            // Lines and areas of law, names of regions, and what runs below or above the ground.
            "admin administrative adminarea municipality division postal-code postcode maritime "
                + "protected protected-area national-park nature-reserve aboriginal-land military danger-area forestry "
                + "archipelago peninsula cape isthmus strait valley ridge mountain-range reef shoal "
                + "contour graticule bathymetry ferry subway proposed planned razed dismantled demolished "
                + "aerialway cable-car gondola chair-lift drag-lift mixed-lift other-lift t-bar "
                + "powerline power-line minor-line communication-line pipeline bus-route"
        )
    );

    /// <summary>The ranks of roads. Forests, schools and tracks have such ranks too.</summary>
    private static readonly Dictionary<string, Role> Ranks = Table(
        (
            Role.Road,
            "trunk primary secondary tertiary motorway-link trunk-link primary-link secondary-link tertiary-link "
                + "residential living-street unclassified busway cycleway footway bridleway"
        )
    );

    private static readonly Dictionary<string, Role> NotBuilt = Table(
        (Role.Ignore, "proposed planned abandoned razed dismantled demolished destroyed removed")
    );

    /// <summary>OSM keys that say what a feature is, and the values that make it something else.</summary>
    public static IReadOnlyList<(string Key, Role Role, Dictionary<string, Role> Exceptions)> Keys { get; } =
    [
        (
            "highway",
            Role.Road,
            Table((Role.Ignore, "corridor elevator via-ferrata"), (Role.Other, "platform services rest-area"))
        ),
        (
            "railway",
            Role.Railway,
            Table((Role.Ignore, "subway historic"), (Role.Other, "platform platform-edge station"))
        ),
        (
            "waterway",
            Role.Water,
            Table(
                (Role.Ignore, "fairway flowline link pressurised"),
                (Role.Other, "dam weir lock-gate sluice-gate boatyard fuel waterfall")
            )
        ),
        ("water", Role.Water, []),
        ("building", Role.BuiltUp, []),
    ];

    /// <summary>
    /// Null for a word that is not known. Letter case, plurals and the kind of separator do not count.
    /// </summary>
    public static Role? Of(string word) => Find(Words, word);

    public static bool IsRoadRank(string word) => Find(Ranks, word) is not null;

    /// <summary>Whether it says that a thing is not there yet, or no longer.</summary>
    public static bool IsNotBuilt(string word) => NotBuilt.ContainsKey(word);

    public static bool IsIsland(string word) => word.ToUpperInvariant() is "ISLAND" or "ISLANDS" or "ISLET";

    public static Role? Find(Dictionary<string, Role> table, string word)
    {
        string plain = word.Replace('_', '-').Replace(' ', '-');
        return table.TryGetValue(plain, out var role) || table.TryGetValue(plain.TrimEnd('s', 'S'), out role)
            ? role
            : null;
    }

    /// <summary>Airfields, pits, building sites and parks are artificial, but not bright as buildings are.</summary>
    public static Role OfCorineCode(string code) =>
        code switch
        {
            "124" or ['1', '3' or '4', _] => Role.Other,
            ['1', ..] => Role.BuiltUp,
            "321" or ['2', ..] => Role.Field,
            ['3', '1', ..] => Role.Forest,
            "995" or ['5', ..] => Role.Water,
            "990" or "999" => Role.Ignore,
            _ => Role.Other,
        };

    private static Dictionary<string, Role> Table(params (Role Role, string Words)[] entries) =>
        entries
            .SelectMany(entry => entry.Words.Split(' ').Select(word => (word, entry.Role)))
            .ToDictionary(StringComparer.OrdinalIgnoreCase);
}
