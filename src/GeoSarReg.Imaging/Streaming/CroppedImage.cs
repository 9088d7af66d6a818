namespace GeoSarReg.Imaging;

/// <summary>A view of one window of an image.</summary>
public sealed class CroppedImage(IImage source, Window part) : IImage
{
    public int Width => part.Width;

    public int Height => part.Height;

    public int PlaneCount => source.PlaneCount;

    public Plane[] Read(Window window) =>
        Clipped.Read(this, window, inside => source.Read(inside.Offset(part.X, part.Y)));
}
