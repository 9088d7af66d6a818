using NetTopologySuite.Geometries;

namespace GeoSarReg.Gdal.Tests;

public class VectorFileTests : Workspace
{
    [Fact]
    public void Geojson_in_a_system_without_a_code_is_written_in_degrees()
    {
        using var data = VectorData.Open(
            Write("a.geojson", "+proj=tmerc +lon_0=9.5 +x_0=500000 +datum=WGS84 +units=m")
        );

        Assert.Equal(9.5, data.Layers[0].Extent.MinX, 1e-7);
    }

    [Fact]
    public void A_shapefile_without_its_index_is_named_as_that()
    {
        string path = Write("a.shp", "EPSG:32632");
        File.Delete(At("a.shx"));

        Assert.Contains("lacks its .shx", Assert.Throws<GdalException>(() => VectorData.TryOpen(path)).Message);
    }

    [Fact]
    public void Several_files_are_one_map()
    {
        using var data = VectorData.TryOpen(
            Tiles.Name([Write("water.shp", "EPSG:32632"), Write("roads.shp", "EPSG:32632")])
        )!;

        Assert.Equal(["water", "roads"], data.Layers.Select(layer => layer.Name));
        Assert.Contains(At("roads.dbf"), data.Files);
    }

    private string Write(string name, string crs)
    {
        var line = new LineString([new(500_000, 5_400_000), new(500_100, 5_400_000)]);
        VectorWriter.Write(At(name), new Layer(Path.GetFileNameWithoutExtension(name), Crs.Parse(crs), [new(line)]));
        return At(name);
    }
}
