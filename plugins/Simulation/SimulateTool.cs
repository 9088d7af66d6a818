namespace GeoSarReg.Simulation;

/// <summary>A reference that simulate can write.</summary>
internal enum View
{
    Map,
    Optical,
    SarReference,
    Classes,
    Dem,
}

[Tool(
    "simulate",
    "Make a SAR image of an invented landscape, with references and the true registration.",
    Group = "Simulation",
    Details = """
        The landscape has fields, forests, towns, roads, lakes, rivers and hills. The folder gets sar.tif, which is
        speckled, distorted and wrongly georeferenced; truth.json and check-points.csv, which say where it really lies;
        and the views map.gpkg, optical.tif, sar-reference.tif (another date), classes.tif and dem.tif, all correctly
        placed.
        """,
    Example = "--output scene --seed 7 --rotation 40 --warp 3"
)]
internal sealed class SimulateTool : Tool<SimulateTool.Options>
{
    /// <summary>The landscape's patches are held in memory, about one for every 700 pixels.</summary>
    private const double MostGroundPixels = 4e9;

    internal sealed record Options
    {
        [Option("The folder to write to.")]
        public required FolderOutput Output { get; init; }

        [Option("Write only this view, and not all.")]
        public IReadOnlyList<View> View { get; init; } = [];

        [OptionGroup]
        public SceneOptions Scene { get; init; } = new();

        [OptionGroup]
        public Distortion Distortion { get; init; } = new();

        [OptionGroup]
        public Flight Flight { get; init; } = new();

        [OptionGroup]
        public MapFaults Faults { get; init; } = new();

        [OptionGroup]
        public TerrainOptions Terrain { get; init; } = new();

        [Option("Also write t3.tif, a correctly placed, fully polarimetric image.")]
        public bool Quad { get; init; }

        [Option(
            "Also write sar-2.tif, truth-2.json and check-points-2.csv: the same place on another date, "
                + "turned this much further.",
            Unit = "DEGREES",
            Min = -360,
            Max = 360
        )]
        public double? SecondPass { get; init; }
    }

    protected override object Run(Options options, IToolContext context)
    {
        if ((double)options.Scene.Width * options.Scene.Height * Math.Pow(options.Scene.Surround, 2) > MostGroundPixels)
        {
            throw new InputException(
                $"the landscape would have over {MostGroundPixels:G1} pixels; lower --width, --height or --surround"
            );
        }

        var folder = options.Output;
        View[] views = options.View.Count > 0 ? [.. options.View.Distinct()] : Enum.GetValues<View>();
        var first = new Pass(folder, "");
        var second = options.SecondPass is null ? null : new Pass(folder, "-2");
        var quad = options.Quad ? folder.File<RasterOutput>("t3.tif") : null;
        var map = views.Contains(View.Map) ? folder.File<VectorOutput>("map.gpkg") : null;
        var rasters = views
            .Where(view => view != View.Map)
            .ToDictionary(view => view, view => folder.File<RasterOutput>($"{Names.Of(view)}.tif"));

        var look = options.Terrain.Look(options.Flight.Incidence);
        var slant = look is null ? options.Flight.Geometry(options.Scene) : null;
        var scene = new SimulatedScene(options.Scene, options.Distortion, slant, null, look, options.Terrain.Dem);
        var error = first.Write(scene, context.Scheduler);
        second?.Write(
            new(options.Scene, options.Distortion, slant, options.SecondPass, look, options.Terrain.Dem),
            context.Scheduler
        );
        quad?.Write(scene.Coherency(), context.Scheduler, "Simulating t3.tif");
        map?.Write(scene.Map(options.Faults, options.Terrain.Parcels));
        foreach (var (view, output) in rasters)
        {
            var raster = view switch
            {
                View.Optical => scene.Optical(),
                View.SarReference => scene.SarReference(),
                View.Classes => scene.Classes(),
                _ => scene.Dem(),
            };
            output.Write(raster, context.Scheduler, $"Simulating {Path.GetFileName(output.Path)}");
        }

        if (slant is null)
        {
            return new { GeoreferencingError = error };
        }

        return new
        {
            slant.Height,
            NearRange = slant.FirstRange,
            slant.RangeSpacing,
            slant.AzimuthSpacing,
        };
    }

    /// <summary>The files of one SAR image and its truth.</summary>
    private sealed class Pass(FolderOutput folder, string suffix)
    {
        private readonly RasterOutput sar = folder.File<RasterOutput>($"sar{suffix}.tif");
        private readonly RegistrationOutput truth = folder.File<RegistrationOutput>($"truth{suffix}.json");
        private readonly FileOutput points = folder.File<FileOutput>($"check-points{suffix}.csv");

        /// <summary>Returns the error of the image's georeferencing.</summary>
        public ErrorSummary Write(SimulatedScene scene, TileScheduler scheduler)
        {
            sar.Write(scene.Sar(), scheduler, $"Simulating sar{suffix}.tif");
            var known = scene.Truth;
            int width = known.Image.Width;
            int height = known.Image.Height;
            Point2[] checks = new Box(0.05 * width, 0.05 * height, 0.95 * width, 0.95 * height).Grid(9);
            truth.Write(known with { Image = known.Image with { Path = sar.Path } });
            var rows = checks.Zip(checks.Select(known.Transform.Apply), (pixel, ground) =>
                new object[] { pixel.X, pixel.Y, ground.X, ground.Y }
            );
            Table.Write(points.StagedPath, ["pixel", "line", "x", "y"], rows);
            return ErrorSummary.Of(
                checks.Select(pixel => (known.Initial!.ApplyInverse(known.Transform.Apply(pixel)) - pixel).Length)
            );
        }
    }
}
