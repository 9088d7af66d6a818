using System.IO.Compression;

namespace GeoSarReg.Gdal.Native;

/// <summary>Finds the data in a zip, however it is nested among sidecars and notes.</summary>
internal static class Zip
{
    private static readonly string[] Rasters =
    [
        ".tif",
        ".tiff",
        ".jp2",
        ".img",
        ".vrt",
        ".nc",
        ".h5",
        ".hgt",
        ".png",
        ".jpg",
    ];
    private static readonly string[] Vectors = [".shp", ".gpkg", ".geojson", ".kml", ".dxf", ".pbf"];

    /// <summary>
    /// GDAL's name for the one dataset of a kind, or for the zip itself when it shows none. Shapefiles in one folder
    /// are one dataset.
    /// </summary>
    /// <exception cref="GdalException">There are several.</exception>
    public static string Content(string path, bool raster)
    {
        string root = "/vsizip/" + Path.GetFullPath(path);
        string[] entries = Entries(path);

        // A Sentinel product is one dataset, with its measurements and previews.
        if (raster && entries.Where(entry => Path.GetFileName(entry) == "manifest.safe").ToList() is [var manifest])
        {
            return $"{root}/{manifest}";
        }

        string[] data = [.. entries.Where(entry => !entry.StartsWith("__MACOSX/", StringComparison.Ordinal))];
        foreach (string entry in raster ? [] : data)
        {
            Shapefile.CheckIndex($"{path}/{entry}", name => data.Contains(name[(path.Length + 1)..]));
        }

        string[] found =
        [
            .. data.Where(entry =>
                    (raster ? Rasters : Vectors).Contains(Path.GetExtension(entry), StringComparer.OrdinalIgnoreCase)
                )
                .Select(entry => $"{root}/{DatasetOf(entry)}".TrimEnd('/'))
                .Distinct(),
        ];
        if (found.Length > 1)
        {
            throw new GdalException(
                $"'{path}' holds {found.Length} {(raster ? "rasters" : "maps")}; name one, such as '{found[0]}'"
            );
        }

        return found.FirstOrDefault(root);

        static string DatasetOf(string entry) =>
            entry.EndsWith(".shp", StringComparison.OrdinalIgnoreCase)
                ? entry[..Math.Max(0, entry.LastIndexOf('/'))]
                : entry;
    }

    private static string[] Entries(string path)
    {
        try
        {
            using var zip = ZipFile.OpenRead(path);
            return [.. zip.Entries.Select(entry => entry.FullName)];
        }
        catch (InvalidDataException)
        {
            throw new GdalException($"'{path}' is cut off or is no zip; fetch it again");
        }
    }
}
