using GeoSarReg.Mapping;

namespace GeoSarReg.Sdk;

/// <summary>
/// A table with a point in each row, which is written again with more columns. Rows keep their order and their other
/// cells.
/// </summary>
public sealed class PointTable
{
    private readonly Table table;
    private readonly string path;

    /// <summary>
    /// The columns that were read as numbers. They are written as numbers too, so that they lose any decimal commas.
    /// </summary>
    private readonly Dictionary<int, double[]> read = [];

    private PointTable(string path, string[][] columns)
    {
        (this.path, table) = (path, Table.Read(path, columns));
        Points = [.. Numbers(columns[0])!.Zip(Numbers(columns[1])!, (x, y) => new Point2(x, y))];
    }

    public Point2[] Points { get; }

    /// <param name="columns">Two lists: the names that x may have, and those of y.</param>
    /// <inheritdoc cref="Table.Read" path="/exception"/>
    public static PointTable Read(string path, params string[][] columns) => new(path, columns);

    /// <summary>The column with one of these names; null if there is none.</summary>
    /// <inheritdoc cref="Table.Number" path="/exception"/>
    public double[]? Numbers(params string[] names)
    {
        int column = table.Column(names);
        return column < 0 ? null : read[column] = [.. table.Rows.Select(row => table.Number(row, column))];
    }

    /// <summary>
    /// A column that the table already has is kept under its name with old_ before it, and the user is told. NaN is an
    /// empty cell.
    /// </summary>
    public void Write(FileOutput output, IReadOnlyList<(string Name, double[] Values)> added, IToolContext context)
    {
        int[] replaced = [.. added.Select(column => table.Column(column.Name)).Where(column => column >= 0)];
        if (replaced.Length > 0)
        {
            string[] names = [.. replaced.Select(column => table.Header[column])];
            context.Inform(
                $"'{path}' already has {string.Join(" and ", names)}; kept as "
                    + $"{string.Join(" and ", names.Select(name => $"old_{name}"))}"
            );
        }

        var kept = table.Header.Select((name, column) => replaced.Contains(column) ? $"old_{name}" : name);
        Table.Write(output.StagedPath, [.. kept, .. added.Select(column => column.Name)], table.Rows.Select(Cells));

        IEnumerable<object> Cells(TableRow row, int index) =>
            row
                .Cells.Select(
                    object (cell, column) => read.TryGetValue(column, out double[]? numbers) ? numbers[index] : cell
                )
                .Concat(added.Select(object (column) => column.Values[index]));
    }
}
