namespace GeoSarReg.Imaging;

/// <summary>
/// Keeps the promise of <see cref="IImage.Read"/> for images that can only produce pixels inside their bounds.
/// </summary>
public static class Clipped
{
    /// <summary>
    /// Calls <paramref name="readInside"/> for the part of the window inside the image, and pads the rest with NaN.
    /// </summary>
    public static Plane[] Read(IImage image, Window window, Func<Window, Plane[]> readInside)
    {
        var inside = window.Intersect(image.Bounds);
        if (inside.IsEmpty)
        {
            return Blank(window, image.PlaneCount);
        }

        var planes = readInside(inside);
        if (inside == window)
        {
            return planes;
        }

        using var unpadded = new PlaneSet(planes);
        return [.. planes.Select(plane => plane.Crop(window.Offset(-inside.X, -inside.Y)))];
    }

    /// <summary>Planes of the window's size with no data.</summary>
    public static Plane[] Blank(Window window, int planeCount) =>
        [.. Enumerable.Range(0, planeCount).Select(_ => Plane.Filled(window.Width, window.Height, float.NaN))];

    /// <summary>Reads a window piece by piece, for views whose source would not fit in memory at once.</summary>
    internal static Plane[] Assemble(Window window, int planeCount, int side, Func<Window, Plane[]> read)
    {
        if (window.Width <= side && window.Height <= side)
        {
            return read(window);
        }

        var whole = new MemoryImage(Blank(window, planeCount));
        foreach (var piece in window.Tiles(side, side))
        {
            using var part = new PlaneSet(read(piece));
            whole.Write(piece.Offset(-window.X, -window.Y), part.Planes);
        }

        return [.. whole.Planes];
    }
}
