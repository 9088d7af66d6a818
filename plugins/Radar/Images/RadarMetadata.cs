using System.Globalization;

namespace GeoSarReg.Radar;

/// <summary>
/// The metadata items in which a raster carries its sensor model and its radiometry from tool to tool.
/// </summary>
/// <remarks>
/// Other programs keep metadata but move control points, so three of those are noted as anchors. Where they are found
/// later tells how the image has been cut or reduced since.
/// </remarks>
internal static class RadarMetadata
{
    private const string GeometryKey = "SAR_GEOMETRY",
        AnchorsKey = "SAR_GEOMETRY_ANCHORS",
        RadiometryKey = "SAR_RADIOMETRY";

    private const double AnchorTolerance = 0.01;

    public static RasterLayout WithSensor(RasterLayout layout, SensorModel sensor) =>
        layout with
        {
            Metadata = new Dictionary<string, string>(layout.Metadata)
            {
                [GeometryKey] = sensor.ToJson(),
                [AnchorsKey] = string.Join(
                    ' ',
                    Anchors(layout).Select(point => FormattableString.Invariant($"{point.X} {point.Y}"))
                ),
            },
        };

    public static Dictionary<string, string> WithoutSensor(IReadOnlyDictionary<string, string> metadata) =>
        SlantRangeMetadata.Removed(metadata).Where(item => item.Key is not (GeometryKey or AnchorsKey)).ToDictionary();

    public static RasterLayout WithRadiometry(RasterLayout layout, Radiometry radiometry) =>
        radiometry == Radiometry.None
            ? layout
            : layout with
            {
                Metadata = new Dictionary<string, string>(layout.Metadata) { [RadiometryKey] = Names.Of(radiometry) },
            };

    public static Radiometry RadiometryOf(Raster raster)
    {
        if (!raster.Layout.Metadata.TryGetValue(RadiometryKey, out string? text))
        {
            return Radiometry.None;
        }

        return Enum.TryParse(text, ignoreCase: true, out Radiometry radiometry) && Enum.IsDefined(radiometry)
            ? radiometry
            : throw new InputException(
                $"'{raster.Name}' has {RadiometryKey}={text}, which is not beta0, sigma0 or gamma0; correct it"
            );
    }

    /// <exception cref="InputException">
    /// The raster has none, or its pixels are no longer those of the model.
    /// </exception>
    public static SensorModel SensorOf(Raster raster)
    {
        var metadata = raster.Layout.Metadata;
        if (raster.Layout.Georeferencing is { GeoTransform: not null, Crs: not null })
        {
            throw new InputException(
                $"'{raster.Name}' is already on a map grid and has no sensor model; "
                    + "give the image in radar geometry: a GRD product, or what calibrate makes of one"
            );
        }

        if (!metadata.TryGetValue(GeometryKey, out string? json))
        {
            throw new InputException(
                $"'{raster.Name}' has no sensor model; give a GRD product or what calibrate makes of one, "
                    + "or describe a slant-range image with --geometry"
            );
        }

        var sensor = GeometryFile.Parse(json, $"the {GeometryKey} of '{raster.Name}'");
        if (!metadata.TryGetValue(AnchorsKey, out string? anchors))
        {
            return sensor;
        }

        var moved = Movement(ParseAnchors(anchors), Anchors(raster.Layout))
            ?? throw new InputException(
                $"'{raster.Name}' has been warped or has lost its control points since it was calibrated, "
                    + "so its sensor model no longer holds; start from the output of calibrate"
            );
        return sensor.Moved(new(moved.A, moved.E), new(moved.C, moved.F));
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

    private static Point2[] ParseAnchors(string text) =>
        [
            .. text.Split(' ')
                .Select(word =>
                    double.TryParse(word, CultureInfo.InvariantCulture, out double number) ? number : double.NaN
                )
                .Chunk(2)
                .Select(pair => new Point2(pair[0], pair[^1])),
        ];

    private static Point2[] Anchors(RasterLayout layout) =>
        layout.Georeferencing.ControlPoints is [var first, var second, .., var last]
            ? [first.Pixel, second.Pixel, last.Pixel]
            : [];
}
