using System.Globalization;
using GeoSarReg.Gdal;
using GeoSarReg.Mapping;

namespace GeoSarReg.Sdk;

/// <summary>
/// An image's sensor model and the height of its ground, and the metadata in which a raster carries them from tool to
/// tool.
/// </summary>
/// <remarks>
/// Other programs keep metadata but move control points, so three of those are noted as anchors. Where they are found
/// later tells how the image has been cut or reduced since.
/// </remarks>
/// <param name="MeanHeight">In metres above the ellipsoid; null if nothing says it.</param>
public sealed record SensorGeometry(ISensorModel Model, double? MeanHeight)
{
    private const string ModelKey = "SAR_GEOMETRY",
        AnchorsKey = "SAR_GEOMETRY_ANCHORS",
        HeightKey = "SAR_MEAN_HEIGHT";

    private const string UnknownHeight = "unknown";
    private const double AnchorTolerance = 0.01;

    /// <summary>The height at which the image is placed where there is no DEM.</summary>
    public double Level => MeanHeight ?? 0;

    /// <summary>
    /// Whether the model places the image even without a DEM, since no control points follow the terrain better.
    /// </summary>
    public bool PlacesImage { get; init; } = true;

    /// <summary>Whether <see cref="Of"/> would find a model. Nothing is read or checked.</summary>
    public static bool IsIn(Raster raster) =>
        raster.Layout.Georeferencing is not { GeoTransform: not null, Crs: not null } and var own
        && (raster.Layout.Metadata.ContainsKey(ModelKey) || own.Rpc is not null || own.Geolocation is not null);

    /// <summary>Whether <see cref="Of"/> would find a model that <see cref="PlacesImage"/>.</summary>
    public static bool Places(Raster raster) =>
        IsIn(raster) && (raster.Layout.Georeferencing.IsPlacedByModel || raster.Layout.Metadata.ContainsKey(HeightKey));

    /// <summary>The model in a raster's metadata, or else its RPCs, or else its geolocation arrays.</summary>
    /// <exception cref="InputException">
    /// The raster has none, or its pixels are no longer those of the model.
    /// </exception>
    public static SensorGeometry Of(Raster raster)
    {
        var (own, metadata) = (raster.Layout.Georeferencing, raster.Layout.Metadata);
        if (!IsIn(raster))
        {
            throw new InputException(
                own is { GeoTransform: not null, Crs: not null }
                    ? $"'{raster.Name}' is already on a map grid and has no sensor model; give the image in "
                        + "radar geometry: a product, or what calibrate makes of one"
                    : $"'{raster.Name}' has no sensor model; give a product or what calibrate makes of one, "
                        + "or a raster with RPCs, or describe a slant-range image with --geometry"
            );
        }

        SensorGeometry found =
            metadata.TryGetValue(ModelKey, out string? json) ? new(Recorded(raster, json), RecordedHeight(raster))
            : own.Rpc is { } rpc ? new(rpc, rpc.Height.Offset)
            : new(own.Geolocation!.Load(), null);
        return found with { PlacesImage = Places(raster) };
    }

    /// <summary>The metadata of an image that is no longer in its sensor's geometry.</summary>
    public static Dictionary<string, string> Removed(IReadOnlyDictionary<string, string> metadata) =>
        SlantRangeMetadata
            .Removed(metadata)
            .Where(item => item.Key is not (ModelKey or AnchorsKey or HeightKey))
            .ToDictionary();

    /// <summary>Records the geometry in a layout, which should have control points to anchor it.</summary>
    public RasterLayout AddTo(RasterLayout layout)
    {
        var metadata = new Dictionary<string, string>(layout.Metadata)
        {
            [ModelKey] = SensorModelJson.Write(Model),
            [AnchorsKey] = string.Join(
                ' ',
                Anchors(layout).Select(point => FormattableString.Invariant($"{point.X} {point.Y}"))
            ),
        };
        if (PlacesImage)
        {
            metadata[HeightKey] = MeanHeight?.ToString("R", CultureInfo.InvariantCulture) ?? UnknownHeight;
        }

        return layout with
        {
            Metadata = metadata,
        };
    }

    /// <summary>
    /// Tells the user that the ground is taken to be level, and how far that moves ground that is not.
    /// </summary>
    /// <param name="advice">How to do better.</param>
    public void WarnOfLevelGround(string name, Box image, string advice, IToolContext context)
    {
        const double Relief = 100;
        if (Model.FollowsTerrain)
        {
            return;
        }

        var place = Model.LonLat(image.Centre, Level);
        double pixels = (Model.PixelOf(place, Level + Relief) - image.Centre).Length;
        double drift = Model.HeightDrift(image.Centre, Level).Length;
        double metres = Relief * Math.Sqrt(Math.Max(0, drift * drift - 1));
        string level = MeanHeight is null
            ? "the ellipsoid, since it states no height"
            : $"its mean height, {Level:F0} m above the ellipsoid";
        context.Warn(
            $"without a DEM, '{name}' is placed at {level}; ground that is {Relief} m higher or lower lies "
                + $"{metres:F0} m ({pixels:F0} px) off, so {advice}"
        );
    }

    private static ISensorModel Recorded(Raster raster, string json)
    {
        ISensorModel model;
        try
        {
            model = SensorModelJson.Read(json);
        }
        catch (InvalidDataException problem)
        {
            throw new InputException(
                $"the {ModelKey} of '{raster.Name}' is no sensor model: {problem.Message}; docs/sensors.md "
                    + "gives the format",
                problem
            );
        }

        if (!raster.Layout.Metadata.TryGetValue(AnchorsKey, out string? anchors))
        {
            return model;
        }

        var moved = Movement(ParseAnchors(anchors), Anchors(raster.Layout))
            ?? throw new InputException(
                $"'{raster.Name}' has been warped or has lost its control points since it was calibrated, "
                    + "so its sensor model no longer holds; start from the product, or from the output of "
                    + "calibrate"
            );
        return model.Moved(moved);
    }

    private static double? RecordedHeight(Raster raster)
    {
        if (raster.Layout.Metadata.TryGetValue(HeightKey, out string? text))
        {
            return Number(text) is var height && double.IsFinite(height) ? height : null;
        }

        return raster.Layout.Georeferencing.ControlPoints.Average(point => (double?)point.Height);
    }

    /// <summary>
    /// The scale and shift along each axis that took the anchors to where they are now; null if none did.
    /// </summary>
    private static AffineTransform? Movement(Point2[] then, Point2[] now)
    {
        if (then.Length != now.Length || now.Length == 0)
        {
            return null;
        }

        Point2 before = then[^1] - then[0],
            after = now[^1] - now[0];
        var moved = AffineTransform
            .Translation(-then[0])
            .Then(AffineTransform.Scaling(after.X / before.X, after.Y / before.Y))
            .Then(AffineTransform.Translation(now[0]));
        bool fits =
            double.IsNormal(moved.Determinant)
            && then.Zip(now).All(pair => (moved.Apply(pair.First) - pair.Second).Length < AnchorTolerance);
        return fits ? moved : null;
    }

    private static double Number(string word) =>
        double.TryParse(word, CultureInfo.InvariantCulture, out double number) ? number : double.NaN;

    private static Point2[] ParseAnchors(string text) =>
        [.. text.Split(' ').Select(Number).Chunk(2).Select(pair => new Point2(pair[0], pair[^1]))];

    private static Point2[] Anchors(RasterLayout layout) =>
        layout.Georeferencing.ControlPoints is [var first, var second, .., var last]
            ? [first.Pixel, second.Pixel, last.Pixel]
            : [];
}
