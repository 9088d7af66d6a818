using System.Text;
using static System.FormattableString;

namespace GeoSarReg.Products;

/// <summary>
/// A registration's error map as SVG: colours for the predicted error, and hatching where the ground is not confirmed.
/// </summary>
internal static class ErrorPicture
{
    /// <summary>The side of a square that has one colour, in pixels of the picture.</summary>
    private const int Square = 8;

    /// <summary>
    /// Each colour stands for errors up to its bound, in pixels. They get darker with the error, so they can be told
    /// apart without hue too.
    /// </summary>
    private static readonly (double Bound, string Colour, string Label)[] Classes =
    [
        (0.5, "#ffffb2", "under 0.5 px"),
        (1, "#fecc5c", "to 1"),
        (2, "#fd8d3c", "to 2"),
        (3, "#f03b20", "to 3"),
        (double.PositiveInfinity, "#80005a", "more"),
    ];

    /// <summary>HTML that explains the colours.</summary>
    public static string Legend =>
        string.Join(
            ' ',
            Classes.Select(each => $"""<span class="swatch" style="background:{each.Colour}"></span>{each.Label}""")
        );

    public static string Of(Registration registration, ErrorMap map, View view)
    {
        var toImage = view.ToFrame.Then(registration.Transform.Inverse());
        int columns = view.Width / Square;
        var paths = Enumerable.Range(0, Classes.Length + 1).Select(_ => new StringBuilder()).ToArray();
        for (int row = 0; row < view.Height / Square; row++)
        {
            var cells = Enumerable
                .Range(0, columns)
                .Select(column =>
                    map.At(toImage.Apply(new Point2(column + 0.5, row + 0.5) * Square), registration.Image)
                )
                .ToArray();
            for (int i = 0; i < Classes.Length; i++)
            {
                AddRuns(
                    paths[i],
                    row,
                    Array.ConvertAll(cells, cell => cell.Status != GroundStatus.NoData && ClassOf(cell.Error) == i)
                );
            }

            AddRuns(paths[^1], row, Array.ConvertAll(cells, cell => cell.Status == GroundStatus.Unconfirmed));
        }

        var colours = Classes.Select((each, i) => $"""<path fill="{each.Colour}" opacity="0.55" d="{paths[i]}"/>""");
        return $"""
            <pattern id="hatch" width="12" height="12" patternUnits="userSpaceOnUse" patternTransform="rotate(45)">
            <rect width="3" height="12"/></pattern>
            {string.Concat(colours)}<path id="unconfirmed" fill="url(#hatch)" d="{paths[^1]}"/>
            """;
    }

    private static int ClassOf(double error) => Array.FindIndex(Classes, each => error <= each.Bound);

    /// <summary>Adds a rectangle for each run of squares in a row.</summary>
    private static void AddRuns(StringBuilder path, int row, bool[] isIn)
    {
        int start = Array.IndexOf(isIn, true);
        while (start >= 0)
        {
            int end = Array.IndexOf(isIn, false, start);
            int width = ((end < 0 ? isIn.Length : end) - start) * Square;
            path.Append(Invariant($"M{start * Square} {row * Square}h{width}v{Square}h-{width}z"));
            start = end < 0 ? -1 : Array.IndexOf(isIn, true, end);
        }
    }
}
