namespace GeoSarReg.Gdal;

/// <summary>The rasters that another is put together from. They are closed together.</summary>
internal sealed class OpenRasters : IDisposable
{
    private readonly List<Raster> rasters = [];

    public Raster Keep(Raster raster)
    {
        lock (rasters)
        {
            rasters.Add(raster);
        }

        return raster;
    }

    /// <summary>Builds a raster that owns its parts. They are closed at once if that fails.</summary>
    public static Raster Assemble(Func<OpenRasters, Raster> build, IEnumerable<string> moreFiles)
    {
        var parts = new OpenRasters();
        try
        {
            var whole = build(parts);
            return whole.Owning(parts, [.. moreFiles.Union(parts.rasters.SelectMany(part => part.Files))]);
        }
        catch
        {
            parts.Dispose();
            throw;
        }
    }

    public void Dispose() => rasters.ForEach(raster => raster.Dispose());
}
