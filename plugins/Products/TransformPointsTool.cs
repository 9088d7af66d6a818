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

        [OptionGroup]
        public TableOptions Table { get; init; } = new();
    }

    protected override object Run(Options options, IToolContext context)
    {
        var crs = options.Crs ?? options.Registration.PointCrs();
        var toMap = options.Registration.Transform.Then(options.Registration.FrameTo(crs));
        string[] from = options.Inverse ? ["x", "y"] : ["pixel", "line"];
        string[] to = options.Inverse ? ["pixel", "line"] : ["x", "y"];
        var transform = options.Inverse ? toMap.Inverse() : toMap;
        var table = PointTable.Read(options.Input.Path, options.Table, context, [from[0]], [from[1]]);
        Point2[] results =
        [
            .. table.Points.Select(point => point.IsFinite ? transform.Apply(point) : Point2.Undefined),
        ];
        int lost = results.Count(point => !point.IsFinite) - table.Points.Count(point => !point.IsFinite);
        if (lost > 0)
        {
            context.Warn($"{lost} of the points lie where the transform has no answer, and are left empty");
        }

        List<(string, double[])> added =
        [
            (to[0], [.. results.Select(point => point.X)]),
            (to[1], [.. results.Select(point => point.Y)]),
        ];
        if (options.WithError)
        {
            added.AddRange(Errors(options.Registration, options.Inverse ? results : table.Points, context));
        }

        table.Write(options.Output, added);
        return new { Count = results.Length, Crs = crs?.Name };
    }

    private static (string, double[])[] Errors(Registration registration, Point2[] pixels, IToolContext context)
    {
        var map = Quality.MapOf(registration);
        if (map is null)
        {
            context.Warn(
                "the registration states no accuracy, so error_px is empty and no point is confirmed; "
                    + "verify --output measures it"
            );
        }

        (double Error, GroundStatus Status)[] found = Array.ConvertAll(pixels, pixel =>
            map is not null && pixel.IsFinite
                ? map.At(pixel, registration.Image)
                : (double.NaN, GroundStatus.Unconfirmed)
        );
        return
        [
            ("error_px", [.. found.Select(each => Math.Round(each.Error, 2))]),
            ("confirmed", [.. found.Select(each => each.Status == GroundStatus.Confirmed ? 1.0 : 0)]),
        ];
    }
}
