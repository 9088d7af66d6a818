using GeoSarReg.Imaging;

namespace GeoSarReg.Gdal;

/// <summary>Rasters of one size as the bands of one.</summary>
internal static class BandStack
{
    /// <summary>It has the georeferencing and the metadata of the first. All are real, or all complex.</summary>
    public static Raster Of(IReadOnlyList<Raster> rasters, string name)
    {
        var layout = rasters[0].Layout with
        {
            Type = LayoutReader.CommonType([.. rasters.Select(raster => raster.Layout.Type).Distinct()]),
            Bands = [.. rasters.SelectMany(raster => raster.Layout.Bands)],
        };
        return new(ImagePlanes.Joined([.. rasters.Select(raster => raster.Pixels)]), layout, name);
    }
}
