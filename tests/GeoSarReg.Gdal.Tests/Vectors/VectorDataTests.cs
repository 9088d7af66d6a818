using NetTopologySuite.Geometries;

namespace GeoSarReg.Gdal.Tests;

public class VectorDataTests : Workspace
{
    [Theory]
    [InlineData("a.gpkg")]
    [InlineData("a.geojson")]
    [InlineData("a.shp")]
    public void Features_come_back_with_their_attributes_and_can_be_filtered(string name)
    {
        var crs = Crs.Parse("EPSG:3879");
        VectorWriter.Write(
            At(name),
            new Layer(
                "a",
                crs,
                [
                    .. Enumerable
                        .Range(0, 10)
                        .Select(i => new Feature(
                            new Point(100 * i, 5),
                            ("name", $"Łąka {i}"),
                            ("number", (long)i),
                            ("half", i / 2.0)
                        )),
                ]
            )
        );

        using var data = VectorData.Open(At(name));
        var layer = Assert.Single(data.Layers);

        Assert.Equal(
            [
                ["Łąka 3", 3L, 1.5],
                ["Łąka 4", 4L, 2.0],
            ],
            layer
                .Read(new(250, 0, 450, 9))
                .Select(feature =>
                    new[] { feature.Attributes["NAME"], feature.Attributes["number"], feature.Attributes["half"] }
                )
        );
        Assert.Equal(new(0, 5, 900, 5), layer.Extent);
        Assert.Equal(10, layer.Read().Count());
        Assert.True(layer.Crs!.IsProjected);
    }

    [Fact]
    public void Curves_are_straightened_heights_dropped_and_empty_geometries_skipped()
    {
        using var data = VectorData.Open(
            WriteText(
                "a.csv",
                """
                id,WKT
                1,"CIRCULARSTRING (0 0,1 1,2 0)"
                2,"POLYGON Z ((0 0 5,2 2 5,2 0 5,0 2 5,0 0 5))"
                3,POINT EMPTY
                4,
                5,"GEOMETRYCOLLECTION M (POINT M (1 1 3),LINESTRING M (0 0 1,3 4 2))"
                """
            )
        );

        Geometry[] read = [.. data.Layers[0].Read().Select(feature => feature.Geometry)];

        Assert.Null(data.Layers[0].Crs);
        Assert.Equal([3.14, 9.66, 5], read.Select(geometry => Math.Round(geometry.Length, 2)));
        Assert.All(read, geometry => Assert.True(double.IsNaN(geometry.Coordinate.Z)));
    }

    /// <summary>GDAL queues the other layers' features while it reads one, and gives up at 100,000.</summary>
    [Fact]
    public void Every_layer_of_a_large_openstreetmap_file_is_read()
    {
        var nodes = Enumerable
            .Range(1, 130_000)
            .Select(id => $"""<node id="{id}" lat="48" lon="{9 + id / 1e6}"><tag k="natural" v="tree"/></node>""");
        const string road = """<way id="1"><nd ref="1"/><nd ref="900"/><tag k="highway" v="primary"/></way>""";
        string osm = $"""<osm version="0.6">{string.Join('\n', nodes)}{road}</osm>""";
        using var data = VectorData.Open(WriteText("a.osm", osm));

        Assert.Equal(
            "primary",
            Assert.Single(data.Layers.Single(layer => layer.Name == "lines").Read()).Attributes["highway"]
        );
        Assert.Equal(10, data.Layers[0].Read(new(9.0000005, 47, 9.0000105, 49)).Count());
        Assert.Equal(9.0009, data.Layers[1].Extent.MaxX, 1e-7);
    }

    [Fact]
    public void A_field_holds_every_value_whatever_comes_first()
    {
        VectorWriter.Write(
            At("a.gpkg"),
            new Layer(
                "a",
                null,
                [new(new Point(0, 0), ("size", 1L), ("tag", 7L)), new(new Point(1, 1), ("size", 1.5), ("tag", "7b"))]
            )
        );
        using var data = VectorData.Open(At("a.gpkg"));

        Assert.Equal(
            [
                [1.0, "7"],
                [1.5, "7b"],
            ],
            data.Layers[0].Read().Select(feature => new[] { feature.Attributes["size"], feature.Attributes["tag"] })
        );
    }

    [Fact]
    public void A_cut_off_shapefile_is_an_error()
    {
        VectorWriter.Write(
            At("a.shp"),
            new Layer("a", null, [.. Enumerable.Range(0, 50).Select(i => new Feature(new Point(i, i), ("n", 1L)))])
        );
        File.WriteAllBytes(At("a.shp"), File.ReadAllBytes(At("a.shp"))[..600]);
        using var data = VectorData.Open(At("a.shp"));

        Assert.Contains("cut off", Assert.Throws<GdalException>(() => data.Layers[0].Read().Count()).Message);
    }
}
