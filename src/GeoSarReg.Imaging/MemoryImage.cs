namespace GeoSarReg.Imaging;

/// <summary>An image held whole in memory.</summary>
public sealed class MemoryImage : IImage, IImageSink
{
    public MemoryImage(params IReadOnlyList<Plane> planes)
    {
        if (planes.Count == 0 || planes.Any(plane => plane.Bounds != planes[0].Bounds))
        {
            throw new ArgumentException("An image needs at least one plane, and all of one size.", nameof(planes));
        }

        Planes = planes;
    }

    /// <summary>An image of zeros.</summary>
    public MemoryImage(int width, int height, int planeCount)
        : this([.. Enumerable.Range(0, planeCount).Select(_ => new Plane(width, height))]) { }

    public IReadOnlyList<Plane> Planes { get; }

    public int Width => Planes[0].Width;

    public int Height => Planes[0].Height;

    public int PlaneCount => Planes.Count;

    public Plane[] Read(Window window) => [.. Planes.Select(plane => plane.Crop(window))];

    public void Write(Window window, Plane[] planes)
    {
        for (int i = 0; i < planes.Length; i++)
        {
            Planes[i].Paste(planes[i], window.X, window.Y);
        }
    }
}
