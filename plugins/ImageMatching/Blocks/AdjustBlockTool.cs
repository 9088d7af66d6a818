using System.Diagnostics;

namespace GeoSarReg.ImageMatching.Blocks;

[Tool(
    "adjust-block",
    "Place many overlapping SAR scenes together, with ground control in only some of them.",
    Group = "Image matching",
    Details = """
        Every overlap is tied by tie-points, and the transforms of all scenes are solved together with the control by
        sparse robust least squares. With no control at all, one scene keeps its georeferencing and the others follow
        it. A scene that is not connected, or too imprecise, is named and gets no registration. The folder gets
        NAME.json and NAME.tif for each scene, mosaic.vrt, scenes.csv with each scene's residuals and precision, and
        ties.csv.
        """,
    Example = "--input north.tif middle.tif south.tif --gcps north.points south.points --output block"
)]
internal sealed class AdjustBlockTool : Tool<AdjustBlockTool.Options>
{
    /// <summary>Control whose residuals are this many times its stated error contradicts itself or the ties.</summary>
    private const double SuspectRatio = 3;

    internal sealed record Options
    {
        [Option("The SAR scenes, each roughly georeferenced.")]
        public required IReadOnlyList<Raster> Input { get; init; }

        [Option("The folder to write to.")]
        public required FolderOutput Output { get; init; }

        [Option(
            "Control points in any form that geocode reads, in a file named after their scene: "
                + "north.points or north.tif.points for north.tif."
        )]
        public IReadOnlyList<InputFile> Gcps { get; init; } = [];

        [Option("The coordinate system of the control points, in place of what their files say.")]
        public Crs? GcpsCrs { get; init; }

        [Option("The standard error of a control point along each axis.", Unit = "PX", Min = 0.01, Max = 1000)]
        public double GcpsError { get; init; } = 1;

        [Option("A vector map or a raster under some of the scenes, which gives them control by structure matching.")]
        public Dataset? Map { get; init; }

        [Option("The role of a layer or a class of the map, as for register.", Unit = "ROLE=NAME")]
        public IReadOnlyList<string> Layer { get; init; } = [];

        [Option(
            "Ties to use in place of matching, such as an edited ties.csv: scene, pixel, line, other, "
                + "other_pixel, other_line.",
            Unit = "CSV"
        )]
        public InputFile? Ties { get; init; }

        [Option("The correction to each scene's georeferencing.")]
        public BlockModel Model { get; init; } = BlockModel.Affine;

        [Option("How far a scene's georeferencing may be off.", Unit = "PX", Min = 1, Max = 1e6)]
        public double SearchRadius { get; init; } = 50;

        [Option("Leave out a scene whose predicted RMS error is above this.", Unit = "PX", Above = 0)]
        public double MaxError { get; init; } = 3;

        [Option(
            "The projected system to solve and to mosaic in. By default the first scene's if that is true "
                + "to scale, else its UTM zone."
        )]
        public Crs? Crs { get; init; }

        [Option(
            "Size of a pixel of the mosaic, in the units of its coordinate system. By default the first scene's.",
            Above = 0
        )]
        public double? Resolution { get; init; }

        [Option("How the mosaic's values are taken between pixels. By default bilinear.")]
        public Resampling? Resampling { get; init; }

        [Option("Write only the registrations and the tables.")]
        public bool NoMosaic { get; init; }

        [OptionGroup]
        public ScaleOptions Values { get; init; } = new();
    }

    protected override object Run(Options options, IToolContext context)
    {
        if (options.Input.Count < 2)
        {
            throw new InputException("--input names one scene, and a block needs at least two; use register for one");
        }

        if (options.Crs is { IsProjected: false })
        {
            throw new InputException(
                $"--crs {options.Crs} is not projected, and a block is solved in metres; give a projected system"
            );
        }

        var survey = new Survey(options.Input, options.Crs, context);
        var (scenes, folder) = (survey.Scenes, options.Output);
        var (sceneTable, tieTable) = (folder.File<FileOutput>("scenes.csv"), folder.File<FileOutput>("ties.csv"));
        var mosaic = options.NoMosaic ? null : new Mosaic(folder, options.Input, scenes);
        RegistrationOutput[] registrations =
        [
            .. scenes.Select(scene => folder.File<RegistrationOutput>($"{scene.Name}.json")),
        ];

        Observation[] points =
        [
            .. options.Gcps.SelectMany(file => survey.Control(file, options.GcpsCrs, options.GcpsError)),
        ];
        Observation[] control =
        [
            .. points,
            .. options.Map is null ? [] : survey.Control(options.Map, options.Layer, options.SearchRadius),
        ];
        var ties = options.Ties is null
            ? survey.Ties(options.SearchRadius, options.Values.Scale)
            : TieTable.Read(options.Ties.Path, scenes, context.Warn);
        Observation[] observations = [.. control, .. ties];
        int? held =
            control.Length > 0
                ? null
                : Network.Groups(scenes.Count, ties).CountBy(group => group).MaxBy(group => group.Value).Key;

        var clock = Stopwatch.StartNew();
        var solution = new Adjustment(
            scenes,
            observations,
            options.Model,
            options.SearchRadius,
            held,
            context.Scheduler.Cancellation
        );
        var results = SceneResult.Of(
            scenes,
            observations,
            solution,
            held,
            options.MaxError,
            new()
            {
                Image = scenes[0].Image,
                Transform = AffineTransform.Identity,
                Crs = survey.Frame.Wkt,
                Model = Names.Of(options.Model),
                Stages =
                [
                    new(
                        "adjust the block",
                        clock.Elapsed.TotalSeconds,
                        $"{scenes.Count} scenes, {ties.Count} ties and {control.Length} control points"
                    ),
                ],
                Command = context.CommandLine,
            }
        );
        var overlaps = new OverlapCheck(results, options.Input, context);
        results = [.. results.Select((_, scene) => overlaps.Checked(scene, options.MaxError))];
        foreach (var (first, second, pixels) in overlaps.Seams())
        {
            context.Warn(
                $"{first} and {second} are up to {pixels:F0} px out of line where they overlap, as at a "
                    + "seam or a hill in one of them; it counts in the predicted error of both"
            );
        }

        var summary = new
        {
            Scenes = results.Count(result => result.IsPlaced),
            Ties = solution.Used[control.Length..].Count(used => used),
            Control = solution.Used[..control.Length].Count(used => used),
            Rejected = solution.Used.Count(used => !used),
            TieRms = SceneResult.Rms([.. results.SelectMany(result => result.Ties)]),
            ControlRms = SceneResult.Rms([.. results.SelectMany(result => result.Control)]),
            WorstPredictedRms = results
                .Where(result => result.IsPlaced)
                .Max(result => result.Registration.Accuracy?.PredictedRms),
            NotConnected = Named(results, SceneStatus.NotConnected),
            Imprecise = Named(results, SceneStatus.Imprecise),
        };
        if (!results.Any(result => result.Status is SceneStatus.Controlled or SceneStatus.Bridged))
        {
            throw new RefusalException(
                summary.Imprecise.Length == 0
                    ? "no two scenes could be tied. Check that they overlap, or raise --search-radius."
                    : $"no scene is placed to within --max-error {options.MaxError} px. Add control or spread "
                        + "it out, or try another --model; relief needs terrain correction first.",
                summary
            );
        }

        Warn(results, options, context);
        WarnOfControl(points, solution, scenes, options.GcpsError, context);
        Table.Write(sceneTable.StagedPath, SceneResult.Header, results.Select(result => result.Row()));
        TieTable.Write(tieTable.StagedPath, scenes, observations, solution);
        foreach (var (result, output) in results.Zip(registrations))
        {
            if (result.IsPlaced)
            {
                output.Write(result.Registration);
            }
            else if (File.Exists(output.Path))
            {
                context.Warn($"'{output.Path}' is from an earlier run, and is not part of this block");
            }
        }

        mosaic?.Write(results, options.Resolution, options.Resampling, context);
        return summary;
    }

    private static string[] Named(SceneResult[] results, SceneStatus status) =>
        [.. results.Where(result => result.Status == status).Select(result => result.Scene.Name)];

    private static void Warn(SceneResult[] results, Options options, IToolContext context)
    {
        Tell(SceneStatus.Held, "the block has no control, so it is only as well placed as");
        Tell(SceneStatus.NotConnected, "left out, because no chain of ties joins them to control");
        Tell(
            SceneStatus.Imprecise,
            $"left out, because their predicted error is above --max-error {options.MaxError} px"
        );

        void Tell(SceneStatus status, string what)
        {
            if (Named(results, status) is { Length: > 0 } names)
            {
                context.Warn($"{what}: {string.Join(", ", names)}");
            }
        }
    }

    /// <param name="points">The first observations of the solution.</param>
    private static void WarnOfControl(
        Observation[] points,
        Adjustment solution,
        IReadOnlyList<Scene> scenes,
        double error,
        IToolContext context
    )
    {
        foreach (var (i, point) in points.Index().Where(each => !solution.Used[each.Index]))
        {
            context.Warn(
                $"the control point at pixel {point.Pixel} of {scenes[point.Scene].Name} is "
                    + $"{solution.Residual(i).Length:F1} px from where the block puts it, and was not used"
            );
        }

        double? rms = SceneResult.Rms([
            .. Enumerable.Range(0, points.Length).Where(i => solution.Used[i]).Select(i => solution.Residual(i).Length),
        ]);
        if (rms > SuspectRatio * error)
        {
            context.Warn(
                $"the control points are {rms:F1} px RMS from the block, far more than --gcps-error "
                    + $"{error}; check them, or try a more flexible --model"
            );
        }
    }
}
