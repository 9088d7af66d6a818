using GeoSarReg.Gdal;
using GeoSarReg.Mapping;

namespace GeoSarReg.Sdk;

/// <summary>
/// The coordinate side of a match, the same for every method: the metric frame, where the image is expected in it, and
/// what the user's hints allow.
/// </summary>
public sealed class MatchFrame
{
    /// <summary>A search copes by itself with pixels that are less oblong than this.</summary>
    private const double LeastAnisotropy = 1.08;

    /// <summary>
    /// Hints are rough, so a placement may leave their ranges by this factor, and by this many radians.
    /// </summary>
    private const double ScaleSlack = 1.12,
        RotationSlack = 0.12;

    /// <summary>A stated pixel size may be off by this factor.</summary>
    private const double SizeTolerance = 1.25;

    /// <summary>A raster reference's pixel size, where nothing else is known, may be off by this one.</summary>
    private const double UnknownSizeTolerance = 2;

    private readonly IToolContext context;
    private readonly AffineTransform? claimedPixel;
    private readonly Lazy<(Transform ToSquare, double? Size)> square;

    /// <param name="needsPrior">
    /// False for a method that can do without georeferencing which cannot be related to the reference's, and then
    /// searches everywhere.
    /// </param>
    /// <exception cref="InputException">
    /// A hint is malformed, or a coordinate system is missing on one side only.
    /// </exception>
    public MatchFrame(
        Raster input,
        ReferenceSheet reference,
        SearchHints hints,
        IToolContext context,
        bool needsPrior = true
    )
    {
        hints.Check();
        Input = input;
        Reference = reference;
        Hints = hints;
        this.context = context;
        square = new(SquarePixels);

        var own = input.Layout.Georeferencing with { Crs = input.Layout.Georeferencing.Crs ?? hints.InputCrs };
        var initial = hints.Initial is null ? null : new InitialFile(hints.Initial.Path, input, reference, context);
        string? mismatch = own.IsPlaced ? Mismatch(own.Crs) : null;
        if (mismatch is not null && !hints.IgnoreGeoreferencing && initial is null)
        {
            if (needsPrior)
            {
                throw new InputException(mismatch);
            }

            context.Inform($"the whole reference is searched, since {mismatch}");
        }

        if (hints.Near is not null && reference.Crs is null)
        {
            throw new InputException(
                $"--near needs a reference with a coordinate system, and '{reference.Data.Name}' has none; "
                    + "give it with --reference-crs"
            );
        }

        var claim = mismatch is null ? Placement.FromGeoreferencing(own, input.Describe()) : null;
        bool isUsed = claim is not null && !hints.IgnoreGeoreferencing;
        Crs = reference.Crs?.MetricFrameAt(Anchor(isUsed ? claim : null, initial));
        SheetToFrame = reference.Crs?.To(Crs!, reference.Extent) ?? AffineTransform.Identity;
        ReferenceToFrame = reference.PixelsTo(Crs);
        Extent = ReferenceToFrame?.Cover(ReferencePixels) ?? SheetToFrame.Cover(reference.Extent);

        double toFrameUnits = (claim?.Frame()?.MetresPerUnit ?? 1) / MetresPerUnit;
        claimedPixel = claim?.Transform.Linearise(Pixels.Centre).Then(AffineTransform.Scaling(toFrameUnits));
        Initial = isUsed ? Placement.FromGeoreferencing(own, claim!.Image, Crs)!.Transform : null;
        if (initial is null)
        {
            Prior = Initial is not null && AgreesWithHints(Initial) ? Initial : null;
        }
        else if (initial.Registration is { } earlier)
        {
            Prior = FromEarlier(earlier);
            IsPriorRefused = earlier.IsRefused;
        }
        else
        {
            InitialPoints = FromPoints(initial.PointsIn(this));
            Prior = InitialPoints.Pose;
        }
    }

    public Raster Input { get; }

    public ReferenceSheet Reference { get; }

    public SearchHints Hints { get; }

    /// <summary>The metric frame; null when the reference has no coordinate system.</summary>
    public Crs? Crs { get; }

    public double MetresPerUnit => Crs?.MetresPerUnit ?? 1;

    /// <summary>The whole reference, in the frame.</summary>
    public Box Extent { get; }

    /// <summary>From the reference's own coordinates to the frame.</summary>
    public Transform SheetToFrame { get; }

    /// <summary>From a raster reference's pixels to the frame; null for a map.</summary>
    public Transform? ReferenceToFrame { get; }

    /// <summary>The size of a raster reference's pixels, in frame units.</summary>
    public double? ReferencePixelSize => ReferenceToFrame?.Linearise(ReferencePixels.Centre).Scale;

    /// <summary>The image's pixels.</summary>
    public Box Pixels => new(0, 0, Input.Width, Input.Height);

    /// <summary>
    /// From the image's pixels to the frame, by its georeferencing. Null when it has none, or that is to be ignored.
    /// </summary>
    public Transform? Initial { get; }

    /// <summary>
    /// Where to look first: the pose that <c>--initial</c> fixes, or without that option <see cref="Initial"/>, unless
    /// the hints contradict it.
    /// </summary>
    public Transform? Prior { get; }

    /// <summary>
    /// Whether <see cref="Prior"/> is only the best that an earlier search refused, and so no evidence.
    /// </summary>
    public bool IsPriorRefused { get; }

    /// <summary>Null unless <c>--initial</c> gives points.</summary>
    public InitialPoints? InitialPoints { get; }

    /// <summary>
    /// From the image's pixels to ones of about the same area that are square on the ground, as in slant range they are
    /// not.
    /// </summary>
    public Transform ToSquare => square.Value.ToSquare;

    /// <summary>The nominal size of the square pixels in frame units, if anything says it.</summary>
    public double? PixelSize => InitialScale ?? square.Value.Size;

    /// <summary>
    /// The box in the frame that holds the image's centre according to <c>--near</c> and <c>--initial</c>; null without
    /// those hints.
    /// </summary>
    public Box? Near =>
        (StatedNear, AroundInitial()) switch
        {
            ({ } stated, { } around) => stated.Intersect(around),
            var (stated, around) => stated ?? around,
        };

    private Box? StatedNear
    {
        get
        {
            if (Sdk.Hints.Near(Hints.Near) is not var (lonLat, metres))
            {
                return null;
            }

            return Box.Around([FromLonLat(lonLat, Crs!)]).Grow(metres / MetresPerUnit);
        }
    }

    /// <summary>The size of the square pixels, if <c>--initial</c> fixes it.</summary>
    private double? InitialScale =>
        InitialPose?.Linearise(Pixels.Centre).Scale / ToSquare.Linearise(Pixels.Centre).Scale;

    private Transform? InitialPose =>
        InitialPoints switch
        {
            { FixTurn: true } => InitialPoints.Poses[0].Transform,
            null when Hints.Initial is not null => Prior,
            _ => null,
        };

    private Box ReferencePixels => new(0, 0, Reference.Data.Raster!.Width, Reference.Data.Raster.Height);

    /// <summary>Where on the reference the image's centre may lie, in a search that has no prior.</summary>
    /// <exception cref="InputException"><c>--near</c> misses the reference.</exception>
    public Box Centres()
    {
        var centres = Near?.Intersect(Extent) ?? Extent;
        if (Near is not null && centres.IsEmpty)
        {
            throw new InputException(
                $"'{Reference.Data.Name}' has nothing within the circle of --near; check it, and that "
                    + "longitude comes first"
            );
        }

        return centres;
    }

    /// <summary>The option that a placement contradicts, with its dashes; null if it obeys them all.</summary>
    /// <param name="slackPixels">How far the placement itself may be off.</param>
    public string? Contradicted(Transform placement, double slackPixels = 0)
    {
        var local = placement.Linearise(Pixels.Centre, Math.Min(Pixels.Width, Pixels.Height) / 4);
        var (rotation, mirrored) = Placement.Orientation(local, Reference.InPixels);
        if (!Sdk.Hints.Mirrors(Hints.Mirror).Contains(mirrored))
        {
            return "--mirror";
        }

        if (
            Sdk.Hints.Rotation(Hints.Rotation) is var (from, to)
            && Math.Abs(Math.IEEERemainder(rotation - (from + to) / 2, Math.Tau)) > (to - from) / 2 + RotationSlack
        )
        {
            return "--rotation";
        }

        if (Sdk.Hints.Scales(Hints.ScaleRange) is var (least, most))
        {
            double factor = local.Scale / (square.Value.Size ?? ReferencePixelSize ?? local.Scale);
            if (factor < least / ScaleSlack || factor > most * ScaleSlack)
            {
                return "--scale-range";
            }
        }

        // A search places the middle of the data, which need not be the middle of the file.
        double slack = (slackPixels + Math.Max(Pixels.Width, Pixels.Height) / 4) * local.Scale;
        if (StatedNear is { } near && !near.Grow(slack).Contains(local.Apply(Pixels.Centre)))
        {
            return "--near";
        }

        return ObeysInitial(placement, slack, slackPixels) ? null : "--initial";
    }

    /// <summary>A placement in this frame as a registration, for the method to add what it knows.</summary>
    public Registration Describe(Transform transform) =>
        new()
        {
            Image = Input.Describe(),
            Reference = Reference.Data.Files.Count > 0 ? Reference.Data.Name : null,
            Transform = transform,
            Crs = Crs?.Wkt,
            ReferenceCrs = Crs is null || Reference.Crs!.IsSameAs(Crs) ? null : Reference.Crs.Wkt,
            InPixels = Reference.InPixels,
            Initial = Initial,
            Command = context.CommandLine,
        };

    private static Point2 FromLonLat(Point2 lonLat, Crs target) =>
        Crs.Wgs84.To(target, Box.Around([lonLat])).Apply(lonLat);

    /// <summary>Why the image's coordinates cannot be related to the reference's; null if they can.</summary>
    private string? Mismatch(Crs? imageCrs)
    {
        string name = Reference.Data.Name;
        if (Reference.InPixels)
        {
            return $"the reference '{name}' has no georeferencing; give one that has, or add "
                + "--ignore-georeferencing to register in its pixels";
        }

        return (imageCrs, Reference.Crs) switch
        {
            (null, not null) =>
                $"'{Input.Name}' has coordinates but no coordinate system; give it with --input-crs, or add "
                    + "--ignore-georeferencing",
            (not null, null) => $"the reference '{name}' has no coordinate system; give it with --reference-crs",
            _ => null,
        };
    }

    /// <summary>
    /// The place, in the reference's coordinates, around which the frame should be true to scale: where the image is
    /// expected, else the middle.
    /// </summary>
    private Point2 Anchor(Registration? claim, InitialFile? initial)
    {
        var expected = Point2.Undefined;
        if (Sdk.Hints.Near(Hints.Near) is var (lonLat, _))
        {
            expected = FromLonLat(lonLat, Reference.Crs!);
        }
        else if (initial is not null)
        {
            expected = initial.Place;
        }
        else if (claim is not null)
        {
            expected = claim.Transform.Then(claim.FrameTo(Reference.Crs)).Apply(Pixels.Centre);
        }

        return Reference.Extent.Contains(expected) ? expected : Reference.Extent.Centre;
    }

    private Transform FromEarlier(Registration earlier)
    {
        var transform = Placement.InFrame(earlier, Crs).Transform;
        if (Contradicted(transform, Hints.SearchRadius) is { } option)
        {
            throw new InputException($"{option} contradicts the registration '{Hints.Initial}'; drop one of them");
        }

        return transform;
    }

    private InitialPoints FromPoints(InitialPoint[] given)
    {
        var points = new InitialPoints(given, this, context);
        points.Obey(pose => Contradicted(pose, points.SloppyRadius));
        if (!points.FixTurn || Reference.InPixels || Hints.PixelSize is not { } stated)
        {
            return points;
        }

        double metres = points.Poses[0].Transform.Linearise(Pixels.Centre).Scale * MetresPerUnit;
        if (Math.Max(stated / metres, metres / stated) > SizeTolerance)
        {
            context.Inform(
                $"The points of '{Hints.Initial}' give pixels of {metres:G3} m, so --pixel-size is not used."
            );
        }

        return points;
    }

    /// <summary>Where <c>--initial</c> lets the image's centre lie.</summary>
    private Box? AroundInitial()
    {
        if (InitialPose is { } pose)
        {
            var poses = InitialPoints?.Poses.Select(each => each.Transform) ?? [pose];
            double radius = InitialPoints?.SloppyRadius ?? Hints.SearchRadius;
            return Box.Around(poses.Select(each => each.Apply(Pixels.Centre))).Grow(radius * InitialScale!.Value);
        }

        if (InitialPoints?.Points[0] is not { } point || (PixelSize ?? ReferencePixelSize) is not { } size)
        {
            return null;
        }

        double most = Sdk.Hints.Scales(Hints.ScaleRange)?.Most
            ?? (PixelSize is null ? UnknownSizeTolerance : SizeTolerance);
        double toCentre = (ToSquare.Apply(point.Pixel) - ToSquare.Apply(Pixels.Centre)).Length;
        return Box.Around([point.Ground]).Grow((toCentre + InitialPoints.SloppyRadius) * size * most);
    }

    /// <param name="slack">How far from its expected place the image's centre may be, in frame units.</param>
    private bool ObeysInitial(Transform placement, double slack, double slackPixels) =>
        InitialPoints?.Allow(placement, slackPixels)
        ?? AroundInitial()?.Grow(slack).Contains(placement.Apply(Pixels.Centre))
        ?? true;

    private bool AgreesWithHints(Transform georeferencing)
    {
        if (Contradicted(georeferencing, Hints.SearchRadius) is { } option)
        {
            context.Inform($"{option} contradicts the georeferencing of '{Input.Name}', which is therefore not used.");
            return false;
        }

        double metres = claimedPixel!.Scale * MetresPerUnit;
        if (Hints.PixelSize is { } stated && Math.Max(stated / metres, metres / stated) > SizeTolerance)
        {
            context.Inform(
                $"The georeferencing of '{Input.Name}' has pixels of {metres:G3} m; --pixel-size applies "
                    + "only if nothing is found near it."
            );
        }

        return true;
    }

    private (Transform ToSquare, double? Size) SquarePixels()
    {
        if (Hints.SlantRange.For(Input, context) is { } toGround)
        {
            double metres = toGround.Linearise(Pixels.Centre).Scale;
            return (
                toGround.Then(AffineTransform.Scaling(1 / metres)),
                Reference.InPixels ? null : metres / MetresPerUnit
            );
        }

        if (Reference.InPixels && Hints.PixelSize is not null)
        {
            context.Inform(
                "--pixel-size is not used, since the reference has no scale in metres; --scale-range gives "
                    + "the size in its pixels."
            );
        }

        double? size = Reference.InPixels ? null : Hints.PixelSize / MetresPerUnit;
        if (claimedPixel is null)
        {
            return (AffineTransform.Identity, size);
        }

        double aspect = double.Hypot(claimedPixel.A, claimedPixel.D) / double.Hypot(claimedPixel.B, claimedPixel.E);
        bool isSquare = Math.Max(aspect, 1 / aspect) < LeastAnisotropy;
        var toSquare = isSquare
            ? AffineTransform.Identity
            : AffineTransform.Scaling(Math.Sqrt(aspect), 1 / Math.Sqrt(aspect));
        return (toSquare, size ?? claimedPixel.Scale);
    }
}
