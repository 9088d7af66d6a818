using System.Text.Json;
using System.Text.Json.Serialization;

namespace GeoSarReg.Mapping;

/// <summary>
/// The range-Doppler geometry of an image that is focused to zero Doppler: columns are range, and lines are time.
/// </summary>
/// <remarks>
/// Its members are spelt as in the geometry file of docs/sentinel-1.md. Times and ranges refer to the centres of
/// pixels.
/// </remarks>
public sealed class SensorModel : ISensorModel
{
    /// <summary>The version of the JSON that is written.</summary>
    private const int Version = 1;

    private const double SpeedOfLight = 299_792_458;

    private readonly double side;
    private readonly Point2 scale,
        shift;

    /// <exception cref="ArgumentException">The values are not those of an image. The message says why.</exception>
    public SensorModel(
        Orbit orbitEcef,
        string lookSide,
        double firstLineTimeS,
        double lineIntervalS,
        double? nearRangeM = null,
        double? slantRangeSpacingM = null,
        GroundRangeAxis? groundRange = null,
        double? bistaticRangeM = null,
        Point2? pixelScale = null,
        Point2? pixelShift = null
    )
    {
        OrbitEcef = orbitEcef;
        LookSide = lookSide.Trim().ToLowerInvariant();
        (FirstLineTimeS, LineIntervalS) = (firstLineTimeS, lineIntervalS);
        (NearRangeM, SlantRangeSpacingM) = (nearRangeM, slantRangeSpacingM);
        (GroundRange, BistaticRangeM) = (groundRange, bistaticRangeM);
        (PixelScale, PixelShift) = (pixelScale, pixelShift);
        (side, scale, shift) = (LookSide == "right" ? 1 : -1, pixelScale ?? new(1, 1), pixelShift ?? default);
        string? fault =
            LookSide is not ("left" or "right") ? "look_side must be left or right"
            : !double.IsNormal(lineIntervalS) ? "line_interval_s must not be zero"
            : !(firstLineTimeS >= orbitEcef.TimeS[0] && firstLineTimeS <= orbitEcef.TimeS[^1])
                ? "the first line's time is outside the orbit's times"
            : groundRange is null && !(nearRangeM is > 0 and < 1e8 && slantRangeSpacingM is > 0 and < 1e5)
                ? "near_range_m and slant_range_spacing_m must be lengths above zero"
            : !double.IsNormal(scale.X * scale.Y) ? "pixel_scale must not be zero"
            : null;
        if (fault is not null)
        {
            throw new ArgumentException(fault);
        }
    }

    public Orbit OrbitEcef { get; }

    /// <summary>Left or right of the direction of flight.</summary>
    public string LookSide { get; }

    public double FirstLineTimeS { get; }

    public double LineIntervalS { get; }

    public double? NearRangeM { get; }

    public double? SlantRangeSpacingM { get; }

    /// <summary>For a ground-range product, in place of the near range and its spacing.</summary>
    public GroundRangeAxis? GroundRange { get; }

    /// <summary>
    /// Where a processor has corrected for the sensor's travel during the echo at one slant range only, that range. A
    /// target at range r is then abeam (r − this) / c after its line's time.
    /// </summary>
    public double? BistaticRangeM { get; }

    /// <summary>
    /// For an image that was cut or reduced: its pixel position is the product's times this, plus
    /// <see cref="PixelShift"/>.
    /// </summary>
    public Point2? PixelScale { get; }

    public Point2? PixelShift { get; }

    /// <exception cref="InvalidDataException">
    /// The text is not a sensor model that this release can use. The message says why.
    /// </exception>
    public static SensorModel FromJson(string text)
    {
        try
        {
            using var document = JsonDocument.Parse(
                text,
                new() { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip }
            );
            bool isStated = document.RootElement.TryGetProperty("version", out var version);
            if (isStated && !(version.TryGetInt32(out int number) && number == Version))
            {
                throw new InvalidDataException($"this release reads version {Version} only; upgrade GeoSarReg");
            }

            return document.Deserialize(SensorContext.Default.SensorModel)!;
        }
        catch (Exception problem) when (problem is JsonException or ArgumentException or InvalidOperationException)
        {
            throw new InvalidDataException(
                problem
                    .Message.ReplaceLineEndings(" ")
                    .Replace("GeoSarReg.Mapping.", "", StringComparison.Ordinal)
                    .TrimEnd('.'),
                problem
            );
        }
    }

    public string ToJson() =>
        $"{{\"version\":{Version},{JsonSerializer.Serialize(this, SensorContext.Default.SensorModel)[1..]}";

    /// <summary>
    /// The model of an image whose pixel positions are this one's times <paramref name="factor"/>, plus
    /// <paramref name="offset"/>.
    /// </summary>
    public SensorModel Moved(Point2 factor, Point2 offset) =>
        new(
            OrbitEcef,
            LookSide,
            FirstLineTimeS,
            LineIntervalS,
            NearRangeM,
            SlantRangeSpacingM,
            GroundRange,
            BistaticRangeM,
            new(scale.X * factor.X, scale.Y * factor.Y),
            new(shift.X * factor.X + offset.X, shift.Y * factor.Y + offset.Y)
        );

    public ZeroDopplerPlane PlaneAt(double time)
    {
        var (position, velocity, _) = OrbitEcef.StateAt(time);
        var right = velocity.Cross(position).Unit();
        return new(position, right * side, velocity.Cross(right).Unit());
    }

    /// <summary>
    /// When a position is abeam, and where it then is in the plane: metres across, which are negative on the blind
    /// side, and down.
    /// </summary>
    public (double Time, Point2 InPlane) Sight(Point3 position)
    {
        double time = OrbitEcef.ZeroDopplerTime(position, FirstLineTimeS);
        return (time, PlaneAt(time).Project(position));
    }

    /// <summary>The pixel position of a zero-Doppler time and a slant range.</summary>
    public Point2 ToPixel(double time, double range)
    {
        time -= Delay(range);
        double column = GroundRange?.ColumnAt(time, range)
            ?? (range - NearRangeM.GetValueOrDefault()) / SlantRangeSpacingM.GetValueOrDefault();
        return new(
            (column + 0.5) * scale.X + shift.X,
            ((time - FirstLineTimeS) / LineIntervalS + 0.5) * scale.Y + shift.Y
        );
    }

    /// <summary>Where a position shows. Undefined on the blind side and beyond the orbit.</summary>
    public Point2 ToPixel(Point3 position) =>
        Sight(position) is (var time, { X: > 0 } inPlane) ? ToPixel(time, inPlane.Length) : Point2.Undefined;

    /// <summary>The zero-Doppler time and the slant range of a pixel position.</summary>
    public (double Time, double Range) FromPixel(Point2 pixel)
    {
        double column = (pixel.X - shift.X) / scale.X - 0.5,
            time = LineTime(pixel.Y);
        double range = GroundRange?.RangeAt(time, column)
            ?? NearRangeM.GetValueOrDefault() + column * SlantRangeSpacingM.GetValueOrDefault();
        return (time + Delay(range), range);
    }

    /// <summary>The zero-Doppler time of what a line shows at a slant range.</summary>
    public double TimeAt(double line, double range) => LineTime(line) + Delay(range);

    /// <summary>What a pixel position shows if the ground is at this height above the ellipsoid.</summary>
    public Point3 Locate(Point2 pixel, double height) =>
        FromPixel(pixel) is var (time, range) ? PlaneAt(time).AtRange(range, height) : default;

    private double LineTime(double line) => FirstLineTimeS + ((line - shift.Y) / scale.Y - 0.5) * LineIntervalS;

    private double Delay(double range) =>
        BistaticRangeM is { } corrected ? (range - corrected) * (1 / SpeedOfLight) : 0;
}

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    PropertyNameCaseInsensitive = true,
    DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
    AllowTrailingCommas = true,
    ReadCommentHandling = JsonCommentHandling.Skip,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true,
    GenerationMode = JsonSourceGenerationMode.Metadata
)]
[JsonSerializable(typeof(SensorModel))]
internal sealed partial class SensorContext : JsonSerializerContext;
