namespace GeoSarReg.Registering;

/// <summary>One way to look for the image: near its georeferencing, or anywhere on the reference.</summary>
/// <param name="Name">For the list of stages.</param>
internal sealed record SearchRegion(string Name, Pairing Pairing, SearchSpace Space, bool FromPrior)
{
    /// <summary>Georeferencing is rarely turned or scaled by more than this, in radians and as a share.</summary>
    public const double PriorSlack = 0.05;

    /// <summary>A stated pixel size may be 20 % off.</summary>
    private static readonly Interval StatedScales = new(1 / 1.2, 1 / 0.8);

    private static readonly Interval UnknownScales = new(0.5, 2);

    /// <summary>Null when the reference has nothing within reach of where the image claims to be.</summary>
    public static SearchRegion? Nearby(
        ReferenceLoader loader,
        Source image,
        Transform prior,
        double radius,
        string name
    )
    {
        var linear = prior.Linearise(image.Extent.Centre, image.Extent.Width / 3);
        if (loader.Load(prior.Cover(Reach(image.Extent, radius))) is not { } reference)
        {
            return null;
        }

        var overlap = linear.Inverse().Cover(reference.Extent).Grow(radius).Intersect(image.Extent);
        return overlap.IsEmpty ? null : Around(name, new(image, reference, prior, overlap), radius);
    }

    /// <summary>Null, with the reason, when the reference is too large to search or has nothing to search.</summary>
    public static SearchRegion? Anywhere(ReferenceLoader loader, Source image, out string obstacle)
    {
        var frame = loader.Frame;
        string name = frame.Reference.Data.Name;
        double size = frame.PixelSize
            ?? frame.ReferencePixelSize
            ?? throw new InputException(
                $"'{frame.Input.Name}' has no georeferencing to tell its scale on a map; give --pixel-size "
                    + "in metres, to within 20 %"
            );
        obstacle = frame.Hints switch
        {
            { Near: not null } =>
                $"'{name}' has nothing within the circle of --near; check it, and that longitude comes first",
            { Initial: not null } => NothingAtInitial(name),
            _ => $"the map '{name}' has no lines or polygons to match; give one that has",
        };
        var centres = frame.Near?.Intersect(frame.Extent) ?? frame.Extent;
        if (centres.IsEmpty)
        {
            return null;
        }

        var usualScales = frame.PixelSize is null ? UnknownScales : StatedScales;
        var scales = Interval.Of(Hints.Scales(frame.Hints.ScaleRange)) ?? usualScales;
        var turns = Interval.Of(Hints.Rotation(frame.Hints.Rotation)) ?? new(0, Math.Tau);
        var toFrame = new AffineTransform(
            size,
            0,
            centres.Centre.X,
            0,
            frame.Reference.InPixels ? size : -size,
            centres.Centre.Y
        );
        var space = new SearchSpace(
            turns,
            scales,
            Hints.Mirrors(frame.Hints.Mirror),
            toFrame.Inverse().Cover(centres),
            Sides: [56, 88, 128],
            Entrants: 64
        )
        {
            IsBoundedByUser = frame.Near is not null,
        };
        double finestStep = Math.Max(1, (frame.ReferencePixelSize ?? 0) / size);
        if (!Locator.IsFeasible(new(image, image.Extent), finestStep, space))
        {
            obstacle =
                $"'{name}' is too large to search whole for so small an image; narrow it with --near, "
                + "--rotation or --scale-range, and check --pixel-size and that the reference does not cross "
                + "180°";
            return null;
        }

        double reach = double.Hypot(image.Extent.Width, image.Extent.Height) * 0.7 * scales.Most * size;
        if (loader.Load(centres.Grow(reach)) is not { } reference)
        {
            return null;
        }

        return new("search the whole reference", new(image, reference, toFrame, image.Extent), space, FromPrior: false);
    }

    /// <summary>Says that the reference of this name is empty there.</summary>
    public static string NothingAtInitial(string name) =>
        $"'{name}' has nothing where --initial puts the image; check both";

    /// <summary>
    /// The same search near the georeferencing for one patch of the image. Null when either source has nothing there.
    /// </summary>
    public SearchRegion? Part(Box patch, double radius) =>
        Pairing.Image.Part(patch) is { } image
        && Pairing.Reference.Part(Pairing.NominalToFrame.Cover(Reach(patch, radius))) is { } reference
            ? Around(Name, new(image, reference, Pairing.NominalToFrame, image.Extent), radius)
            : null;

    /// <summary>
    /// What a fitted model corrects: the georeferencing, or without one the similarity nearest to the pose that was
    /// found.
    /// </summary>
    public AffineTransform BaseFor(AffineTransform pose) =>
        FromPrior
            ? AffineTransform.Identity
            : AffineTransform
                .Translation(-Pairing.Footprint.Centre)
                .Then(SearchSpace.Orientation(SearchSpace.RotationOf(pose), pose.Determinant < 0))
                .Then(AffineTransform.Scaling(pose.Scale))
                .Then(AffineTransform.Translation(pose.Apply(Pairing.Footprint.Centre)));

    /// <summary>
    /// Where a part of the image may turn out to be. Rotation and scale about its centre add to the offset there.
    /// </summary>
    private static Box Reach(Box part, double radius) =>
        part.Grow(radius + PriorSlack * Math.Max(part.Width, part.Height) + 2 * StructureField.Reach);

    private static SearchRegion Around(string name, Pairing pairing, double radius)
    {
        Interval turns = new(-PriorSlack, PriorSlack),
            scales = new(1 - PriorSlack, 1 + PriorSlack);
        var centres = Box.Around([pairing.Footprint.Centre]).Grow(radius);
        return new(
            name,
            pairing,
            new(turns, scales, [false], centres, Sides: [80, 160], Entrants: 24),
            FromPrior: true
        );
    }
}
