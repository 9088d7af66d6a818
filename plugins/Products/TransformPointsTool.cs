namespace GeoSarReg.Products;

[Tool(
    "transform-points",
    "Convert image positions to map coordinates by a registration, or back.",
    Group = "Products",
    Details = """
        The columns pixel and line gain x and y; with --inverse, x and y gain pixel and line. Pixel (0, 0) is the
        top-left corner of the top-left pixel. Rows keep their order and their other columns.
        """,
    Example = "--registration scene.json --input ships.csv --output ships-placed.csv"
)]
internal sealed class TransformPointsTool : Tool<TransformPointsTool.Options>
{
    internal sealed record Options
    {
        [Option("Where the image lies.")]
        public required Registration Registration { get; init; }

        [Option("The points, with a header.", Unit = "CSV")]
        public required InputFile Input { get; init; }

        [Option("The same rows with the new columns.", Unit = "CSV")]
        public required FileOutput Output { get; init; }

        [Option("Go from map coordinates to the image.")]
        public bool Inverse { get; init; }

        [Option("The coordinate system of x and y. By default the reference's.")]
        public Crs? Crs { get; init; }
    }

    protected override object Run(Options options, IToolContext context)
    {
        var crs = options.Crs ?? options.Registration.PointCrs();
        var toMap = options.Registration.Transform.Then(options.Registration.FrameTo(crs));
        string[] image = ["pixel", "line"],
            map = ["x", "y"];
        var (from, to, transform) = options.Inverse ? (map, image, toMap.Inverse()) : (image, map, toMap);

        var table = Table.Read(options.Input.Path, [from[0]], [from[1]]);
        int[] source = [.. from.Select(name => table.Column(name))],
            replaced = [.. to.Select(name => table.Column(name))];
        Point2[] points =
        [
            .. table.Rows.Select(row => new Point2(table.Number(row, source[0]), table.Number(row, source[1]))),
        ];
        Point2[] results = [.. points.Select(transform.Apply)];
        if (replaced.Any(column => column >= 0))
        {
            context.Inform(
                $"'{options.Input}' already has {to[0]} or {to[1]}; those columns are kept as old_{to[0]} "
                    + $"and old_{to[1]}"
            );
        }

        if (results.Count(point => !point.IsFinite) is > 0 and int lost)
        {
            context.Warn($"{lost} of the points lie where the transform has no answer, and are left empty");
        }

        var kept = table.Header.Select((name, column) => replaced.Contains(column) ? $"old_{name}" : name);
        Table.Write(options.Output.StagedPath, [.. kept, .. to], table.Rows.Select(Cells));
        return new { Count = points.Length, Crs = crs?.Name };

        // The coordinates that were read are written as numbers too, so that they lose any decimal commas.
        object[] Cells(TableRow row, int i)
        {
            object[] cells = [.. row.Cells, results[i].X, results[i].Y];
            (cells[source[0]], cells[source[1]]) = (points[i].X, points[i].Y);
            return cells;
        }
    }
}
