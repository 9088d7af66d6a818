using System.Text.Json;

namespace GeoSarReg.Radar.Tests;

/// <summary>
/// An aircraft that climbs along a straight line, 6 km up, and the geometry file of its slant-range image.
/// </summary>
internal sealed record Flight(string Side)
{
    private const double NearRange = 8000,
        RangeSpacing = 6,
        LineInterval = 0.04;

    private static readonly Point3 Start = GrdScene.Ecef(new(-70, -33), 6000),
        Velocity = (GrdScene.Ecef(new(-70, -32.9), 6150) - Start).Unit() * 200;

    public string Json =>
        JsonSerializer.Serialize(
            new
            {
                version = 1,
                look_side = Side,
                near_range_m = NearRange,
                slant_range_spacing_m = RangeSpacing,
                first_line_time_s = 100,
                line_interval_s = LineInterval,
                orbit_ecef = new
                {
                    time_s = Times.Select(time => 100 + time),
                    position_m = Times.Select(time => Numbers(Start + Velocity * time)),
                    velocity_m_s = Times.Select(_ => Numbers(Velocity)),
                },
            },
            Indented
        );

    private static JsonSerializerOptions Indented { get; } = new() { WriteIndented = true };

    private static double[] Times => [-10, 5, 20];

    public static Point2 Pixel(Point3 target)
    {
        double time = (target - Start).Dot(Velocity) / Velocity.Dot(Velocity);
        return new(
            ((target - Start - Velocity * time).Length - NearRange) / RangeSpacing + 0.5,
            time / LineInterval + 0.5
        );
    }

    /// <summary>A square grid in degrees over the start of the swath.</summary>
    public Georeferencing Grid(int side, double metres)
    {
        double step = metres / 100_000;
        return new()
        {
            GeoTransform = new(
                step,
                0,
                -70 + (Side == "right" ? 0.066 : -0.066) - step * side / 2,
                0,
                -step,
                -32.993 + step * side / 2
            ),
            Crs = Crs.Wgs84,
        };
    }

    private static double[] Numbers(Point3 vector) => [vector.X, vector.Y, vector.Z];
}
