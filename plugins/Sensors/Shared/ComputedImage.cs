namespace GeoSarReg.Sensors;

/// <summary>An image whose planes a function makes, for windows that lie inside it.</summary>
internal sealed class ComputedImage(int width, int height, int planeCount, Func<Window, Plane[]> read) : IImage
{
    public int Width => width;

    public int Height => height;

    public int PlaneCount => planeCount;

    public Plane[] Read(Window window) => Clipped.Read(this, window, read);

    /// <summary>As a raster of one band, which is complex if there are two planes.</summary>
    public Raster AsRaster(ProductFile file, PixelType type = PixelType.Float32) =>
        new(this, new() { Type = planeCount == 2 ? PixelType.CFloat32 : type }, file.ToString());
}
