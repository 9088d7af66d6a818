namespace GeoSarReg.Gdal.Tests;

public class TileTests : Workspace
{
    private static readonly Crs Utm = Crs.Parse("EPSG:32632");

    [Fact]
    public void Files_and_their_folder_give_the_whole_with_no_data_in_the_gaps()
    {
        Directory.CreateDirectory(At("tiles"));
        WriteText("tiles/readme.txt", "notes");
        string[] tiles = [Tile("tiles/b.tif", 0, 0), Tile("tiles/a.tif", 8, 0), Tile("tiles/c.tif", 0, 8)];

        foreach (string name in new[] { Tiles.Name(tiles), At("tiles") })
        {
            using var whole = Raster.Open(name);
            var expected = Plane.Generate(16, 16, (x, y) => x >= 8 && y >= 8 ? float.NaN : x + 100 * y);
            Assert.Equal(expected.Values.ToArray(), whole.Pixels.Read(whole.Pixels.Bounds)[0].Values.ToArray());
            Assert.Equal(new(10, 0, 500_000, 0, -10, 5_300_000), whole.Layout.Georeferencing.GeoTransform);
            Assert.Equal(tiles.Order(), whole.Files.Order());
        }
    }

    [Fact]
    public void A_coarser_tile_is_resampled_onto_the_finest_grid()
    {
        var coarse = new RasterLayout
        {
            Georeferencing = new() { GeoTransform = new(20, 0, 500_080, 0, -20, 5_300_000), Crs = Utm },
        };
        string east = WriteRaster(
            "east.tif",
            [Plane.Generate(4, 4, (x, y) => 8.5f + 2 * x + 100 * (0.5f + 2 * y))],
            coarse
        );

        var whole = ReadPlanes(Tiles.Name([east, Tile("west.tif", 0, 0)]))[0];

        Assert.Equal(311, whole[11, 3], 1e-3);
    }

    [Fact]
    public void Tiles_on_both_sides_of_the_antimeridian_are_neighbours()
    {
        string[] tiles =
        [
            .. new[] { 179, -180 }.Select(west =>
                WriteRaster(
                    $"{west}.tif",
                    [Plane.Filled(4, 4, west)],
                    new()
                    {
                        Georeferencing = new() { GeoTransform = new(0.25, 0, west, 0, -0.25, 0), Crs = Crs.Wgs84 },
                    }
                )
            ),
        ];

        var whole = ReadPlanes(Tiles.Name(tiles))[0];

        Assert.Equal((8, 179f, -180f), (whole.Width, whole[3, 0], whole[4, 0]));
    }

    [Fact]
    public void A_folder_with_two_rasters_of_the_same_ground_is_refused()
    {
        Tile("dem.tif", 0, 0);
        Tile("mask.tif", 0, 0);

        Assert.Contains("cover the same ground", Assert.Throws<GdalException>(() => Raster.Open(Folder)).Message);
    }

    [Fact]
    public void A_url_among_tiles_makes_the_name_remote() =>
        Assert.Equal(
            (true, false),
            (
                Network.IsRemote(Tiles.Name(["a.tif", "https://example.invalid/b.tif"])),
                Network.IsRemote(Tiles.Name(["a.tif", "b.tif"]))
            )
        );

    private string Tile(string name, int left, int top) =>
        WriteRaster(
            name,
            [Plane.Generate(8, 8, (x, y) => left + x + 100 * (top + y))],
            new()
            {
                Georeferencing = new()
                {
                    GeoTransform = new(10, 0, 500_000 + 10 * left, 0, -10, 5_300_000 - 10 * top),
                    Crs = Utm,
                },
            }
        );
}
