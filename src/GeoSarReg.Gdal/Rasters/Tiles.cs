using GeoSarReg.Gdal.Native;
using GeoSarReg.Mapping;

namespace GeoSarReg.Gdal;

/// <summary>Names a raster that comes as several files. <see cref="Raster.Open"/> joins them.</summary>
public static class Tiles
{
    private const string Prefix = "TILES:";
    private const char Separator = '|';

    /// <summary>Vendors deliver each tile in up to two folders of its own.</summary>
    private const int DeepestFolder = 2;

    /// <summary>
    /// The whole Earth in tiles of one degree has 26,000 with land. A tree with more files is no set of tiles.
    /// </summary>
    private const int MostFiles = 100_000;

    private static readonly string[] Extensions =
    [
        ".tif",
        ".tiff",
        ".jp2",
        ".img",
        ".hgt",
        ".dt0",
        ".dt1",
        ".dt2",
        ".dem",
        ".asc",
        ".bil",
        ".flt",
        ".xyz",
        ".nc",
        ".wgs84",
        ".zip",
    ];

    /// <summary>These count only with georeferencing, since they are more often previews.</summary>
    private static readonly string[] Pictures = [".png", ".jpg", ".jpeg"];

    /// <summary>The one name for these files or folders.</summary>
    public static string Name(IEnumerable<string> paths) => Prefix + string.Join(Separator, paths);

    /// <summary>The files or folders in such a name; null for any other.</summary>
    public static string[]? Split(string name) =>
        name.StartsWith(Prefix, StringComparison.Ordinal) ? name[Prefix.Length..].Split(Separator) : null;

    /// <summary>Null unless the name is a list of tiles, or a folder that holds some.</summary>
    internal static Raster? TryOpen(string name)
    {
        if (Split(name) is { } listed)
        {
            return Mosaic.Open(name, [.. listed.SelectMany(Listed)]);
        }

        return AsFolder(name) is { } tiles ? Mosaic.Open(name, tiles) : null;
    }

    private static List<Tile> Listed(string path) => AsFolder(path) ?? [Tile.Read(path)];

    /// <summary>Null unless the path is a folder of tiles.</summary>
    private static List<Tile>? AsFolder(string path) =>
        Directory.Exists(path) && !IsOneDataset(path) && InFolder(path) is { Count: > 0 } tiles ? tiles : null;

    /// <summary>GDAL opens some folders itself, such as an ArcInfo grid or a Zarr store.</summary>
    private static bool IsOneDataset(string folder)
    {
        using var dataset = Datasets.TryOpen(folder, CoreApi.OpenRaster);
        return dataset is not null;
    }

    /// <summary>The rasters that lie least deep.</summary>
    private static List<Tile> InFolder(string folder)
    {
        for (int depth = 0; depth <= DeepestFolder; depth++)
        {
            var search = new EnumerationOptions { RecurseSubdirectories = depth > 0, MaxRecursionDepth = depth };
            string[] files = [.. Directory.EnumerateFiles(folder, "*", search).Take(MostFiles + 1)];
            if (files.Length > MostFiles)
            {
                throw new GdalException($"'{folder}' holds over {MostFiles} files; name the tiles that are needed");
            }

            Array.Sort(files, StringComparer.Ordinal);
            var pictures = WithExtension(files, Pictures).Select(Tile.Read).Where(tile => tile.Place.IsPlaced);
            List<Tile> tiles = [.. WithExtension(files, Extensions).Select(Tile.Read), .. pictures];
            if (tiles.Count > 0)
            {
                CheckApart(folder, tiles);
                return tiles;
            }
        }

        return [];
    }

    private static IEnumerable<string> WithExtension(string[] files, string[] extensions) =>
        files.Where(file => extensions.Contains(Path.GetExtension(file), StringComparer.OrdinalIgnoreCase));

    /// <summary>
    /// A DEM's folder may hold its masks too, and a folder of scenes several dates. Neither is a mosaic.
    /// </summary>
    private static void CheckApart(string folder, List<Tile> tiles)
    {
        const double MostOverlap = 0.9;
        Tile[] fromWest = [.. tiles.Where(tile => !tile.Cover.IsEmpty).OrderBy(tile => tile.Cover.MinX)];
        foreach (var (index, tile) in fromWest.Index())
        {
            foreach (var other in fromWest.Skip(index + 1).TakeWhile(other => other.Cover.MinX < tile.Cover.MaxX))
            {
                double smaller = Math.Min(Area(tile.Cover), Area(other.Cover));
                if (Area(tile.Cover.Intersect(other.Cover)) > MostOverlap * smaller && tile.SharesCrsWith(other))
                {
                    throw new GdalException(
                        $"'{folder}' is no set of tiles, since '{tile.Path}' and '{other.Path}' cover the "
                            + "same ground; name the files that are meant"
                    );
                }
            }
        }

        static double Area(Box box) => box.IsEmpty ? 0 : box.Width * box.Height;
    }
}
