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

    /// <summary>What the user should be told of how it was read.</summary>
    public IReadOnlyList<string> Notes { get; internal set; } = [];

    /// <summary>Opens whatever GDAL reads, a PolSARpro folder, SNAP's BEAM-DIMAP, or <see cref="Tiles"/>.</summary>
    /// <exception cref="GdalException">The file is missing or is no raster.</exception>
    public static Raster Open(string path)
    {
        if (PolSarProFolder.TryOpen(path) is { } folder)
        {
            return new(folder, folder.Layout, path) { Files = folder.Files };
        }

        return BeamDimap.TryOpen(path) ?? Tiles.TryOpen(path) ?? OpenFile(path);
    }

    /// <param name="adjust">Changes how the stored values are read.</param>
    /// <param name="name">What messages call it, if not its path.</param>
    internal static Raster OpenFile(string path, Func<RasterLayout, RasterLayout>? adjust = null, string? name = null)
    {
        name ??= path;
        var dataset = Datasets.Open(path, CoreApi.OpenRaster);
        try
        {
            if (InPlaceOf(dataset, path) is { } other)
            {
                dataset.Dispose();
                return other;
            }

            var (layout, bandNumbers) = LayoutReader.Read(dataset, name);
            layout = adjust?.Invoke(layout) ?? layout;
            var reader = new DatasetReader(name, dataset, layout, bandNumbers);
            var arrays = layout.Georeferencing.Geolocation?.Files ?? [];
            return new Raster(reader, layout, name).Owning(reader, [.. Datasets.Files(dataset).Union(arrays)]);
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

    /// <summary>Null for a dataset whose own bands can be read.</summary>
    private static Raster? InPlaceOf(DatasetHandle dataset, string path)
    {
        if (RasterApi.GDALGetRasterCount(dataset) == 0)
        {
            return Variables.Open(dataset, path);
        }

        bool mayBeUntidy = dataset.Complained && Datasets.DriverName(dataset) == "JPEG" && dataset.OpenedAs == path;
        return mayBeUntidy && File.Exists(path) ? UntidyJpeg.TryOpen(path, Datasets.Files(dataset)) : null;
    }
}
