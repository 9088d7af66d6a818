namespace GeoSarReg.ImageMatching.Blocks;

/// <summary>One image of a block.</summary>
/// <param name="Stated">From its pixels to the block's frame, by its own georeferencing.</param>
internal sealed record Scene(string Name, ImageFile Image, Transform Stated)
{
    /// <summary>Its own georeferencing, where <see cref="Stated"/> has the bends that a map showed.</summary>
    public Transform Initial { get; init; } = Stated;

    /// <summary>What a map confirms of it, if it was matched to one.</summary>
    public ErrorMap? OnMap { get; init; }

    public Box Pixels => new(0, 0, Image.Width, Image.Height);

    /// <summary>In units of the frame.</summary>
    public double PixelSize { get; } = Stated.Linearise(new(Image.Width / 2.0, Image.Height / 2.0)).Scale;

    /// <summary>From the frame to coordinates that are about ±1 at the scene's rim.</summary>
    public AffineTransform Normalisation { get; } = Normalising(Stated.Cover(new(0, 0, Image.Width, Image.Height)));

    private static AffineTransform Normalising(Box box) =>
        AffineTransform.Translation(-box.Centre).Then(AffineTransform.Scaling(2 / Math.Max(box.Width, box.Height)));
}

/// <summary>
/// A pixel of a scene, and either the pixel of another scene or the ground that it was measured to show.
/// </summary>
/// <param name="Other">The other scene's index; null for ground control.</param>
/// <param name="Place">A pixel of the other scene, or a place in the frame.</param>
/// <param name="Weight">The inverse covariance, in pixels of <paramref name="Scene"/>.</param>
internal sealed record Observation(int Scene, Point2 Pixel, int? Other, Point2 Place, Symmetric2 Weight);
