namespace GeoSarReg.Mapping;

/// <summary>
/// From where a radar shows a place to where it is: relief moves each place along one direction, by an amount that is
/// bilinear on a grid.
/// </summary>
/// <remarks>
/// Beyond the grid, the nearest amount holds. In layover, where one position shows several places, one of them is
/// returned.
/// </remarks>
/// <param name="ToGrid">From true positions to the grid, whose nodes are at whole numbers from zero.</param>
/// <param name="Shifts">For each node, row by row: how far it appears moved.</param>
/// <param name="Direction">The unit vector along which it is moved, which is towards the sensor.</param>
public sealed record ReliefTransform(
    AffineTransform ToGrid,
    int Columns,
    IReadOnlyList<double> Shifts,
    Point2 Direction
) : Transform
{
    private const int Halvings = 48;

    private readonly (double Least, double Most) range =
        Columns >= 2 && Shifts.Count >= 2 * Columns && Shifts.Count % Columns == 0
            ? (Shifts.Min(), Shifts.Max())
            : throw new ArgumentException($"A relief of {Columns} columns cannot have {Shifts.Count} nodes.");

    /// <summary>The four nodes around a grid position, with their weights.</summary>
    public static (int Node, double Weight)[] Corners(Point2 onGrid, int columns, int rows)
    {
        var (node, u, v) = Cell(onGrid, columns, rows);
        return
        [
            (node, (1 - u) * (1 - v)),
            (node + 1, u * (1 - v)),
            (node + columns, (1 - u) * v),
            (node + columns + 1, u * v),
        ];
    }

    /// <summary>How far a true position appears moved.</summary>
    public double ShiftAt(Point2 ground)
    {
        if (!ground.IsFinite)
        {
            return double.NaN;
        }

        var (node, u, v) = Cell(ToGrid.Apply(ground), Columns, Shifts.Count / Columns);
        return double.Lerp(
            double.Lerp(Shifts[node], Shifts[node + 1], u),
            double.Lerp(Shifts[node + Columns], Shifts[node + Columns + 1], u),
            v
        );
    }

    /// <summary>The shift lies between the least and the most, so bisection always finds it.</summary>
    public override Point2 Apply(Point2 point)
    {
        var (low, high) = range;
        for (int i = 0; i < Halvings; i++)
        {
            double middle = (low + high) / 2;
            (low, high) = ShiftAt(point - Direction * middle) > middle ? (middle, high) : (low, middle);
        }

        return point - Direction * ((low + high) / 2);
    }

    public override Point2 ApplyInverse(Point2 point) => point + Direction * ShiftAt(point);

    private static (int Node, double U, double V) Cell(Point2 onGrid, int columns, int rows)
    {
        double x = Math.Clamp(onGrid.X, 0, columns - 1),
            y = Math.Clamp(onGrid.Y, 0, rows - 1);
        int column = Math.Min((int)x, columns - 2),
            row = Math.Min((int)y, rows - 2);
        return (row * columns + column, x - column, y - row);
    }
}
