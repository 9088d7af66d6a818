namespace GeoSarReg.Registering;

[Tool(
    "register",
    "Find where a SAR image lies on a map or another image, and geocode it.",
    Group = "Registration",
    Details = """
        The image may be roughly georeferenced, wrongly, or not at all: turned, mirrored, and covering as little as a
        twenty-fifth of the reference. An answer is given only when it stands out from what chance scores on the same
        two sources; otherwise the exit code is 3, and only the report is written. Accuracy is stated from tie points
        that the fit did not see. Relief is followed as far as a smooth transform can, and the rest counts as error.
        With a sensor model and --dem, only the offsets in range and azimuth are measured, as match-orbit does.
        """,
    Example = "--input scene.tif --reference map.gpkg --output placed.tif --report placed.html"
)]
internal sealed class RegisterTool : Tool<RegisterTool.Options>, IRequestHandler<MatchRequest, Registration>
{
    internal sealed record Options
    {
        [Option("The SAR image to place.")]
        public required Raster Input { get; init; }

        [Option("A vector map, or a raster: optical, SAR, classes or a scanned map. Only --dem can do without one.")]
        public Dataset? Reference { get; init; }

        [OptionGroup]
        public MatchSettings Match { get; init; } = new();

        [OptionGroup]
        public SensorOptions Sensor { get; init; } = new();

        [Option(
            "How to find the place: structure, or a method that a plugin adds. Auto is structure, and then "
                + "the fallback methods. All face the same acceptance test.",
            Unit = "NAME",
            NamesMethod = true
        )]
        public string Method { get; init; } = Methods.Auto;

        [Option("An option of the method's own tool, such as window-radius=12 for tie-points.", Unit = "NAME=VALUE")]
        public IReadOnlyList<string> MethodOption { get; init; } = [];

        [Option(
            "What the input's values are, for the methods other than structure. By default read from its "
                + "metadata, or else inferred."
        )]
        public SarScale? Scale { get; init; }

        [Option("The geocoded image.")]
        public required RasterOutput Output { get; init; }

        [Option("The registration, for geocode, transform-points, evaluate and report.")]
        public RegistrationOutput? Registration { get; init; }

        [Option(
            "A page that shows the result, or what was tried if there is none.",
            Unit = "HTML",
            KeepOnRefusal = true
        )]
        public FileOutput? Report { get; init; }

        [Option(
            "The tie points, to correct and give to geocode --gcps: QGIS .points, .csv, .gpkg or .vrt.",
            Unit = "POINTS"
        )]
        public FileOutput? Gcps { get; init; }

        [OptionGroup]
        public GridOptions Grid { get; init; } = new();

        /// <summary>Writes the registration and its tie points, where they are asked for.</summary>
        public void Save(Registration registration, IToolContext context)
        {
            Registration?.Write(registration);
            if (Gcps is not null)
            {
                TiePointWriter.Write(Gcps.StagedPath, registration);
                if (TiePointWriter.Caveat(Gcps.Path!, Input.Layout.Georeferencing) is { } caveat)
                {
                    context.Warn(caveat);
                }
            }
        }
    }

    public Registration Handle(MatchRequest request, IToolContext context) => new Methods(request, context).Run();

    protected override object Run(Options options, IToolContext context)
    {
        options.Grid.Check();
        if (options.Gcps is not null)
        {
            TiePointWriter.Check(options.Gcps.Path!);
        }

        if (options.Sensor.Dem is not null)
        {
            return SensorRegistration.Run(options, context);
        }

        options.Sensor.CheckUnused();
        var reference = options.Reference
            ?? throw new InputException(
                "register needs --reference, or --dem for an image with a sensor model; see `geosarreg register --help`"
            );
        var request = options.Match.For(options.Input, reference) with
        {
            Method = options.Method,
            MethodOptions = ByName(options.MethodOption),
            Scale = options.Scale,
        };
        var registration = Handle(request, context);
        options.Report?.Write(context.Send(new ReportRequest(options.Input, reference, registration, request.Layers)));

        var results = MatchResults.Announce(registration, context);
        options.Save(registration, context);
        context.Send(new GeocodeRequest(options.Input, registration, options.Output, options.Grid));
        return results;
    }

    /// <summary>A name that is repeated has several values, and one without a value is a flag.</summary>
    private static Dictionary<string, object> ByName(IEnumerable<string> pairs) =>
        pairs
            .Select(pair => pair.Split('=', 2))
            .GroupBy(
                parts => parts[0].Trim().TrimStart('-').ToLowerInvariant(),
                parts => parts.ElementAtOrDefault(1) ?? "true"
            )
            .ToDictionary(values => values.Key, object (values) => values.ToArray());
}
