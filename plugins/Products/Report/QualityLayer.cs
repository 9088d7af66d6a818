using NetTopologySuite.Geometries;

namespace GeoSarReg.Products;

/// <summary>A registration's error map as outlines in the view.</summary>
/// <param name="Errors">The ground of each class of predicted error.</param>
/// <param name="Unconfirmed">The rings around the ground that the reference does not confirm.</param>
/// <param name="UnconfirmedShare">How much of the image that is.</param>
internal sealed record QualityLayer(QualityLayer.ErrorClass[] Errors, double[][][] Unconfirmed, double UnconfirmedShare)
{
    /// <summary>
    /// Each colour stands for errors up to its bound, in pixels. They get darker with the error, so they can be told
    /// apart without hue too.
    /// </summary>
    private static readonly (double Bound, string Colour, string Label)[] Classes =
    [
        (0.5, "#ffffb2", "under 0.5 px"),
        (1, "#fecc5c", "0.5 to 1 px"),
        (2, "#fd8d3c", "1 to 2 px"),
        (3, "#f03b20", "2 to 3 px"),
        (double.PositiveInfinity, "#80005a", "over 3 px"),
    ];

    internal sealed record ErrorClass(string Label, string Colour, double[][][] Rings);

    /// <summary>Null when nothing is known of the accuracy.</summary>
    public static QualityLayer? Of(Registration registration, View view)
    {
        if (Quality.MapOf(registration) is not { } map)
        {
            return null;
        }

        var (columns, rows) = (map.Error.Columns, map.Error.Rows);
        var image = registration.Image;
        var cellsToFrame = AffineTransform
            .Scaling((double)image.Width / columns, (double)image.Height / rows)
            .Then(registration.Transform);
        using var statuses = Plane.Generate(columns, rows, (x, y) => map.Status[x, y]);
        using var classes = Plane.Generate(columns, rows, (x, y) =>
            (GroundStatus)map.Status[x, y] == GroundStatus.NoData ? float.NaN : ClassOf(map.Error[x, y])
        );
        var byStatus = Outlines
            .OfEqualValues(statuses)
            .ToLookup(area => (GroundStatus)area.Value, area => area.Outline);
        var byClass = Outlines.OfEqualValues(classes).ToLookup(area => (int)area.Value, area => area.Outline);
        return new(
            [.. Classes.Select((each, index) => new ErrorClass(each.Label, each.Colour, Rings(byClass[index])))],
            Rings(byStatus[GroundStatus.Unconfirmed]),
            map.Summarise(registration.Accuracy!.HeldOut, image).Extrapolated
        );

        double[][][] Rings(IEnumerable<Polygon> areas) =>
            [
                .. areas
                    .SelectMany(area => area.Holes.Prepend(area.Shell))
                    .Select(ring => view.Line(AtEveryCell(ring).Select(cellsToFrame.Apply))),
            ];
    }

    private static int ClassOf(double error) => Array.FindIndex(Classes, each => error <= each.Bound);

    /// <summary>A straight side of many cells gets a vertex at each, so that it bends with the transform.</summary>
    private static IEnumerable<Point2> AtEveryCell(LineString ring)
    {
        Point2[] corners = [.. ring.Coordinates.Select(corner => new Point2(corner.X, corner.Y))];
        foreach (var (from, to) in corners.Zip(corners.Skip(1)))
        {
            int steps = (int)Math.Ceiling((to - from).Length);
            for (int step = 0; step < steps; step++)
            {
                yield return from + (to - from) * step / steps;
            }
        }
    }
}
