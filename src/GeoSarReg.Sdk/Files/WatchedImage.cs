using GeoSarReg.Imaging;

namespace GeoSarReg.Sdk;

/// <summary>Passes an image's pixels on, and notes whether any of them had a value.</summary>
internal sealed class WatchedImage(IImage source) : IImage
{
    public bool HasValues { get; private set; }

    public int Width => source.Width;

    public int Height => source.Height;

    public int PlaneCount => source.PlaneCount;

    /// <summary>Reads only until a value turns up.</summary>
    public static bool AnyValueIn(IImage image)
    {
        const int Side = 512;
        return image
            .Bounds.Tiles(Side, Side)
            .Any(tile =>
            {
                using var read = new PlaneSet(image.Read(tile));
                return read.Planes.Any(HasValue);
            });
    }

    public Plane[] Read(Window window)
    {
        var planes = source.Read(window);
        if (!HasValues && planes.Any(HasValue))
        {
            HasValues = true;
        }

        return planes;
    }

    public double ReadOrder(Window tile) => source.ReadOrder(tile);

    private static bool HasValue(Plane plane)
    {
        foreach (float value in plane.Values)
        {
            if (!float.IsNaN(value))
            {
                return true;
            }
        }

        return false;
    }
}
