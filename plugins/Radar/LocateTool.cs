namespace GeoSarReg.Radar;

[Tool(
    "locate",
    "Convert image positions to longitude and latitude by the sensor model, or back.",
    Group = "Radar",
    Details = """
        The columns pixel, line and height gain lon and lat; with --inverse, lon, lat and height gain pixel and line.
        Pixel (0, 0) is the top-left corner of the top-left pixel, and heights are metres above the WGS 84 ellipsoid.
        Without a height column or --dem, the scene's mean height is taken. No pixels are read, so the metadata alone
        will do, and positions may lie beyond the image. Rows keep their order and their other columns.
        """,
    Example = "--input product.xml --points ships.csv --output ships-placed.csv"
)]
internal sealed class LocateTool : Tool<LocateTool.Options>
{
    private static readonly string[][] ImageColumns =

        [
            ["pixel"],
            ["line"],
        ],
        GroundColumns =

        [
            ["lon", "longitude"],
            ["lat", "latitude"],
        ];

    internal sealed record Options
    {
        [Option(RadarImageOptions.Help)]
        public required InputFile Input { get; init; }

        [Option("The points, with a header.", Unit = "CSV")]
        public required InputFile Points { get; init; }

        [Option("The same rows with the new columns.", Unit = "CSV")]
        public required FileOutput Output { get; init; }

        [Option("Go from longitude and latitude to the image.")]
        public bool Inverse { get; init; }

        [OptionGroup]
        public TerrainOptions Terrain { get; init; } = new();

        [OptionGroup]
        public GeometryOptions Sensor { get; init; } = new();

        [Option("Apply the correction that register --dem found for this image.")]
        public Registration? Registration { get; init; }

        [OptionGroup]
        public TableOptions Table { get; init; } = new();
    }

    protected override object Run(Options options, IToolContext context)
    {
        using var image = new RadarImage(
            new RadarImageOptions { Input = options.Input, Sensor = options.Sensor },
            context
        );
        image.Protect(options.Output);
        var sensor = SensorOf(image, options.Registration, context);
        var (from, to) = options.Inverse ? (GroundColumns, ImageColumns) : (ImageColumns, GroundColumns);
        var table = PointTable.Read(options.Points.Path, options.Table, context, from);
        if (options.Inverse && table.Points.Any(place => Math.Abs(place.Y) > 90 || Math.Abs(place.X) > 360))
        {
            throw new InputException(
                $"'{options.Points}' has a lon or lat that is not in degrees; give them on WGS 84"
            );
        }

        double[]? stated = options.Terrain.Dem is null ? table.Numbers("height") : null;
        double[] heights = stated ?? Heights(options, image, sensor, table.Points, context);
        Point2[] results =
        [
            .. table.Points.Zip(heights, (point, height) =>
                options.Inverse ? sensor.PixelOf(point, height) : sensor.LonLat(point, height)
            ),
        ];
        int blank = table.Points.Where((point, i) => !point.IsFinite || stated?[i] is double.NaN).Count();
        if (results.Count(point => !point.IsFinite) - blank is > 0 and int lost)
        {
            string where = options.Terrain.Dem is null
                ? "the sensor model has no answer"
                : "the DEM has no height or the sensor model no answer";
            context.Warn($"{lost} of the points lie where {where}, and are left empty");
        }

        (string, double[])[] added =
        [
            (to[0][0], [.. results.Select(point => point.X)]),
            (to[1][0], [.. results.Select(point => point.Y)]),
        ];
        table.Write(
            options.Output,
            stated is not null || sensor.FollowsTerrain && options.Terrain.Dem is null
                ? added
                : [("height", heights), .. added]
        );
        return new
        {
            Count = results.Length,
            image.Product?.Format,
            Model = image.Swath.ModelName,
            TiePointErrorMetres = image.Product?.TiePointError,
        };
    }

    private static ISensorModel SensorOf(RadarImage image, Registration? registration, IToolContext context)
    {
        if (registration is not null)
        {
            return image.Swath.Corrected(Corrections.For(image.Swath, registration)).Sensor;
        }

        if (image.Product?.FileSensor is not null)
        {
            context.Inform(
                $"the lines are those of '{image.Swath.Name}' as it is stored, burst after burst; other "
                    + "tools and --registration count those of the joined image"
            );
        }

        return image.Product?.FileSensor ?? image.Swath.Sensor;
    }

    /// <summary>From the DEM, or else the scene's mean height.</summary>
    private static double[] Heights(
        Options options,
        RadarImage image,
        ISensorModel sensor,
        Point2[] points,
        IToolContext context
    )
    {
        var (swath, level) = (image.Swath, image.Geometry.Level);
        if (options.Terrain.Dem is null)
        {
            options.Terrain.CheckUnused();
            image.Geometry.WarnOfLevelGround(swath.Name, swath.Pixels, "give a height column or --dem", context);
            return Array.ConvertAll(points, _ => level);
        }

        // Only the DEM under the points is looked at, wherever they lie.
        var places = options.Inverse ? points : points.Select(pixel => sensor.LonLat(pixel, swath.Level));
        var box = Box.Around(places.Select(place => swath.Sensor.PixelOf(place, swath.Level))).Grow(1);
        if (box.IsEmpty)
        {
            return Array.ConvertAll(points, _ => double.NaN);
        }

        using var dem = new Dem(
            options.Terrain,
            swath.Over(Window.Covering(box.MinX, box.MinY, box.MaxX, box.MaxY)),
            area: null,
            context
        );
        var ground = new GroundHeights(dem, sensor);
        return context.Scheduler.Map(points, HeightOf);

        double HeightOf(Point2 point)
        {
            if (!point.IsFinite)
            {
                return double.NaN;
            }

            return options.Inverse ? ground.Under(point) : ground.ShownBy(point);
        }
    }
}
