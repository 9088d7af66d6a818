using System.Collections.Concurrent;
using GeoSarReg.Gdal.Native;
using GeoSarReg.Imaging;
using static GeoSarReg.Gdal.Native.RasterApi;

namespace GeoSarReg.Gdal;

/// <summary>
/// Lets several threads read one file, although a GDAL dataset serves one thread and caches only for itself.
/// </summary>
/// <remarks>
/// Where blocks are cheap to read again, each thread borrows a dataset. Where they must be decoded, each block belongs
/// to one dataset, so that windows which share it decode it once. Compressed strips all belong to the same.
/// </remarks>
internal sealed class DatasetPool : IDisposable
{
    /// <summary>The rows that a row of turned tiles spans, with their halos.</summary>
    private const int CachedRows = 1100;

    /// <summary>
    /// Strips that fall out of the cache are decoded again for every tile along them; tiles only once or twice more.
    /// </summary>
    private const long LargestStripCache = 512L << 20,
        LargestTileCache = 64L << 20;

    /// <summary>A smaller file is decoded sooner than more datasets are opened.</summary>
    private const long LeastSharedPixels = 4_000_000;

    private const int LeastCellSide = 256;

    private readonly string name;
    private readonly ConcurrentBag<DatasetHandle> idle;
    private readonly Owner[] owners = [];
    private readonly int cellWidth,
        cellHeight;

    public DatasetPool(DatasetHandle dataset)
    {
        (name, idle) = (dataset.OpenedAs!, [dataset]);
        var (width, height, band) = (
            GDALGetRasterXSize(dataset),
            GDALGetRasterYSize(dataset),
            GDALGetRasterBand(dataset, 1)
        );
        GDALGetBlockSize(band, out int blockWidth, out int blockHeight);
        bool compressed = NativeText
            .Metadata(dataset.DangerousGetHandle(), "IMAGE_STRUCTURE")
            .ContainsKey("COMPRESSION");
        bool isTiff = Datasets.DriverName(dataset) == "GTiff",
            inStrips = blockWidth >= width;
        long rowBytes =
            (long)width * GDALGetRasterCount(dataset) * GDALGetDataTypeSizeBytes(GDALGetRasterDataType(band));
        if (inStrips && (compressed || !isTiff))
        {
            owners = [new()];
            (cellWidth, cellHeight) = (width, height);
            GdalLibrary.ReserveCache(
                Math.Min(LargestStripCache, rowBytes * Math.Min(height, CachedRows + 2L * blockHeight))
            );
        }
        else if (compressed && isTiff && (long)width * height >= LeastSharedPixels)
        {
            owners = [.. Enumerable.Range(0, 4 * Environment.ProcessorCount + 1).Select(_ => new Owner())];
            (cellWidth, cellHeight) = (
                blockWidth * Math.Max(1, LeastCellSide / blockWidth),
                blockHeight * Math.Max(1, LeastCellSide / blockHeight)
            );
            GdalLibrary.ReserveCache(Math.Min(LargestTileCache, rowBytes * Math.Min(height, CachedRows)));
        }
    }

    /// <param name="window">Inside the image.</param>
    public Plane[] Read(Window window, int planeCount, Func<DatasetHandle, Window, Plane[]> read)
    {
        if (owners.Length == 0)
        {
            var dataset = Borrow();
            try
            {
                return read(dataset, window);
            }
            finally
            {
                idle.Add(dataset);
            }
        }

        int left = window.X / cellWidth * cellWidth,
            top = window.Y / cellHeight * cellHeight;
        MemoryImage? whole = null;
        var aligned = new Window(left, top, window.Right - left, window.Bottom - top);
        foreach (var cell in aligned.Tiles(cellWidth, cellHeight))
        {
            var owner = owners[(cell.X / cellWidth + 3L * (cell.Y / cellHeight)) % owners.Length];
            var piece = cell.Intersect(window);
            Plane[] planes;
            lock (owner)
            {
                planes = read(owner.Dataset ??= Borrow(), piece);
            }

            if (piece == window)
            {
                return planes;
            }

            whole ??= new([.. Enumerable.Range(0, planeCount).Select(_ => Plane.Rent(window.Width, window.Height))]);
            whole.Write(piece.Offset(-window.X, -window.Y), planes);
            Plane.ReleaseAll(planes);
        }

        return [.. whole!.Planes];
    }

    public void Dispose()
    {
        foreach (var owner in owners)
        {
            owner.Dataset?.Dispose();
            owner.Dataset = null;
        }

        while (idle.TryTake(out var dataset))
        {
            dataset.Dispose();
        }
    }

    private DatasetHandle Borrow() => idle.TryTake(out var free) ? free : Datasets.Open(name, CoreApi.OpenRaster);

    private sealed class Owner
    {
        public DatasetHandle? Dataset { get; set; }
    }
}
