using System.Text;
using NetTopologySuite.Geometries;
using NetTopologySuite.IO;

namespace GeoSarReg.Sdk.Tests;

public class MapTests : Workspace
{
    private const string Square =
            "POLYGON ((500000 5300000, 500100 5300000, 500100 5300100, 500000 5300100, 500000 5300000))",
        Line = "LINESTRING (500000 5300000, 500300 5300400)";

    private static readonly Crs Utm = Crs.Parse("EPSG:32632");

    [Theory]
    [InlineData("things", "NATURAL", "Water", Square, Role.Water)]
    [InlineData("things", "highway", "residential", Line, Role.Road)]
    [InlineData("things", "landuse", "residential", Square, Role.BuiltUp)]
    [InlineData("things", "other_tags", "\"name\"=>\"a \\\"b\\\"\",\"railway\"=>\"rail\"", Line, Role.Railway)]
    [InlineData("things", "other_tags", "\"natural\"=>\"coastline\"", Line, Role.Boundary)]
    [InlineData("gis_osm_landuse_a_free_1", "fclass", "forest", Square, Role.Forest)]
    [InlineData("gis_osm_ROADS_free_1", "fclass", "unclassified", Line, Role.Road)]
    [InlineData("landcover", "Class", "WOOD", Square, Role.Forest)]
    [InlineData("U2018_CLC2018", "Code_18", "312", Square, Role.Forest)]
    [InlineData("U2018_CLC2018", "CODE_18", "112", Square, Role.BuiltUp)]
    [InlineData("things", "colour", "red", Square, Role.Other)]
    public void Roles_come_from_the_usual_vocabularies_and_are_told(
        string layer,
        string field,
        string value,
        string shape,
        Role role
    )
    {
        List<string> told = [];

        var features = new Map(new([new(layer, Utm, [new(Shape(shape), (field, value))])]), []).Read(
            Utm,
            null,
            told.Add
        );

        Assert.Equal(role, Assert.Single(features).Role);
        Assert.Contains($"{layer} as {Names.Of(role)}", Assert.Single(told));
    }

    [Fact]
    public void Mixed_invalid_and_missing_geometries_give_what_can_be_drawn()
    {
        const string triangles = "MULTIPOLYGON (((0 0, 4 0, 4 4, 0 0)), ((5 5, 9 5, 9 9, 5 5)))";
        WriteText(
            "water.csv",
            $"""
            WKT,id
            "GEOMETRYCOLLECTION (POINT (1 1), LINESTRING Z (0 0 5, 9 0 5), {triangles})",1
            "POLYGON ((0 0, 4 4, 4 0, 0 4, 0 0))",2
            "POLYGON ((0 0, 4 0, 4 4))",3
            "CURVEPOLYGON (CIRCULARSTRING (0 0, 2 0, 0 0))",4
            POLYGON EMPTY,5
            "LINESTRING (1 1)",6
            ,7
            """
        );

        var features = Read(At("water.csv"), frame: null);

        Assert.Equal(
            [0, 8, 8, 0, 8, 3.14],
            features
                .Where(feature => feature.Geometry.Length > 0)
                .Select(feature => Math.Round(feature.Geometry.Area, 2))
        );
    }

    [Fact]
    public void Layers_in_different_systems_meet_in_one_frame_and_only_the_area_is_read()
    {
        Feature[] tiles =
        [
            .. Enumerable
                .Range(0, 2000)
                .Select(i => new Feature(
                    NetTopologySuite
                        .Geometries.Utilities.AffineTransformation.TranslationInstance(0, 500 * i)
                        .Transform(Shape(Square))
                )),
        ];
        VectorWriter.Write(At("utm.gpkg"), new Layer("forest", Utm, tiles), new Layer("road", Utm, [new(Shape(Line))]));
        Peer("ogr2ogr", "-t_srs", "EPSG:4326", "mixed.gpkg", "utm.gpkg", "forest");
        Peer("ogr2ogr", "-update", "-t_srs", "EPSG:3035", "mixed.gpkg", "utm.gpkg", "road");
        using var data = VectorData.Open(At("mixed.gpkg"));

        var features = new Map(data, []).Read(Utm, new(499_900, 5_299_900, 500_400, 5_300_400), _ => { });

        Assert.Equal(2, features.Count);
        Assert.True(
            features[0].Geometry.EqualsExact(Shape(Square), 0.01) && features[1].Geometry.EqualsExact(Shape(Line), 0.01)
        );
    }

    [Theory]
    [InlineData("UTF-8", null)]
    [InlineData("UTF-8", "1252")]
    [InlineData("CP1252", null)]
    [InlineData("CP1252", "UTF-8")]
    public void A_shapefiles_classes_are_found_with_no_or_a_wrong_cpg(string written, string? declared)
    {
        VectorWriter.Write(At("a.gpkg"), new Layer("things", Utm, [new(Shape(Square), ("type", "Forêt"))]));
        Peer("ogr2ogr", "-lco", $"ENCODING={written}", "a.shp", "a.gpkg");
        File.Delete(At("a.cpg"));
        if (declared is not null)
        {
            WriteText("a.cpg", declared);
        }

        Assert.Equal(Role.Forest, Assert.Single(Read(At("a.shp"), Utm, "forest=forêt")).Role);
    }

    [Fact]
    public void A_zipped_shapefile_opens_also_in_a_folder_and_one_without_prj_has_no_system()
    {
        VectorWriter.Write(
            Path.Combine(Directory.CreateDirectory(At("in/shapes")).FullName, "lakes.shp"),
            new Layer("lakes", Utm, [new(Shape(Square))])
        );
        System.IO.Compression.ZipFile.CreateFromDirectory(At("in/shapes"), At("flat.zip"));
        System.IO.Compression.ZipFile.CreateFromDirectory(At("in"), At("nested.zip"));
        File.Delete(At("in/shapes/lakes.prj"));

        Assert.All(["flat.zip", "nested.zip"], zip => Assert.Equal(Role.Water, Assert.Single(Read(At(zip), Utm)).Role));
        using var bare = VectorData.Open(At("in/shapes/lakes.shp"));
        Assert.Null(new Map(bare, []).Crs);
    }

    [Fact]
    public void Openstreetmaps_pbf_gives_what_is_on_the_ground()
    {
        string[] ways =
        [
            "highway=primary",
            "highway=primary tunnel=yes",
            "railway=rail",
            "boundary=administrative admin_level=8",
            "power=line",
            "landuse=forest",
        ];
        var xml = new StringBuilder(
            """<osm version="0.6"><node id="1" lon="9" lat="48"/><node id="2" lon="9.01" lat="48"/>"""
                + """<node id="3" lon="9" lat="48.01"/>"""
        );
        foreach (var (index, way) in ways.Index())
        {
            string closing = way.StartsWith('l') ? """<nd ref="1"/>""" : "";
            string nodes = $"""<nd ref="1"/><nd ref="2"/><nd ref="3"/>{closing}""";
            var tags = way.Split(' ').Select(tag => $"""<tag k="{tag.Split('=')[0]}" v="{tag.Split('=')[1]}"/>""");
            xml.Append(FormattableString.Invariant($"""<way id="{index + 1}">{nodes}{string.Concat(tags)}</way>"""));
        }

        Peer("osmium", "cat", WriteText("a.osm", $"{xml}</osm>"), "-o", "a.osm.pbf");

        Assert.Equal(
            [Role.Road, Role.Railway, Role.Forest],
            Read(At("a.osm.pbf"), Utm).Select(feature => feature.Role)
        );
    }

    [Fact]
    public void A_layers_name_is_never_a_query()
    {
        const string Name = "a\"; DROP TABLE b; --' OR 1=1";
        VectorWriter.Write(
            At("a.gpkg"),
            new Layer(Name, Utm, [new(Shape(Square))]),
            new Layer("b", Utm, [new(Shape(Line))])
        );

        Assert.Equal(
            [Role.Water, Role.Other],
            Read(At("a.gpkg"), Utm, $"water={Name}").Select(feature => feature.Role)
        );
    }

    [Fact]
    public void A_map_past_the_limit_of_vertices_is_refused()
    {
        var line = new Feature(new LineString([.. Enumerable.Range(0, 100_000).Select(i => new Coordinate(i, 0))]));
        var map = new Map(new([new("roads", Utm, [.. Enumerable.Repeat(line, 201)])]), []);

        Assert.Contains(
            "limit of 20 million vertices",
            Assert.Throws<InputException>(() => map.Read(Utm, null, _ => { })).Message
        );
    }

    private static Geometry Shape(string wkt) => new WKTReader().Read(wkt);

    private static IReadOnlyList<MapFeature> Read(string path, Crs? frame, params string[] roles)
    {
        using var data = VectorData.Open(path);
        return new Map(data, roles).Read(frame, null, _ => { });
    }
}
