namespace GeoSarReg.Imaging;

/// <summary>A rectangle of whole pixels. It may reach outside its image.</summary>
public readonly record struct Window(int X, int Y, int Width, int Height)
{
    /// <summary>The first column past the window.</summary>
    public int Right => X + Width;

    /// <summary>The first row past the window.</summary>
    public int Bottom => Y + Height;

    public bool IsEmpty => Width <= 0 || Height <= 0;

    public long Area => IsEmpty ? 0 : (long)Width * Height;

    /// <summary>
    /// The smallest window that covers the box. Coordinates are clamped to ±5·10⁸, so that sizes cannot overflow.
    /// </summary>
    public static Window Covering(double left, double top, double right, double bottom)
    {
        int x = Whole(Math.Floor(left));
        int y = Whole(Math.Floor(top));
        return new(x, y, Whole(Math.Ceiling(right)) - x, Whole(Math.Ceiling(bottom)) - y);

        static int Whole(double value) => (int)Math.Clamp(value, -5e8, 5e8);
    }

    public Window Grow(int margin) => new(X - margin, Y - margin, Width + 2 * margin, Height + 2 * margin);

    public Window Offset(int dx, int dy) => new(X + dx, Y + dy, Width, Height);

    public Window Intersect(Window other)
    {
        int x = Math.Max(X, other.X);
        int y = Math.Max(Y, other.Y);
        return new(
            x,
            y,
            Math.Max(0, Math.Min(Right, other.Right) - x),
            Math.Max(0, Math.Min(Bottom, other.Bottom) - y)
        );
    }

    /// <summary>Cuts the window into tiles, row by row. Those at the right and bottom may be smaller.</summary>
    public IEnumerable<Window> Tiles(int width, int height)
    {
        for (int y = Y; y < Bottom; y += height)
        {
            for (int x = X; x < Right; x += width)
            {
                yield return new(x, y, Math.Min(width, Right - x), Math.Min(height, Bottom - y));
            }
        }
    }
}
