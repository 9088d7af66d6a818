using System.Globalization;
using GeoSarReg.Mapping;

namespace GeoSarReg.Sdk;

/// <summary>Whether the image is a mirror image of the ground, as radar geometry often is.</summary>
public enum Mirroring
{
    Auto,
    Yes,
    No,
}

/// <summary>
/// Reads the options that narrow a search, as every matching method takes them. Each gives null for an option that was
/// not given.
/// </summary>
public static class Hints
{
    /// <summary>How far a single stated direction may be off, in degrees.</summary>
    private const double TurnTolerance = 10;

    /// <summary><c>--rotation</c>, in radians clockwise.</summary>
    public static (double Least, double Most)? Rotation(string? text) =>
        Numbers(text) switch
        {
            null => null,
            [var only] => (
                double.DegreesToRadians(only - TurnTolerance),
                double.DegreesToRadians(only + TurnTolerance)
            ),
            [var least, var most] when Math.Abs(most - least) <= 360 => (
                double.DegreesToRadians(least),
                double.DegreesToRadians(most < least ? most + 360 : most)
            ),
            _ => throw new InputException(
                $"--rotation must be an angle in degrees or a range such as -20,20, not '{text}'"
            ),
        };

    /// <summary><c>--scale-range</c>.</summary>
    public static (double Least, double Most)? Scales(string? text) =>
        Numbers(text) switch
        {
            null => null,
            [> 0 and var least, var most] when least <= most && most <= 20 * least => (least, most),
            _ => throw new InputException(
                $"--scale-range must be two rising factors at most 20 times apart, such as 0.9,1.1, not '{text}'"
            ),
        };

    /// <summary><c>--near</c>.</summary>
    public static (Point2 LonLat, double Metres)? Near(string? text) =>
        Numbers(text) switch
        {
            null => null,
            [>= -360 and <= 360 and var longitude, >= -90 and <= 90 and var latitude, > 0 and var radius] => (
                new(longitude, latitude),
                radius
            ),
            _ => throw new InputException(
                $"--near must be longitude, latitude and a radius in metres, such as 4.48,51.9,5000, not '{text}'"
            ),
        };

    /// <summary><c>--mirror</c>, as the cases to try.</summary>
    public static bool[] Mirrors(Mirroring mirror) =>
        mirror == Mirroring.Auto ? [false, true] : [mirror == Mirroring.Yes];

    /// <summary>Empty when any part is not a number.</summary>
    private static double[]? Numbers(string? text)
    {
        double[]? numbers = text
            ?.Split(',')
            .Select(part =>
                double.TryParse(part, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
                    ? value
                    : double.NaN
            )
            .ToArray();
        return numbers is null || numbers.All(double.IsFinite) ? numbers : [];
    }
}
