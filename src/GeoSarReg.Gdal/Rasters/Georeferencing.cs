using GeoSarReg.Mapping;

namespace GeoSarReg.Gdal;

/// <summary>A pixel position and its place on the ground.</summary>
public sealed record ControlPoint(Point2 Pixel, Point2 Ground, double Height = 0)
{
    private const int PointsPerSide = 11;

    /// <summary>A grid of points over an image, as a sensor model places them on WGS 84 at one height.</summary>
    public static IReadOnlyList<ControlPoint> Grid(ISensorModel model, Box image, double height) =>
        [
            .. image
                .Grid(PointsPerSide)
                .Select(pixel => new ControlPoint(pixel, model.LonLat(pixel, height), height))
                .Where(point => point.Ground.IsFinite),
        ];
}

/// <summary>
/// Where a file says that its pixels lie: by a geotransform, control points, RPCs or geolocation arrays, or not at all.
/// </summary>
/// <remarks>Of several, the first in that order places the image, as in gdalwarp.</remarks>
public sealed record Georeferencing
{
    private readonly IReadOnlyList<ControlPoint> stated = [];

    /// <summary>
    /// From pixel coordinates to those of <see cref="Crs"/>. It takes precedence over control points.
    /// </summary>
    public AffineTransform? GeoTransform { get; init; }

    /// <summary>
    /// Those that the file states. Where it is placed by RPCs or geolocation arrays, a grid that samples them, so that
    /// whatever takes control points takes those too. Such a grid is never written.
    /// </summary>
    public IReadOnlyList<ControlPoint> ControlPoints
    {
        get => IsPlacedByModel && Image is { } image ? Sampled(image) : stated;
        init => stated = value;
    }

    public Rpc? Rpc { get; init; }

    public GeolocationArrays? Geolocation { get; init; }

    public Crs? Crs { get; init; }

    public bool IsPlaced => GeoTransform is not null || stated.Count > 0 || (IsPlacedByModel && Image is not null);

    /// <summary>Whether only RPCs or geolocation arrays place the image.</summary>
    public bool IsPlacedByModel =>
        GeoTransform is null && stated.Count == 0 && (Rpc is not null || Geolocation is not null);

    /// <summary>The pixels of the file that this was read from, over which a model is sampled.</summary>
    internal Box? Image { get; init; }

    /// <summary>The same ground for an image whose pixels were moved by <paramref name="oldToNew"/>.</summary>
    /// <remarks>
    /// RPCs and geolocation arrays follow a scale and a shift along each axis. After any other change, control points
    /// stand in for them.
    /// </remarks>
    public Georeferencing Moved(Transform oldToNew)
    {
        var alongAxes = oldToNew is AffineTransform { B: 0, D: 0 } affine ? affine : null;
        var points = alongAxes is null ? ControlPoints : stated;
        return this with
        {
            GeoTransform = GeoTransform is null
                ? null
                : oldToNew.Inverse().Then(GeoTransform) as AffineTransform
                    ?? throw new ArgumentException(
                        "A geotransform can only follow an affine change of pixels.",
                        nameof(oldToNew)
                    ),
            ControlPoints = [.. points.Select(point => point with { Pixel = oldToNew.Apply(point.Pixel) })],
            Rpc = alongAxes is null ? null : (Rpc?)Rpc?.Moved(alongAxes),
            Geolocation = alongAxes is null ? null : Geolocation?.Moved(alongAxes),
            Image = Image is { } image ? alongAxes?.Cover(image) : null,
        };
    }

    /// <summary>Null where a geotransform places the image, or neither control points nor RPCs do.</summary>
    public ControlSummary? Summary()
    {
        if (GeoTransform is not null)
        {
            return null;
        }

        if (stated.Count > 0 || Rpc is not { } rpc)
        {
            return ControlSummary.Of([.. stated.Select(point => new Correspondence(point.Pixel, point.Ground))]);
        }

        // The ground that RPCs are made for stays the same in a crop.
        var centre = new Point2(rpc.Longitude.Offset, rpc.Latitude.Offset);
        var places = new Box(-rpc.Longitude.Scale, -rpc.Latitude.Scale, rpc.Longitude.Scale, rpc.Latitude.Scale)
            .Grid(3)
            .Select(offset => centre + offset / 2);
        return ControlSummary.Of([
            .. places.Select(place => new Correspondence(rpc.PixelOf(place, rpc.Height.Offset), place)),
        ]);
    }

    private IReadOnlyList<ControlPoint> Sampled(Box image) =>
        Rpc is not null
            ? ControlPoint.Grid(Rpc, image, Rpc.Height.Offset)
            : ControlPoint.Grid(Geolocation!.Coarse(), image, 0);
}
