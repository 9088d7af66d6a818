using static System.FormattableString;

namespace GeoSarReg.Sensors.Tests;

/// <summary>
/// A satellite on a circle, whose geometry is in closed form and shares no code with the sensor models. Times are
/// seconds from the first line.
/// </summary>
internal sealed record Pass(bool LooksRight = true)
{
    public const double Ground = 300,
        NearRange = 850_000,
        LineInterval = 1e-3,
        RangeSpacing = 4,
        SpeedOfLight = 299_792_458;

    /// <summary>Slant range is a quadratic of ground range, in which columns are this far apart.</summary>
    public const double GroundSpacing = 8;

    private const double Radius = 7_071_000,
        Turning = 1.06e-3;

    private static readonly Point3 Zenith = new Point3(0.66, 0.06, 0.74).Unit(),
        Ahead = Zenith.Cross(new(0.1, 1, 0.3)).Unit();

    public static double[] GroundToSlant => [NearRange, 0.52, 5e-7];

    /// <summary>The first line's time. The scene crosses midnight.</summary>
    public static DateTime Start { get; } = new(2020, 12, 31, 23, 59, 59, 990);

    public static double[] Times => [-25, -15, -5, 5, 15, 25];

    public string Side => LooksRight ? "right" : "left";

    public static Point3 Position(double time) =>
        (Zenith * Math.Cos(Turning * time) + Ahead * Math.Sin(Turning * time)) * Radius;

    public static Point3 Velocity(double time) => Position(time + Math.PI / 2 / Turning) * Turning;

    /// <summary>The first terms of the path's Taylor series, for one axis.</summary>
    public static double[] Series(Func<Point3, double> axis) =>
        [
            .. Enumerable
                .Range(0, 6)
                .Select(k =>
                    axis(Position(k * Math.PI / 2 / Turning))
                    * Math.Pow(Turning, k)
                    / Enumerable.Range(1, k).Aggregate(1.0, (a, b) => a * b)
                ),
        ];

    public static string Utc(double time, string format = "yyyy-MM-ddTHH:mm:ss.ffffff") =>
        Start
            .AddTicks((long)Math.Round(time * 1e7))
            .ToString(format, System.Globalization.CultureInfo.InvariantCulture);

    public static string Words(params IEnumerable<double> numbers) =>
        string.Join(' ', numbers.Select(number => Invariant($"{number:R}")));

    public static double SlantRange(double column, bool inGroundRange) =>
        inGroundRange
            ? GroundToSlant.Select((term, k) => term * Math.Pow(column * GroundSpacing, k)).Sum()
            : NearRange + column * RangeSpacing;

    public static (Point2 LonLat, double Height) Geodetic(Point3 position) =>
        Ellipsoid.Place(position) is var (up, height) ? (Ellipsoid.LonLat(up), height) : default;

    /// <summary>The ground that is abeam at a time and a slant range, by halving the look angle.</summary>
    public Point3 Target(double time, double range, double height = Ground)
    {
        var (sensor, side) = (Position(time), Ahead.Cross(Zenith) * (LooksRight ? 1 : -1));
        var (low, high) = (0.1, 1.1);
        for (int round = 0; round < 50; round++)
        {
            double middle = (low + high) / 2;
            (low, high) = Geodetic(At(middle)).Height < height ? (middle, high) : (low, middle);
        }

        return At(low);

        Point3 At(double angle) => sensor + (side * Math.Sin(angle) - sensor.Unit() * Math.Cos(angle)) * range;
    }

    /// <summary>What a pixel position shows in an image that has early and near first.</summary>
    public Point3 Shown(Point2 pixel, bool inGroundRange = false, double height = Ground) =>
        Target((pixel.Y - 0.5) * LineInterval, SlantRange(pixel.X - 0.5, inGroundRange), height);
}
