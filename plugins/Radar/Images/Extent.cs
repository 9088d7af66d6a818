using System.Globalization;

namespace GeoSarReg.Radar;

/// <summary>Reads the options that give a rectangle.</summary>
internal static class Extent
{
    /// <summary><c>--extent</c>; null when it was not given.</summary>
    public static Box? Parse(string? text) =>
        Numbers(text) switch
        {
            null => null,
            [var left, var bottom, var right, var top] when left < right && bottom < top => new(
                left,
                bottom,
                right,
                top
            ),
            _ => throw new InputException(
                $"--extent must be the least x and y and then the greatest, such as 12.4,41.8,12.6,42, not '{text}'"
            ),
        };

    /// <summary><c>--window</c>; null when it was not given.</summary>
    public static Window? Window(string? text) =>
        Numbers(text) switch
        {
            null => null,
            [>= 0, >= 0, >= 1, >= 1] numbers when numbers.All(number => double.IsInteger(number) && number < 1e8) =>
                new((int)numbers[0], (int)numbers[1], (int)numbers[2], (int)numbers[3]),
            _ => throw new InputException(
                "--window must be the first column and line, the width and the height, such as "
                    + $"0,0,2000,2000, not '{text}'"
            ),
        };

    public static bool CanBeDegrees(Box box) => box is { MinX: >= -360, MaxX: <= 360, MinY: >= -90, MaxY: <= 90 };

    /// <summary>NaN for each part that is no number.</summary>
    private static double[]? Numbers(string? text) =>
        text
            ?.Split([',', ' '], StringSplitOptions.RemoveEmptyEntries)
            .Select(part =>
                double.TryParse(part, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
                && double.IsFinite(value)
                    ? value
                    : double.NaN
            )
            .ToArray();
}
