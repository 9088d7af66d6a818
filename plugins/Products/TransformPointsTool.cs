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

        [Option(
            "Add the columns error_px, the predicted error in pixels, and confirmed, which is 1 where the "
                + "reference confirms the ground and else 0."
        )]
        public bool WithError { get; init; }
    }

    protected override object Run(Options options, IToolContext context)
    {
        var crs = options.Crs ?? options.Registration.PointCrs();
        var toMap = options.Registration.Transform.Then(options.Registration.FrameTo(crs));
        string[] from = options.Inverse ? ["x", "y"] : ["pixel", "line"];
        string[] to = options.Inverse ? ["pixel", "line"] : ["x", "y"];
        string[] added = options.WithError ? [.. to, "error_px", "confirmed"] : to;
        var transform = options.Inverse ? toMap.Inverse() : toMap;

        var table = Table.Read(options.Input.Path, [from[0]], [from[1]]);
        int[] source = [.. from.Select(name => table.Column(name))];
        int[] replaced = [.. added.Select(name => table.Column(name))];
        Point2[] points =
        [
            .. table.Rows.Select(row => new Point2(table.Number(row, source[0]), table.Number(row, source[1]))),
        ];
        Point2[] results = [.. points.Select(transform.Apply)];
        string[] taken = [.. added.Where((_, i) => replaced[i] >= 0)];
        if (taken.Length > 0)
        {
            context.Inform(
                $"'{options.Input}' already has {string.Join(" and ", taken)}; kept as "
                    + $"{string.Join(" and ", taken.Select(name => $"old_{name}"))}"
            );
        }

        int lost = results.Count(point => !point.IsFinite);
        if (lost > 0)
        {
            context.Warn($"{lost} of the points lie where the transform has no answer, and are left empty");
        }

        var errors = options.WithError ? Quality.MapOf(options.Registration) : null;
        if (options.WithError && errors is null)
        {
            context.Warn(
                "the registration states no accuracy, so error_px is empty and no point is confirmed; "
                    + "verify --output measures it"
            );
        }

        var kept = table.Header.Select((name, column) => replaced.Contains(column) ? $"old_{name}" : name);
        Table.Write(options.Output.StagedPath, [.. kept, .. added], table.Rows.Select(Cells));
        return new { Count = points.Length, Crs = crs?.Name };

        // The coordinates that were read are written as numbers too, so that they lose any decimal commas.
        object[] Cells(TableRow row, int i)
        {
            object[] cells = [.. row.Cells, results[i].X, results[i].Y];
            cells[source[0]] = points[i].X;
            cells[source[1]] = points[i].Y;
            if (!options.WithError)
            {
                return cells;
            }

            var pixel = options.Inverse ? results[i] : points[i];
            var (error, status) = errors?.At(pixel, options.Registration.Image)
                ?? (double.NaN, GroundStatus.Unconfirmed);
            return [.. cells, Math.Round(error, 2), status == GroundStatus.Confirmed ? 1 : 0];
        }
    }
}
