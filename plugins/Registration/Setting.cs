namespace GeoSarReg.Registering;

/// <summary>
/// The coordinate side of a registration: the frame, what the image's georeferencing claims, and the reference as a
/// source in that frame.
/// </summary>
internal sealed class Setting
{
    private readonly MatchOptions options;
    private readonly IToolContext context;
    private readonly Map? map;
    private readonly Raster? raster;
    private readonly Transform? rasterToFrame;
    private bool told;

    /// <exception cref="InputException">
    /// A coordinate system is missing on one side only, or the map is empty.
    /// </exception>
    public Setting(MatchOptions options, IToolContext context)
    {
        (this.options, this.context, raster) = (options, context, options.Reference.Raster);
        var placed = raster is null
            ? null
            : raster.Layout.Georeferencing with
            {
                Crs = raster.Layout.Georeferencing.Crs ?? options.ReferenceCrs,
            };
        map = raster is null ? new(options.Reference.Vector!, options.Layer, options.ReferenceCrs) : null;
        InPixels = placed is { IsPlaced: false };
        ReferenceCrs = InPixels ? null : map?.Crs ?? placed?.Crs;

        var own = options.Input.Layout.Georeferencing with
        {
            Crs = options.Input.Layout.Georeferencing.Crs ?? options.InputCrs,
        };
        bool usable = own.IsPlaced && !options.IgnoreGeoreferencing;
        if (usable && own.Crs is null != ReferenceCrs is null)
        {
            throw new InputException(
                InPixels
                    ? $"the reference '{options.Reference.Name}' has no georeferencing; give one that has, or "
                        + "add --ignore-georeferencing to register in its pixels"
                : own.Crs is null
                    ? $"'{options.Input.Name}' has coordinates but no coordinate system; give it with "
                        + "--input-crs, or add --ignore-georeferencing"
                : $"the reference '{options.Reference.Name}' has no coordinate system; give it with --reference-crs"
            );
        }

        var claim =
            own.IsPlaced && own.Crs is null == ReferenceCrs is null && !InPixels
                ? Placement.FromGeoreferencing(own, options.Input.Describe())
                : null;
        var sheet = map?.Extent
            ?? Box.Around(
                placed!.GeoTransform is { } geoTransform
                    ? new Box(0, 0, raster!.Width, raster.Height).Grid(2).Select(geoTransform.Apply)
                    : placed.ControlPoints.Select(point => point.Ground)
            );
        Frame = ReferenceCrs?.MetricFrameAt(Anchor(usable ? claim : null, sheet));
        rasterToFrame =
            raster is null ? null
            : InPixels ? AffineTransform.Identity
            : Placement.FromGeoreferencing(placed!, raster.Describe(), Frame)!.Transform;
        SheetToFrame = ReferenceCrs?.To(Frame!, sheet) ?? AffineTransform.Identity;
        (Sheet, Extent) = (
            sheet,
            rasterToFrame?.Cover(new(0, 0, raster!.Width, raster.Height)) ?? SheetToFrame.Cover(sheet)
        );
        Prior = usable && claim is not null ? Placement.FromGeoreferencing(own, claim.Image, Frame)!.Transform : null;
        ClaimedShape = claim
            ?.Transform.Linearise(Pixels.Centre)
            .Then(AffineTransform.Scaling((claim.Frame()?.MetresPerUnit ?? 1) / MetresPerUnit));
    }

    /// <summary>The metric frame; null when the reference has no coordinate system.</summary>
    public Crs? Frame { get; }

    public Crs? ReferenceCrs { get; }

    /// <summary>Whether the frame is the pixel grid of a plain image.</summary>
    public bool InPixels { get; }

    public double MetresPerUnit => Frame?.MetresPerUnit ?? 1;

    /// <summary>The whole reference, in the frame.</summary>
    public Box Extent { get; }

    /// <summary>
    /// From the image's pixels to the frame, by its georeferencing. Null when it has none, or that is to be ignored.
    /// </summary>
    public Transform? Prior { get; }

    /// <summary>
    /// The size and shape of a pixel by the image's georeferencing, even if that is ignored, in frame units.
    /// </summary>
    public AffineTransform? ClaimedShape { get; }

    /// <summary>The image's pixels.</summary>
    public Box Pixels => new(0, 0, options.Input.Width, options.Input.Height);

    /// <summary>The size of a raster reference's pixels, in frame units.</summary>
    public double? ReferencePixelSize => rasterToFrame?.Linearise(new(raster!.Width / 2.0, raster.Height / 2.0)).Scale;

    private Box Sheet { get; }

    private Transform SheetToFrame { get; }

    /// <summary>Loads the part of the reference in an area of the frame. Null when nothing is there.</summary>
    public Source? Load(Box area)
    {
        area = area.Intersect(Extent);
        if (area.IsEmpty)
        {
            return null;
        }

        if (map is null)
        {
            return RasterSource.Of(raster!, rasterToFrame!, area, context);
        }

        var features = map.Read(Frame, area == Extent ? null : area, told ? context.Trace : context.Inform);
        told |= features.Count > 0;
        return features.Count == 0
            ? null
            : DenseMapSource.IfNeeded(
                new(features, area, Sheet, SheetToFrame.Inverse(), MetresPerUnit),
                context.Scheduler
            );
    }

    /// <summary>
    /// The place, in the reference's coordinates, around which the frame should be true to scale: where the image is
    /// expected, else the middle.
    /// </summary>
    private Point2 Anchor(Registration? claim, Box sheet)
    {
        var expected = options.NearCircle() is var (lonLat, _)
            ? Crs.Wgs84.To(ReferenceCrs!, Box.Around([lonLat])).Apply(lonLat)
            : claim?.Transform.Then(claim.FrameTo(ReferenceCrs)).Apply(claim.Footprint().Centre) ?? Point2.Undefined;
        return sheet.Contains(expected) ? expected : sheet.Centre;
    }
}
