using NetTopologySuite.IO;

namespace GeoSarReg.Sdk.Tests;

public class RoleVocabularyTests
{
    private const string Area = "POLYGON ((286 40, 286.1 40, 286.1 40.1, 286 40))",
        Line = "LINESTRING (286 40, 286.1 40.1)";

    [Theory]
    [InlineData(Line, "waterway=river boundary=administrative admin_level=2", Role.Water)]
    [InlineData(Line, "boundary=postal_code", Role.Ignore)]
    [InlineData(Line, "highway=proposed", Role.Ignore)]
    [InlineData(Line, "railway=razed", Role.Ignore)]
    [InlineData(Line, "razed:railway=rail", Role.Ignore)]
    [InlineData(Line, "railway=abandoned highway=cycleway", Role.Road)]
    [InlineData(Line, "highway=primary route=road tunnel=no", Role.Road)]
    [InlineData(Line, "route=ferry", Role.Ignore)]
    [InlineData(Line, "waterway=stream tunnel=culvert", Role.Ignore)]
    [InlineData(Line, "waterway=dam", Role.Other)]
    [InlineData(Line, "aerialway=chair_lift", Role.Ignore)]
    [InlineData(Line, "aeroway=runway", Role.Road)]
    [InlineData(Area, "boundary=protected_area landuse=forest", Role.Forest)]
    [InlineData(Area, "leisure=nature_reserve", Role.Ignore)]
    [InlineData(Area, "landuse=residential admin_level=9", Role.Ignore)]
    [InlineData(Area, "place=island", Role.Boundary)]
    [InlineData(Area, "building=farm", Role.BuiltUp)]
    public void Osm_tags_say_what_is_on_the_ground(string shape, string tags, Role role)
    {
        string list = string.Join(',', Pairs(tags).Select(tag => $"\"{tag.Key}\"=>\"{tag.Value}\""));

        Assert.Equal(role, RoleOf("lines", shape, [("other_tags", list)]));
    }

    [Theory]
    [InlineData("gis_osm_places_a_free_1", Area, "fclass=island", Role.Boundary)]
    [InlineData("gis_osm_places_a_free_1", Area, "fclass=town", Role.Ignore)]
    [InlineData("gis_osm_water_a_free_1", Area, "fclass=wetland", Role.Other)]
    [InlineData("gis_osm_water_a_free_1", Area, "fclass=glacier", Role.Other)]
    [InlineData("gis_osm_waterways_free_1", Line, "fclass=drain", Role.Water)]
    [InlineData("gis_osm_railways_free_1", Line, "fclass=cable_car", Role.Ignore)]
    [InlineData("gis_osm_roads_free_1", Line, "fclass=residential tunnel=F", Role.Road)]
    [InlineData("gis_osm_roads_free_1", Line, "fclass=primary tunnel=T", Role.Ignore)]
    [InlineData("gis_osm_landuse_a_free_1", Area, "fclass=military", Role.Ignore)]
    [InlineData("segment", Line, "subtype=road class=service", Role.Road)]
    [InlineData("segment", Line, "subtype=rail class=unknown", Role.Railway)]
    [InlineData("segment", Line, "subtype=water", Role.Ignore)]
    [InlineData("segment", Line, """subtype=road road_flags=[{"values":["is_tunnel"],"between":null}]""", Role.Ignore)]
    [InlineData("segment", Line, """subtype=road road_flags=[{"values":["is_tunnel"],"between":[0,0.1]}]""", Role.Road)]
    [InlineData("water", Area, "subtype=physical class=cape", Role.Ignore)]
    [InlineData("land", Area, "subtype=land class=land", Role.Land)]
    [InlineData("land", Area, "subtype=sand class=beach", Role.Other)]
    [InlineData("land", Area, "subtype=forest class=wood", Role.Forest)]
    [InlineData("land_use", Area, "subtype=protected class=forest", Role.Ignore)]
    [InlineData("land_cover", Area, "subtype=crop", Role.Field)]
    [InlineData("overture", Area, "subtype=country class=land", Role.Ignore)]
    [InlineData("building", Area, "subtype=agricultural class=farm", Role.BuiltUp)]
    [InlineData("infrastructure", Area, "subtype=water class=dam", Role.Other)]
    [InlineData("landcover", Area, "class=grass subclass=scrub", Role.Field)]
    [InlineData("water_name", Line, "class=lake", Role.Ignore)]
    [InlineData("forests", Area, "type=secondary", Role.Forest)]
    [InlineData("roads", Line, "type=forest", Role.Road)]
    [InlineData("clc", Area, "code_18=141", Role.Other)]
    public void A_features_own_class_comes_before_its_layers_name(string layer, string shape, string tags, Role role) =>
        Assert.Equal(role, RoleOf(layer, shape, Pairs(tags)));

    [Theory]
    [InlineData("highway=service", "ignore=service", Role.Ignore)]
    [InlineData("highway=service", "ignore=highway", Role.Ignore)]
    [InlineData("fclass=track_grade5", "boundary=TRACK_GRADE5", Role.Boundary)]
    [InlineData("class=minor subclass=lane", "railway=minor", Role.Railway)]
    [InlineData("objart=44001", "water=OBJART=44001", Role.Water)]
    [InlineData("highway=primary tunnel=yes", "road=primary", Role.Ignore)]
    [InlineData("highway=primary tunnel=yes", "road=tunnel", Role.Road)]
    public void Any_class_can_be_given_a_role(string tags, string choice, Role role) =>
        Assert.Equal(role, RoleOf("roads", Line, Pairs(tags), choice));

    [Fact]
    public void A_map_in_longitudes_from_0_to_360_is_found_from_a_utm_zone()
    {
        var map = new Map(new([new("water", Crs.Wgs84, [new(new WKTReader().Read(Area))])]), []);

        var found = map.Read(Crs.Parse("EPSG:32618"), new(580_000, 4_420_000, 600_000, 4_450_000), _ => { });

        Assert.Equal(585_360, Assert.Single(found).Geometry.Coordinate.X, 1.0);
    }

    private static (string Key, object Value)[] Pairs(string tags) =>
        [.. tags.Split(' ').Select(tag => tag.Split('=', 2)).Select(parts => (parts[0], (object)parts[1]))];

    private static Role RoleOf(string layer, string shape, (string, object)[] attributes, params string[] choices)
    {
        var map = new Map(new([new(layer, null, [new(new WKTReader().Read(shape), attributes)])]), choices);
        return map.Read(null, null, _ => { }).SingleOrDefault()?.Role ?? Role.Ignore;
    }
}
