namespace GeoSarReg.Terrain;

/// <summary>
/// The grid of poses that <see cref="BoundaryFit"/> tries. A pose leads from nominal pixels to the image's square ones.
/// </summary>
/// <param name="ToFrame">From nominal pixels, whose origin is where the image's centre is expected.</param>
/// <param name="Area">The part of the frame that the image may cover.</param>
/// <param name="Reach">How far to shift either way, in pixels.</param>
/// <param name="Turn">The middle of the rotations and how far they reach, in radians.</param>
/// <param name="LogScale">The same for the logarithm of the scale.</param>
internal sealed record BoundarySearch(
    AffineTransform ToFrame,
    Box Area,
    Point2 Reach,
    (double Middle, double Reach) Turn,
    (double Middle, double Reach) LogScale,
    bool[] Mirrors
)
{
    /// <summary>
    /// How far georeferencing may be turned or scaled, and how far a stated pixel size may be off, as logarithms.
    /// </summary>
    private const double PriorSlack = 0.04;
    private const double SizeSlack = 0.2;

    /// <summary>Near the georeferencing if there is any, and else wherever the hints allow.</summary>
    public static BoundarySearch Of(MatchFrame frame) =>
        frame.Prior is { } prior ? Near(prior, frame) : Anywhere(frame);

    private static BoundarySearch Near(Transform prior, MatchFrame frame)
    {
        double radius = frame.Hints.SearchRadius;
        var square = frame.ToSquare.Cover(frame.Pixels);
        var linear = frame.ToSquare.Inverse().Then(prior).Linearise(square.Centre, square.Width / 3);
        var toFrame = AffineTransform.Translation(square.Centre).Then(linear);
        return new(
            toFrame,
            prior.Cover(frame.Pixels.Grow(radius)),
            new(radius, radius),
            (0, PriorSlack),
            (0, PriorSlack),
            [false]
        );
    }

    private static BoundarySearch Anywhere(MatchFrame frame)
    {
        double size = frame.PixelSize
            ?? throw new InputException(
                $"'{frame.Input.Name}' has no georeferencing to tell its scale on the map; give --pixel-size in metres"
            );
        var (from, to) = Hints.Rotation(frame.Hints.Rotation) ?? (-Math.PI, Math.PI);
        var (least, most) = Hints.Scales(frame.Hints.ScaleRange) ?? (Math.Exp(-SizeSlack), Math.Exp(SizeSlack));

        // The image's centre keeps off the map's rim, so that the two overlap.
        var image = frame.ToSquare.Cover(frame.Pixels);
        double shortestSide = Math.Min(
            Math.Min(image.Width, image.Height) * size,
            Math.Min(frame.Extent.Width, frame.Extent.Height)
        );
        var centres = frame.Near is null ? frame.Extent.Grow(-shortestSide / 3) : frame.Centres();
        var area = frame.Near is null
            ? frame.Extent
            : centres.Grow(double.Hypot(image.Width, image.Height) / 2 * size * most);
        return new(
            new(size, 0, centres.Centre.X, 0, -size, centres.Centre.Y),
            area,
            new Point2(centres.Width, centres.Height) / (2 * size),
            (-(from + to) / 2, (to - from) / 2),
            (-Math.Log(least * most) / 2, Math.Log(most / least) / 2),
            Hints.Mirrors(frame.Hints.Mirror)
        );
    }
}
