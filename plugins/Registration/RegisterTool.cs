namespace GeoSarReg.Registering;

[Tool(
    "register",
    "Find where a SAR image lies on a map or another image, and geocode it.",
    Group = "Registration",
    CanKeepPixels = true,
    Details = """
        The image may be roughly georeferenced, wrongly, or not at all: turned, mirrored, or a small part of the
        reference. An answer is given only when it stands out from what chance scores on the same two sources; otherwise
        the exit code is 3, and only the report and --candidate are written. Hills, an aircraft's wobble and seams are
        followed where held-out ground gains by it, and every pixel gets a predicted error. With --dem, relief is
        corrected by the image's sensor model if it has one, and else as a shift in proportion to height.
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
            "For --dem without a sensor model: the compass direction in which the sensor looks. By default "
                + "it is fitted.",
            Unit = "DEGREES",
            Min = -360,
            Max = 360
        )]
        public double? LookAzimuth { get; init; }

        [Option(
            "For --dem without a sensor model: the incidence angle. By default it is fitted.",
            Unit = "DEGREES",
            Min = 15,
            Max = 85
        )]
        public double? Incidence { get; init; }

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
            Unit = "POINTS",
            IfExists = "But --gcps is an output here: to start from points that you clicked, give them as --initial"
        )]
        public FileOutput? Gcps { get; init; }

        [Option(
            "Only on a refusal: the best rejected placement, marked as unverified, for geocode --accept-candidate.",
            KeepOnRefusal = true
        )]
        public RegistrationOutput? Candidate { get; init; }

        [Option("On the output's grid: the predicted error in pixels, and 1 where the reference confirms the ground.")]
        public RasterOutput? Quality { get; init; }

        [OptionGroup]
        public GridOptions Grid { get; init; } = new();

        /// <summary>Writes a refused placement, if that is asked for and the search came to any.</summary>
        public void SaveCandidate(Registration registration, IToolContext context)
        {
            if (Candidate is null || registration.Evidence is not { Accepted: false } evidence)
            {
                return;
            }

            if (evidence.Score <= 0)
            {
                context.Warn($"'{Candidate}' is not written, since the search came to no placement at all");
                return;
            }

            Candidate.Write(registration with { IsCandidate = true });
            context.Inform(
                $"The best rejected placement is in '{Candidate}'; geocode --accept-candidate uses it unverified."
            );
        }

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

        if (SensorRegistration.Suits(options))
        {
            OptionValues.Reject(LookOptions(options), "the image's sensor model says how the sensor looks");
            return SensorRegistration.Run(options, context);
        }

        var request = Request(options);
        var registration = Handle(request, context);
        options.Report?.Write(
            context.Send(new ReportRequest(options.Input, request.Reference, registration, request.Layers))
        );

        options.SaveCandidate(registration, context);
        var results = MatchResults.Announce(registration, request.Hints, context);
        options.Save(registration, context);
        var grid = context.Send(new GeocodeRequest(options.Input, registration, options.Output, options.Grid));
        options.Quality?.Write(Quality.Raster(registration, grid), context.Scheduler, "Writing the quality");
        return results;
    }

    /// <summary>What to match, for an image that has no sensor model.</summary>
    private static MatchRequest Request(Options options)
    {
        OptionValues.Reject(
            OptionValues.Given(options.Sensor.Corrected).Keys,
            $"'{options.Input.Name}' is placed without a sensor model, so there is none to correct"
        );
        var dem = options.Sensor.Dem;
        TerrainHints? terrain = null;
        if (dem is null)
        {
            options.Sensor.CheckUnused();
            OptionValues.Reject(
                LookOptions(options),
                "the look direction and the incidence are for --dem, which is not given"
            );
        }
        else
        {
            OptionValues.Reject(
                OptionValues.Given(options.Sensor.Bands).Keys,
                $"'{options.Input.Name}' is no product with polarisations to choose from"
            );
            terrain = new(dem)
            {
                Crs = options.Sensor.Heights.DemCrs,
                LookAzimuth = options.LookAzimuth,
                Incidence = options.Incidence,
            };
        }

        var reference = options.Reference
            ?? new(
                dem ?? throw new InputException("register needs --reference or --dem; see `geosarreg register --help`")
            );
        return options.Match.For(options.Input, reference) with
        {
            Method = options.Method,
            MethodOptions = ByName(options.MethodOption),
            Scale = options.Scale,
            Terrain = terrain,
        };
    }

    private static IEnumerable<string> LookOptions(Options options) =>
        OptionValues.Given(options).Keys.Intersect(["look-azimuth", "incidence"]);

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
