using System.Runtime.InteropServices;
using GeoSarReg.Gdal.Native;
using GeoSarReg.Imaging;

namespace GeoSarReg.Gdal;

/// <summary>Streams a raster into a new file, in any format that GDAL writes.</summary>
/// <remarks>
/// A tiled GeoTIFF is written directly. Anything else is first written as one beside the target, and then converted.
/// </remarks>
public sealed class RasterWriter : IImageSink, IDisposable
{
    /// <summary>Creation options that change how a GeoTIFF is cut into blocks.</summary>
    private static readonly string[] LayoutOptions =
    [
        "TILED",
        "BLOCKXSIZE",
        "BLOCKYSIZE",
        "INTERLEAVE",
        "PHOTOMETRIC",
        "NBITS",
        "ALPHA",
        "COPY_SRC_OVERVIEWS",
        "STREAMABLE_OUTPUT",
    ];

    private readonly string path,
        what;
    private readonly string? scratch;
    private readonly nint driver;
    private readonly Dictionary<string, string> options;
    private readonly TileScheduler scheduler;
    private readonly DatasetHandle dataset;
    private readonly TiffSink sink;

    /// <summary>Creates the file. Write every pixel once, then call <see cref="Finish"/>.</summary>
    public RasterWriter(
        string path,
        int width,
        int height,
        RasterLayout layout,
        RasterFormat format,
        TileScheduler scheduler
    )
    {
        (this.path, this.scheduler, what) = (path, scheduler, $"'{Path.GetFileName(path)}' cannot be written");
        (driver, string name, options) = format.Resolve(path);
        TooLargeException.CheckStreamed(new(0, 0, width, height));
        AddTiffDefaults(options, name, layout, scheduler);

        scratch = name == "GTiff" && !LayoutOptions.Any(options.ContainsKey) ? null : path + ".scratch.tif";
        Dictionary<string, string> tiff = new(scratch is null ? options : [])
        {
            ["TILED"] = "YES",
            ["BLOCKXSIZE"] = $"{TiffSink.BlockSide}",
            ["BLOCKYSIZE"] = $"{TiffSink.BlockSide}",
            ["INTERLEAVE"] = "BAND",
            ["PHOTOMETRIC"] = layout.Bands
                is [{ Colour: BandColour.Red }, { Colour: BandColour.Green }, { Colour: BandColour.Blue }, ..]
                ? "RGB"
                : "MINISBLACK",
        };
        if (name == "GTiff" && scratch is not null)
        {
            options.TryAdd("TILED", "YES");
            options.TryAdd("INTERLEAVE", "PIXEL");
        }

        CoreApi.CPLErrorReset();
        dataset = Ensure.Valid(
            CoreApi.GDALCreate(
                CoreApi.GDALGetDriverByName("GTiff"),
                scratch ?? path,
                width,
                height,
                layout.Bands.Count,
                (int)layout.Type,
                List(tiff)
            ),
            what
        );
        LayoutWriter.Write(dataset, layout, what);
        sink = new(dataset, layout, what);
    }

    /// <summary>Writes a whole raster.</summary>
    public static void Write(
        string path,
        Raster raster,
        RasterFormat format,
        TileScheduler scheduler,
        string task = "Writing"
    )
    {
        using var writer = new RasterWriter(path, raster.Width, raster.Height, raster.Layout, format, scheduler);
        try
        {
            scheduler.Copy(raster.Pixels, writer, task);
            writer.Finish();
        }
        catch (GdalException)
        {
            // A full disk shows only as some error of libtiff's.
            FreeSpace.Check(path, writer.what);
            throw;
        }
    }

    /// <summary>Writes a VRT that shows a raster file with other georeferencing.</summary>
    public static void WriteVrt(string path, string source, Georeferencing georeferencing)
    {
        string what = $"'{Path.GetFileName(path)}' cannot be written";
        using var original = Datasets.TryOpen(
            GdalLibrary.IsVirtual(source) ? source : Path.GetFullPath(source),
            CoreApi.OpenRaster
        );
        if (original is null || RasterApi.GDALGetRasterCount(original) == 0)
        {
            throw new GdalException(
                $"{what}: a VRT cannot show '{source}', which GDAL does not read as one raster; use another format"
            );
        }

        var xml = RasterCopy.Describe(original, what, copy =>
            LayoutWriter.WriteGeoreferencing(copy, georeferencing, what)
        );

        // The C API cannot remove what the source had, and a stale geotransform would win over new control points.
        string[] stale = georeferencing.GeoTransform is null ? ["GeoTransform", "SRS"] : ["GCPList"];
        xml.Elements()
            .Where(element => stale.Contains(element.Name.LocalName))
            .ToList()
            .ForEach(element => element.Remove());
        File.WriteAllText(path, xml + "\n");
    }

    public void Write(Window window, Plane[] planes) => sink.Write(window, planes);

    /// <summary>Completes the file, and throws if any of it could not be stored.</summary>
    public void Finish()
    {
        dataset.CloseChecked(what);
        FreeSpace.Check(path, what);
        if (scratch is null)
        {
            return;
        }

        using var source = Datasets.Open(scratch, CoreApi.OpenRaster);
        Convert(source, path, driver, options, scheduler);
    }

    internal static unsafe void Convert(
        DatasetHandle source,
        string path,
        nint driver,
        Dictionary<string, string> options,
        TileScheduler scheduler
    )
    {
        string what = $"'{Path.GetFileName(path)}' cannot be written";
        using var state = new GCHandle<TileScheduler>(scheduler);
        using var copy = RasterApi.GDALCreateCopy(
            driver,
            path,
            source,
            strict: 1,
            List(options),
            &Report,
            GCHandle<TileScheduler>.ToIntPtr(state)
        );
        scheduler.Cancellation.ThrowIfCancellationRequested();
        Ensure.Valid(copy, what).CloseChecked(what);
        FreeSpace.Check(path, what);
    }

    public void Dispose()
    {
        dataset.Dispose();
        foreach (string file in scratch is null ? [] : new[] { scratch, scratch + ".aux.xml" })
        {
            File.Delete(file);
        }
    }

    private static string?[] List(Dictionary<string, string> options) =>
        [.. options.Select(option => $"{option.Key}={option.Value}"), null];

    [UnmanagedCallersOnly]
    private static int Report(double fraction, nint message, nint state)
    {
        var scheduler = GCHandle<TileScheduler>.FromIntPtr(state).Target;
        scheduler.Progress?.Invoke("Converting", fraction);
        return scheduler.Cancellation.IsCancellationRequested ? 0 : 1;
    }

    /// <summary>
    /// Speckle barely compresses, so the fastest level of a codec that every GIS reads costs little size.
    /// </summary>
    internal static void AddTiffDefaults(
        Dictionary<string, string> options,
        string name,
        RasterLayout layout,
        TileScheduler scheduler
    )
    {
        if (name is not ("GTiff" or "COG"))
        {
            return;
        }

        if (options.TryAdd("COMPRESS", "DEFLATE"))
        {
            options.TryAdd(name == "COG" ? "LEVEL" : "ZLEVEL", "1");
        }

        if (name == "COG" && layout.Bands[0].Palette is null)
        {
            options.TryAdd("RESAMPLING", "AVERAGE");
        }

        options.TryAdd("BIGTIFF", "IF_SAFER");
        options.TryAdd("NUM_THREADS", $"{scheduler.Threads}");
    }
}
