namespace GeoSarReg.Gdal;

/// <summary>Images of one size as the bands of one.</summary>
internal sealed class BandStack(IReadOnlyList<IImage> parts) : IImage
{
    public int Width => parts[0].Width;

    public int Height => parts[0].Height;

    public int PlaneCount { get; } = parts.Sum(part => part.PlaneCount);

    /// <summary>It has the georeferencing and the metadata of the first. All are real, or all complex.</summary>
    public static Raster Of(IReadOnlyList<Raster> rasters, string name)
    {
        var layout = rasters[0].Layout with
        {
            Type = LayoutReader.CommonType([.. rasters.Select(raster => raster.Layout.Type).Distinct()]),
            Bands = [.. rasters.SelectMany(raster => raster.Layout.Bands)],
        };
        return new(new BandStack([.. rasters.Select(raster => raster.Pixels)]), layout, name);
    }

    public Plane[] Read(Window window) => [.. parts.SelectMany(part => part.Read(window))];
}
