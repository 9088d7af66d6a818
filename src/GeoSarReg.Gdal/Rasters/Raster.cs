using GeoSarReg.Gdal.Native;
using GeoSarReg.Imaging;

namespace GeoSarReg.Gdal;

/// <summary>Pixels with their layout: an open file, or an image in memory or computed on demand.</summary>
/// <remarks>
/// Values are single precision, so integers above 2²⁴ and Float64 values are rounded to seven digits.
/// </remarks>
public sealed class Raster : IDisposable
{
    private IDisposable? source;

    /// <param name="name">What messages call it.</param>
    public Raster(IImage pixels, RasterLayout layout, string name = "the raster in memory")
    {
        if (pixels.PlaneCount != layout.PlaneCount)
        {
            throw new ArgumentException(
                $"The layout describes {layout.PlaneCount} planes and the image has {pixels.PlaneCount}.",
                nameof(layout)
            );
        }

        (Pixels, Layout, Name) = (pixels, layout, name);
    }

    public IImage Pixels { get; }

    public RasterLayout Layout { get; }

    public string Name { get; }

    public int Width => Pixels.Width;

    public int Height => Pixels.Height;

    /// <summary>The files that it is read from, sidecars and a VRT's sources included.</summary>
    public IReadOnlyList<string> Files { get; private init; } = [];

    /// <exception cref="GdalException">The file is missing or is no raster.</exception>
    public static Raster Open(string path)
    {
        if (PolSarProFolder.TryOpen(path) is { } folder)
        {
            return new(folder, folder.Layout, path) { Files = folder.Files };
        }

        var dataset = Datasets.Open(path, CoreApi.OpenRaster);
        try
        {
            var (layout, bandNumbers) = LayoutReader.Read(dataset, path);
            var reader = new DatasetReader(path, dataset, layout, bandNumbers);
            var arrays = layout.Georeferencing.Geolocation?.Files ?? [];
            return new Raster(reader, layout, path).Owning(reader, [.. Datasets.Files(dataset).Union(arrays)]);
        }
        catch
        {
            dataset.Dispose();
            throw;
        }
    }

    /// <summary>
    /// The same raster as the owner of what its pixels are read from, which it closes when it is disposed of.
    /// </summary>
    public Raster Owning(IDisposable source, IReadOnlyList<string> files) =>
        new(Pixels, Layout, Name) { source = source, Files = files };

    public void Dispose() => source?.Dispose();
}
