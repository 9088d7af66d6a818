namespace GeoSarReg.Imaging;

/// <summary>
/// Pixels that are read a window at a time: a file, planes in memory, or a view computed from another image.
/// </summary>
public interface IImage
{
    int Width { get; }

    int Height { get; }

    /// <summary>How many planes <see cref="Read"/> returns.</summary>
    int PlaneCount { get; }

    Window Bounds => new(0, 0, Width, Height);

    /// <summary>
    /// Returns planes that the caller owns, with NaN where there is no data or the window is outside the image.
    /// Safe to call from several threads, and a pixel's value does not depend on the window it is read in.
    /// </summary>
    Plane[] Read(Window window);

    /// <summary>
    /// A key that sorts tiles into the order in which they are cheapest to read. Row by row unless overridden.
    /// </summary>
    double ReadOrder(Window tile) => tile.Y;
}

/// <summary>Where streamed pixels go. Calls never overlap.</summary>
public interface IImageSink
{
    /// <summary>Stores the planes at the window. It may overwrite their values while doing so.</summary>
    void Write(Window window, Plane[] planes);
}
