using System.Numerics;

namespace GeoSarReg.Imaging;

/// <summary>Draws polygons and lines as the exact share of each pixel that they cover.</summary>
/// <remarks>
/// Each edge deposits its signed area, and a running sum along the rows turns that into coverage. Neighbours that share
/// an edge therefore join without a seam. Outer rings must all turn one way and holes the other.
/// </remarks>
public sealed class Canvas(int width, int height)
{
    private readonly Plane deposits = Plane.Filled(width + 2, height, 0);

    /// <summary>Adds a ring, closing it if need be.</summary>
    public void Fill(ReadOnlySpan<Vector2> ring)
    {
        for (int i = 0, previous = ring.Length - 1; i < ring.Length; previous = i++)
        {
            Edge(ring[previous], ring[i]);
        }
    }

    /// <summary>
    /// Adds a line of the given width in pixels. Do not mix lines and rings on one canvas: they may cancel.
    /// </summary>
    public void Stroke(ReadOnlySpan<Vector2> line, float lineWidth)
    {
        for (int i = 1; i < line.Length; i++)
        {
            Vector2 a = line[i - 1];
            Vector2 b = line[i];
            Vector2 low = Vector2.Min(a, b);
            Vector2 high = Vector2.Max(a, b);
            bool reachesIn = high.X > -lineWidth && high.Y > -lineWidth;
            bool startsBefore = low.X < width + lineWidth && low.Y < height + lineWidth;
            if (a != b && reachesIn && startsBefore)
            {
                var side = Vector2.Normalize(new(a.Y - b.Y, b.X - a.X)) * (lineWidth / 2);
                Fill([a + side, b + side, b - side, a - side]);
            }
        }
    }

    /// <summary>The coverage, from 0 to 1, as a pooled plane. The canvas cannot be used afterwards.</summary>
    public Plane Finish()
    {
        var coverage = Plane.Rent(width, height);
        for (int y = 0; y < height; y++)
        {
            Span<float> from = deposits.Row(y);
            Span<float> to = coverage.Row(y);
            float sum = 0;
            for (int x = 0; x < to.Length; x++)
            {
                sum += from[x];
                to[x] = float.MinNative(1, Math.Abs(sum));
            }
        }

        deposits.Dispose();
        return coverage;
    }

    private void Edge(Vector2 a, Vector2 b)
    {
        float sign = a.Y < b.Y ? 1 : -1;
        if (sign < 0)
        {
            (a, b) = (b, a);
        }

        bool affectsCanvas = a.Y < b.Y && b.Y > 0 && a.Y < height && (a.X < width || b.X < width);
        if (!affectsCanvas)
        {
            return;
        }

        float slope = (b.X - a.X) / (b.Y - a.Y);
        for (int y = (int)Math.Max(0, a.Y); y < height && y < b.Y; y++)
        {
            float top = float.MaxNative(y, a.Y);
            float bottom = float.MinNative(y + 1, b.Y);
            float enter = a.X + (top - a.Y) * slope;
            float leave = a.X + (bottom - a.Y) * slope;
            Deposit(
                deposits.Row(y),
                float.MinNative(enter, leave),
                float.MaxNative(enter, leave),
                sign * (bottom - top)
            );
        }
    }

    /// <summary>Spreads the rise of an edge that crosses one row between two columns.</summary>
    private void Deposit(Span<float> row, float left, float right, float rise)
    {
        if (right <= 0)
        {
            row[0] += rise;
            return;
        }

        if (left >= width || float.IsNaN(left))
        {
            return;
        }

        if (left >= 0 && right <= (int)left + 1)
        {
            Share(row, (int)left, (left + right) / 2, rise);
            return;
        }

        float risePerColumn = rise / (right - left);
        row[0] += float.MaxNative(0, -left) * risePerColumn;
        for (int x = (int)Math.Max(0, left); x < width && x < right; x++)
        {
            float from = float.MaxNative(x, left);
            float to = float.MinNative(x + 1, right);
            Share(row, x, (from + to) / 2, (to - from) * risePerColumn);
        }

        static void Share(Span<float> row, int x, float middle, float rise)
        {
            row[x] += rise * (x + 1 - middle);
            row[x + 1] += rise * (middle - x);
        }
    }
}
