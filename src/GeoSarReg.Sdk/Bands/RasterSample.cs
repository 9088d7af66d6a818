using GeoSarReg.Gdal;
using GeoSarReg.Imaging;

namespace GeoSarReg.Sdk;

/// <summary>The one sample from which a raster's roles, fill and scales are judged. It is read on first use.</summary>
internal sealed class RasterSample
{
    /// <summary>An empty band is read to its end up to this many pixels. Beyond, the sample is believed.</summary>
    private const long MostScanned = 1L << 30;

    private readonly Raster raster;
    private readonly TileScheduler scheduler;
    private readonly Lazy<BandSample[]> planes;

    public RasterSample(Raster raster, TileScheduler scheduler)
    {
        this.raster = raster;
        this.scheduler = scheduler;
        planes = new(Read);
    }

    /// <summary>The sample of a band, or of the real part of a complex one.</summary>
    public BandSample this[int band] => planes.Value[raster.PlanesOf(band)[0]];

    public BandSample OfPlane(int plane) => planes.Value[plane];

    /// <summary>Whether a band has nothing but no-data and zeros, in the sample and everywhere else.</summary>
    public bool IsEmpty(int band)
    {
        if (this[band].HasValues)
        {
            return false;
        }

        if (raster.Pixels.Bounds.Area > MostScanned)
        {
            return true;
        }

        var image = ImagePlanes.Of(raster.Pixels, raster.PlanesOf(band)[0]);
        Window[] tiles = [.. image.Bounds.Tiles(4 * scheduler.TileSize, (scheduler.TileSize + 1) / 2)];
        bool hasValues = false;
        scheduler.For(tiles.Length, tile =>
        {
            if (!hasValues && HasValues(image, tiles[tile], this[band].Blank))
            {
                hasValues = true;
            }
        });
        return !hasValues;
    }

    private static bool HasValues(IImage image, Window tile, float blank)
    {
        using var plane = image.Read(tile)[0];
        foreach (float value in plane.Values)
        {
            if (value != blank && !float.IsNaN(value))
            {
                return true;
            }
        }

        return false;
    }

    private BandSample[] Read()
    {
        var patches = SpeckleSample.Patches(raster.Pixels, scheduler);
        var samples = new BandSample[raster.Pixels.PlaneCount];
        scheduler.For(samples.Length, plane =>
            samples[plane] = new(Array.ConvertAll(patches, patch => patch[plane]), raster.BlankOf(plane))
        );
        return samples;
    }
}
