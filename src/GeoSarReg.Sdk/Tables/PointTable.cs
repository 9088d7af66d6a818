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

    private readonly IToolContext context;

    private PointTable(string path, TableOptions options, IToolContext context, string[][] columns)
    {
        this.path = path;
        this.context = context;
        table = Table.FromText(options.ReadText(path, context.Inform), path, columns);
        Points = [.. Numbers(columns[0])!.Zip(Numbers(columns[1])!, (x, y) => new Point2(x, y))];
    }

    /// <summary>Undefined where a cell is empty.</summary>
    public Point2[] Points { get; }

    /// <param name="columns">Two lists: the names that x may have, and those of y.</param>
    /// <inheritdoc cref="Table.Read" path="/exception"/>
    public static PointTable Read(string path, TableOptions options, IToolContext context, params string[][] columns) =>
        new(path, options, context, columns);

    /// <summary>The column with one of these names; null if there is none. A few empty cells are NaN.</summary>
    /// <inheritdoc cref="Table.Number" path="/exception"/>
    public double[]? Numbers(params string[] names)
    {
        int column = table.Column(names);
        if (column < 0)
        {
            return null;
        }

        var gaps = table.Gaps([column], "such a row is kept, with no result", context.Warn);
        return read[column] = [
            .. table.Rows.Select(row => gaps.Contains(row) ? double.NaN : table.Number(row, column)),
        ];
    }

    /// <summary>
    /// A column that the table already has is kept under its name with old_ before it, and the user is told. NaN is an
    /// empty cell.
    /// </summary>
    public void Write(FileOutput output, IReadOnlyList<(string Name, double[] Values)> added)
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
