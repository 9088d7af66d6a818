using GeoSarReg.Gdal;

namespace GeoSarReg.Testing;

/// <summary>Images that were badly mosaicked.</summary>
public static class Seamed
{
    /// <summary>
    /// Writes a copy of a raster whose rows from one on are taken from further left, and returns its path.
    /// </summary>
    public static string Write(Workspace folder, string source, int firstRow, int shift)
    {
        using var raster = Raster.Open(source);
        var pixels = Workspace.ReadPlanes(source)[0];
        var seamed = Plane.Generate(pixels.Width, pixels.Height, (x, y) => y < firstRow ? pixels[x, y]
            : x >= shift ? pixels[x - shift, y]
            : float.NaN);
        return folder.WriteRaster("seamed.tif", [seamed], raster.Layout with { Type = PixelType.Float32 });
    }
}
