namespace GeoSarReg.Gdal;

/// <summary>A Shapefile is several files, and is often copied without some.</summary>
internal static class Shapefile
{
    /// <summary>Throws for a .shp that lacks its index, without which GDAL does not recognise it.</summary>
    public static void CheckIndex(string path, Func<string, bool> exists)
    {
        bool isShapefile = path.EndsWith(".shp", StringComparison.OrdinalIgnoreCase) && exists(path);
        if (isShapefile && !exists(Path.ChangeExtension(path, ".shx")) && !exists(Path.ChangeExtension(path, ".SHX")))
        {
            throw new GdalException(
                $"the Shapefile '{path}' lacks its .shx file; keep the .shx, .dbf and .prj beside the .shp"
            );
        }
    }
}
