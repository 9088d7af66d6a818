namespace GeoSarReg.Products;

/// <summary>A picture's grid on the ground, north up.</summary>
internal sealed class View
{
    /// <summary>A picture's longer side, in pixels: enough to fill a window, and few enough to send by mail.</summary>
    private const int LeastSide = 1000,
        MostSide = 2000;

    /// <summary>An area at the image's own resolution, as far as the limits on a picture's side allow.</summary>
    public View(Box area, Registration registration)
    {
        Area = area;
        double length = Math.Max(area.Width, area.Height);
        double wanted = length / registration.PixelSize();
        double side = double.IsFinite(wanted) ? Math.Clamp(wanted, LeastSide, MostSide) : LeastSide;
        double size = length / side;
        Width = Math.Max(1, (int)Math.Ceiling(area.Width / size));
        Height = Math.Max(1, (int)Math.Ceiling(area.Height / size));
        ToFrame = registration.InPixels
            ? new(size, 0, area.MinX, 0, size, area.MinY)
            : new(size, 0, area.MinX, 0, -size, area.MaxY);
    }

    public Box Area { get; }

    public int Width { get; }

    public int Height { get; }

    /// <summary>From the picture's pixels to the frame.</summary>
    public AffineTransform ToFrame { get; }

    /// <summary>The placed image with a margin. The page's maps count in the pixels of this view.</summary>
    public static View OfImage(Registration registration)
    {
        var placed = registration.Transform.Cover(registration.Footprint());
        return new(placed.Grow(Math.Max(placed.Width, placed.Height) / 25), registration);
    }

    /// <summary>A point of the frame as the page's scripts take it: x and y in this view's pixels.</summary>
    public double[] Position(Point2 inFrame)
    {
        var at = ToFrame.ApplyInverse(inFrame);
        return [Math.Round(at.X, 1), Math.Round(at.Y, 1)];
    }

    /// <summary>The same for a line, without the points at which a transform had no answer.</summary>
    public double[][] Line(IEnumerable<Point2> inFrame) => [.. inFrame.Where(point => point.IsFinite).Select(Position)];

    /// <summary>The corners of another view's picture in this one.</summary>
    public double[][] Corners(View other) =>
        Line([other.ToFrame.Apply(default), other.ToFrame.Apply(new(other.Width, other.Height))]);
}
