namespace GeoSarReg.Products;

/// <summary>The ground that the report's pictures show, north up.</summary>
internal sealed class View
{
    /// <summary>The longer side of a picture, in pixels.</summary>
    private const int Side = 1000;

    public View(Registration registration)
    {
        var footprint = registration.Footprint();
        var after = registration.Transform.Cover(footprint);
        double down = registration.InPixels ? 1 : -1;

        // An image that claimed no place, or one out of sight, is shown as it came, in the middle.
        ShowsInitial = registration.Initial is { } initial && after.Contains(initial.Apply(footprint.Centre));
        Before = ShowsInitial ? registration.Initial! : AsStored(registration, after.Centre, down);
        Area = after.Grow(Math.Max(after.Width, after.Height) / 25);
        double size = Math.Max(Area.Width, Area.Height) / Side;
        Width = (int)Math.Ceiling(Area.Width / size);
        Height = (int)Math.Ceiling(Area.Height / size);
        ToFrame = new(size, 0, Area.MinX, 0, down * size, registration.InPixels ? Area.MinY : Area.MaxY);
    }

    public Box Area { get; }

    public int Width { get; }

    public int Height { get; }

    /// <summary>From the picture's pixels to the frame.</summary>
    public AffineTransform ToFrame { get; }

    /// <summary>Where the image is drawn in the picture of before.</summary>
    public Transform Before { get; }

    /// <summary>Whether <see cref="Before"/> is the image's own georeferencing.</summary>
    public bool ShowsInitial { get; }

    /// <summary>The image upright at its own pixel size, around a point of the frame.</summary>
    private static AffineTransform AsStored(Registration registration, Point2 centre, double down)
    {
        var toOrigin = AffineTransform.Translation(-registration.Footprint().Centre);
        var scaling = AffineTransform.Scaling(registration.PixelSize(), down * registration.PixelSize());
        return toOrigin.Then(scaling).Then(AffineTransform.Translation(centre));
    }
}
