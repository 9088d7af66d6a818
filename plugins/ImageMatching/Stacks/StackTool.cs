using GeoSarReg.ImageMatching.Pairs;

namespace GeoSarReg.ImageMatching.Stacks;

[Tool(
    "stack",
    "Register a time series to one reference, and stack the dates on its grid.",
    Group = "Image matching",
    Details = """
        Each date goes through register and its acceptance test, and is resampled once. A date that cannot be read or
        placed is left out with a warning, and the table says why. The bands keep the order of --input and are named
        after the files. The reference is a band only if it is an input too, and is then copied as it is.
        """,
    Example = "--input january.tif february.tif march.tif --reference january.tif --output stack.tif --table "
        + "quality.csv"
)]
internal sealed class StackTool : Tool<StackTool.Options>
{
    /// <summary>The columns that repeat the results of register.</summary>
    private static readonly string[] Figures =
    [
        "model",
        "tie_points",
        "score",
        "moved",
        "held_out_rms",
        "predicted_rms",
    ];

    internal sealed record Options
    {
        [Option("The SAR images, one for each date.")]
        public required IReadOnlyList<InputFile> Input { get; init; }

        [Option("The image that they are registered to, and whose grid the stack has.")]
        public required Raster Reference { get; init; }

        [Option("The stack as one file with the bands of every date.")]
        public RasterOutput? Output { get; init; }

        [Option("A folder for the stack as stack.vrt, with a GeoTIFF and a registration for each date.")]
        public FolderOutput? Folder { get; init; }

        [Option("Each date's bands and quality, or why it was left out.", Unit = "CSV", KeepOnRefusal = true)]
        public FileOutput? Table { get; init; }

        [Option(
            "The method of register. Give auto for an optical reference, or for dates with no georeferencing.",
            Unit = "NAME",
            NamesMethod = true
        )]
        public string Method { get; init; } = "tie-points";

        [Option(
            "The transform to fit to each date. As in register, auto follows hills, wobble and seams where they show."
        )]
        public Model Model { get; init; }

        [Option("How far a date's georeferencing may be off.", Unit = "PX", Min = 1, Max = 1e6)]
        public double SearchRadius { get; init; } = 50;

        [Option("Search as for dates with no georeferencing.")]
        public bool IgnoreGeoreferencing { get; init; }

        [Option("The coordinate system of dates whose files state none.")]
        public Crs? InputCrs { get; init; }

        [Option("The coordinate system of a reference whose file states none.")]
        public Crs? ReferenceCrs { get; init; }

        [Option("Leave out a date whose predicted RMS error is above this.", Unit = "PX", Above = 0)]
        public double MaxError { get; init; } = Accuracy.UsualLimit;

        [Option("How values are taken between pixels. By default bilinear, and nearest for complex values.")]
        public Resampling? Resampling { get; init; }

        [OptionGroup]
        public ScaleOptions Values { get; init; } = new();

        [OptionGroup]
        public BandOptions Bands { get; init; } = new();
    }

    protected override object Run(Options options, IToolContext context)
    {
        Check(options, context);
        options = options with { Reference = InCrs(options.Reference, options.ReferenceCrs) };
        string[] names = SceneNames.Of(options.Input.Select(file => file.Path));
        var vrt = options.Folder?.File<FileOutput>("stack.vrt");
        var files = names.ToDictionary(
            name => name,
            name =>
                (
                    Raster: options.Folder?.File<RasterOutput>($"{name}.tif"),
                    Registration: options.Folder?.File<RegistrationOutput>($"{name}.json")
                )
        );
        List<Date> dates = [];
        try
        {
            foreach (var (file, name) in options.Input.Zip(names))
            {
                dates.Add(
                    Place(
                        file,
                        name,
                        files[name].Registration,
                        dates.Find(date => date.Placed is not null)?.Placed,
                        options,
                        context
                    )
                );
            }

            if (options.Table is not null)
            {
                Table.Write(
                    options.Table.StagedPath,
                    ["name", "status", "first_band", "bands", .. Figures, "reason", "confirmed"],
                    Rows(dates)
                );
            }

            Date[] placed = [.. dates.Where(date => date.Placed is not null)];
            if (placed.Length == 0)
            {
                throw new RefusalException(
                    $"no date could be placed on '{options.Reference.Name}'; the first failed because "
                        + $"{dates[0].Problem}"
                );
            }

            var layout = StackLayout.Of(placed, context);
            options.Output?.Write(
                new(Views.Joined([.. placed.Select(date => date.Placed!.Pixels)]), layout),
                context.Scheduler,
                "Stacking"
            );
            foreach (var date in placed)
            {
                files[date.Name].Raster?.Write(date.Placed!, context.Scheduler, $"Writing {date.Name}.tif");
            }

            vrt?.Write(
                VrtWriter.Text(
                    vrt.Path!,
                    options.Reference.Width,
                    options.Reference.Height,
                    layout,
                    placed.SelectMany(date =>
                        date.Placed!.Layout.Bands.Select(
                            (band, i) =>
                                new[]
                                {
                                    new VrtSource(
                                        files[date.Name].Raster!.Path!,
                                        i + 1,
                                        band,
                                        date.Placed.Pixels.Bounds
                                    ),
                                }
                        )
                    )
                )
            );
            return new
            {
                Dates = placed.Length,
                Bands = layout.Bands.Count,
                LeftOut = dates.Except(placed).Select(date => date.Name).ToArray(),
            };
        }
        finally
        {
            dates.ForEach(date => date.Placed?.Dispose());
        }
    }

    /// <summary>What would fail for every date is the user's to mend, and must not pass for bad dates.</summary>
    private static void Check(Options options, IToolContext context)
    {
        if (options is { Output: null, Folder: null })
        {
            throw new InputException("there is nowhere to write the stack; give --output or --folder");
        }

        string[] methods = ["auto", .. context.Tools.Select(tool => tool.Declaration.Method).OfType<string>()];
        if (!methods.Contains(options.Method, StringComparer.OrdinalIgnoreCase))
        {
            throw new InputException($"--method must be one of {string.Join(", ", methods)}, not '{options.Method}'");
        }

        if (options.Reference.Layout.Georeferencing is { GeoTransform: null, IsPlaced: true })
        {
            throw new InputException(
                $"--reference '{options.Reference.Name}' has control points and no regular grid; geocode it first"
            );
        }
    }

    /// <summary>The stack is on the reference's grid, so that needs the system too.</summary>
    private static Raster InCrs(Raster reference, Crs? crs)
    {
        var own = reference.Layout.Georeferencing;
        if (crs is null || own is not { IsPlaced: true, Crs: null })
        {
            return reference;
        }

        var layout = reference.Layout with { Georeferencing = own with { Crs = crs } };
        return new Raster(reference.Pixels, layout, reference.Name).Owning(reference, reference.Files);
    }

    /// <param name="first">The first date that was placed.</param>
    private static Date Place(
        InputFile file,
        string name,
        RegistrationOutput? saved,
        Raster? first,
        Options options,
        IToolContext context
    )
    {
        var scratch = RasterOutput.InScratchFolder(context);
        try
        {
            using var stored = Raster.Open(file.Path);
            var raster = options.Bands.Apply(stored, context);
            var meanings = RasterBands.Of(raster, context).Meanings;
            if (first is not null && first.Layout.IsComplex != raster.Layout.IsComplex)
            {
                throw new InputException("complex and detected dates cannot share a stack; stack them apart");
            }

            if (Path.GetFullPath(file.Path) == Path.GetFullPath(options.Reference.Name))
            {
                // Matched to itself it would move by a hundredth of a pixel, and be blurred for nothing.
                var image = options.Reference.Describe();
                var own = Placement.FromGeoreferencing(options.Reference.Layout.Georeferencing, image);
                saved?.Write(
                    own
                        ?? new()
                        {
                            Image = image,
                            Transform = AffineTransform.Identity,
                            InPixels = true,
                        }
                );
                var copy = options.Bands.Apply(Raster.Open(file.Path), context);
                return new(name, InCrs(copy, options.ReferenceCrs), null, null) { Meanings = meanings };
            }

            var request = new MatchRequest(raster, new(options.Reference))
            {
                Method = options.Method,
                Model = options.Model,
                Scale = options.Values.Scale,
                Hints = new()
                {
                    SearchRadius = options.SearchRadius,
                    IgnoreGeoreferencing = options.IgnoreGeoreferencing,
                    InputCrs = options.InputCrs,
                },
                Limit = ErrorLimit.Of(options.MaxError),
            };
            var registration = context.Send(request).OrRefuse();
            foreach (string warning in registration.Warnings)
            {
                context.Warn(warning);
            }

            var grid = new GridOptions { Like = options.Reference, Resampling = options.Resampling };
            context.Send(new GeocodeRequest(raster, registration, scratch, grid));
            saved?.Write(registration);
            return new(name, Raster.Open(scratch.Path!), registration, null) { Meanings = meanings };
        }
        catch (Exception problem) when (IsFaultOfDate(problem))
        {
            context.Warn($"'{file}' is left out: {problem.Message}");
            return new(name, null, null, problem.Message);
        }

        // A scratch file that cannot be written, as on a full disk, is not.
        bool IsFaultOfDate(Exception problem) =>
            problem is RefusalException or InputException
            || (
                problem is GdalException
                && !problem.Message.Contains(Path.GetFileName(scratch.Path!), StringComparison.Ordinal)
            );
    }

    private static IEnumerable<object?[]> Rows(List<Date> dates)
    {
        int nextBand = 1;
        foreach (var date in dates)
        {
            bool stacked = date.Placed is not null;
            double? confirmed = date.Registration?.Accuracy is { } accuracy
                ? Math.Round(1 - accuracy.Extrapolated, 3)
                : null;
            object?[] figures = date.Registration is { } registration
                ? FiguresOf(registration)
                : new object?[Figures.Length];
            yield return
            [
                date.Name,
                stacked ? "stacked" : "left-out",
                stacked ? nextBand : null,
                date.Bands,
                .. figures,
                date.Problem,
                confirmed,
            ];
            nextBand += date.Bands;
        }
    }

    /// <summary>The cells under <see cref="Figures"/>.</summary>
    private static object?[] FiguresOf(Registration registration)
    {
        var accuracy = registration.Accuracy!;
        int tiePoints = registration.TiePoints.Count(point => point.Used);
        return
        [
            registration.Model,
            tiePoints,
            Rounded(registration.Evidence!.Score),
            Rounded(registration.Moved()),
            Rounded(accuracy.HeldOut.Rms),
            Rounded(accuracy.PredictedRms),
        ];

        static double? Rounded(double? figure) => figure is { } value ? Math.Round(value, 3) : null;
    }
}
