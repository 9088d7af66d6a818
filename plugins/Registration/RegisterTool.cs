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
internal sealed class RegisterTool : Tool<RegisterTool.Options>
{
    internal sealed record Options
    {
        [OptionGroup]
        public RegisterOptions Match { get; init; } = null!;

        [OptionGroup]
        public SensorOptions Sensor { get; init; } = new();

        [Option(
            "How to find the place: structure, or a method that a plugin adds. Auto is structure, and then "
                + "the fallback methods. All face the same acceptance test.",
            Unit = "NAME"
        )]
        public string Method { get; init; } = Methods.Auto;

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
                if (TiePointWriter.Caveat(Gcps.Path!, Match.Input.Layout.Georeferencing) is { } caveat)
                {
                    context.Warn(caveat);
                }
            }
        }
    }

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
        var registration = Methods.Run(options.Method, options.Match.WithReference(), options.Scale, context);
        if (options.Report is not null)
        {
            context.Run(
                "report",
                new
                {
                    Registration = registration,
                    options.Match.Input,
                    options.Match.Reference,
                    options.Match.Layer,
                    Output = options.Report,
                }
            );
        }

        var results = Verdict.Announce(registration, context);
        options.Save(registration, context);
        context.Run(
            "geocode",
            new
            {
                options.Match.Input,
                Registration = registration,
                options.Output,
                options.Grid,
            }
        );
        return results;
    }
}
