using System.Buffers;

namespace GeoSarReg.Imaging;

/// <summary>One band of pixels in memory, row by row. NaN marks a pixel with no data; zero is a value.</summary>
public sealed class Plane : IDisposable
{
    private float[] data;
    private bool rented;

    /// <summary>A plane of zeros.</summary>
    public Plane(int width, int height)
        : this(width, height, new float[TooLargeException.CheckHeld(width, height)]) { }

    /// <summary>A plane over <paramref name="values"/>, which are not copied.</summary>
    public Plane(int width, int height, float[] values)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(width);
        ArgumentOutOfRangeException.ThrowIfNegative(height);
        ArgumentOutOfRangeException.ThrowIfLessThan(values.Length, (long)width * height);
        Width = width;
        Height = height;
        data = values;
    }

    public int Width { get; }

    public int Height { get; }

    public Window Bounds => new(0, 0, Width, Height);

    public Span<float> Values => data.AsSpan(0, Width * Height);

    public ref float this[int x, int y] => ref data[y * Width + x];

    /// <summary>
    /// A plane of undefined values from the shared pool. Disposing of it gives it back; forgetting to is only slower.
    /// </summary>
    public static Plane Rent(int width, int height) =>
        new(width, height, ArrayPool<float>.Shared.Rent(TooLargeException.CheckHeld(width, height))) { rented = true };

    /// <summary>A pooled plane that holds one value everywhere.</summary>
    public static Plane Filled(int width, int height, float value)
    {
        var plane = Rent(width, height);
        plane.Values.Fill(value);
        return plane;
    }

    public static Plane Generate(int width, int height, Func<int, int, float> valueAt)
    {
        var plane = new Plane(width, height);
        for (int y = 0; y < height; y++)
        {
            for (int x = 0; x < width; x++)
            {
                plane[x, y] = valueAt(x, y);
            }
        }

        return plane;
    }

    /// <summary>Releases each of the planes.</summary>
    public static void ReleaseAll(params ReadOnlySpan<Plane> planes)
    {
        foreach (var plane in planes)
        {
            plane.Release();
        }
    }

    public Span<float> Row(int y) => data.AsSpan(y * Width, Width);

    /// <summary>A pooled copy of a window, with NaN where it reaches outside the plane.</summary>
    public Plane Crop(Window window)
    {
        var result =
            window.Intersect(Bounds) == window
                ? Rent(window.Width, window.Height)
                : Filled(window.Width, window.Height, float.NaN);
        result.Paste(this, -window.X, -window.Y);
        return result;
    }

    /// <summary>
    /// Copies <paramref name="source"/> so that its first pixel lands on (x, y). What falls outside is dropped.
    /// </summary>
    public void Paste(Plane source, int x, int y)
    {
        var shared = source.Bounds.Offset(x, y).Intersect(Bounds);
        for (int row = shared.Y; row < shared.Bottom && shared.Width > 0; row++)
        {
            source.Row(row - y).Slice(shared.X - x, shared.Width).CopyTo(Row(row)[shared.X..]);
        }
    }

    /// <summary>
    /// Returns a pooled plane's memory, after which any use of it throws. Does nothing to other planes.
    /// </summary>
    public void Release()
    {
        if (rented)
        {
            ArrayPool<float>.Shared.Return(data);
            data = [];
            rented = false;
        }
    }

    /// <inheritdoc cref="Release"/>
    public void Dispose() => Release();
}
