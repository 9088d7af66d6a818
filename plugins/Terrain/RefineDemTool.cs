namespace GeoSarReg.Terrain;

[Tool(
    "refine-dem",
    "Add the detail that a geocoded SAR image shows to a coarser DEM, and segment the image.",
    Group = "Terrain",
    Details = """
        After Caparrini, Seidel and Datcu: the most probable heights and land cover, given fractional Brownian terrain,
        a backscatter of a·cos(η)^c + b for each cover, and speckle. The result still agrees with every coarse cell. In
        layover and shadow the image is not used. It gains most on rough ground, with many looks. The first band is
        used.
        """,
    Example = "--input geocoded.tif --dem srtm.tif --incidence 39 --look-azimuth 80 --looks 4.4 --output fine.tif "
        + "--segments cover.tif"
)]
internal sealed class RefineDemTool : Tool<RefineDemTool.Options>
{
    /// <summary>Pixels along a cell's side, below which the image has no detail to add.</summary>
    private const double LeastRatio = 1.2;

    internal sealed record Options
    {
        [Option("The geocoded SAR image, not flattened. All outputs are on its grid.")]
        public required Raster Input { get; init; }

        [Option("The coarse heights, in metres, on any grid.")]
        public required Raster Dem { get; init; }

        [Option("Whether a coarse value is its cell's mean height or the height at its centre.")]
        public DemCells DemCells { get; init; }

        [Option("The incidence angle on level ground.", Unit = "DEGREES", Min = 5, Max = 85)]
        public required double Incidence { get; init; }

        [Option("The compass direction in which the sensor looks.", Unit = "DEGREES", Min = -360, Max = 360)]
        public required double LookAzimuth { get; init; }

        [Option("The input's equivalent number of looks.", Min = 0.5, Max = 1000)]
        public required double Looks { get; init; }

        [Option("The number of cover classes.", Min = 1, Max = 12)]
        public int Classes { get; init; } = 3;

        [Option("The finer heights.")]
        public required RasterOutput Output { get; init; }

        [Option("Each pixel's cover, from 1 for the darkest.")]
        public RasterOutput? Segments { get; init; }

        [Option("The image with the topography removed, in the input's scale.")]
        public RasterOutput? Flattened { get; init; }

        [Option("1 in layover, 2 in shadow, else 0.")]
        public RasterOutput? Mask { get; init; }

        [Option("A page with the relief as a hillshade and a profile.", Unit = "HTML")]
        public FileOutput? Report { get; init; }

        [OptionGroup]
        public ScaleOptions Values { get; init; } = new();
    }

    protected override object Run(Options options, IToolContext context)
    {
        var input = options.Input;
        var scheduler = context.Scheduler;
        var placed = Placed(input, null);
        var toCells = placed.Transform.Then(Placed(options.Dem, placed.Frame()).Transform.Inverse());
        var dem = new CoarseDem(Band(options.Dem.Pixels, 0), toCells, options.DemCells, input.Width, input.Height);
        var prior = TerrainPrior(dem, options);

        double metres = placed.Frame()!.MetresPerUnit;
        var toMetres = placed.Transform.Linearise(placed.Footprint().Centre).Then(AffineTransform.Scaling(metres));
        var image = Backscatter.Of(input, options.Values.Scale, context);
        var slopes = new Slopes(toMetres, new Look(options.Incidence, options.LookAzimuth));
        var model = new ShadingModel(Band(image.Intensity, 0), dem, prior, slopes, options.Looks);
        var covers = model.Covers(options.Classes, scheduler)
            ?? throw new InputException(
                $"'{input.Name}' has no data on the DEM outside layover and shadow; check both files and --incidence"
            );

        using var solved = Solve(model, covers, context);
        WriteRasters(options, solved.Pixels, image, scheduler);

        var results = new
        {
            FractalDimension = prior.Dimension,
            prior.Hurst,
            FractalFromMetres = dem.Ratio * toMetres.Scale,
            FractalToMetres = prior.WidestLag * dem.Ratio * toMetres.Scale,
            PixelsPerCell = dem.Ratio,
            Covers = covers,
        };
        if (options.Report is not null)
        {
            string[] notes =
            [
                $"Fractal dimension {prior.Dimension:F2}, from {results.FractalFromMetres:F0} to "
                    + $"{results.FractalToMetres:F0} m.",
                .. covers.Select((cover, k) => $"Cover {k + 1}: {cover.A:G3} · cos(η)^{cover.C:F2} + {cover.B:G3}."),
            ];
            (string, IImage)[] surfaces =
            [
                ("Refined", Band(solved.Pixels, ShadingModel.HeightPlane)),
                ("Interpolated", dem.Smooth),
            ];
            options.Report.Write(
                ReliefPage.Html($"{input.Name}: refined heights", toMetres.Scale, context, notes, surfaces)
            );
        }

        return results;
    }

    /// <summary>
    /// The fractal law of the coarse DEM. Throws unless the DEM can give one, and the image can add to it.
    /// </summary>
    private static FractalPrior TerrainPrior(CoarseDem dem, Options options)
    {
        var prior = dem.Used.IsEmpty ? null : FractalPrior.Of(dem);
        if (prior is null)
        {
            throw new InputException(
                $"'{options.Dem.Name}' has too few heights under '{options.Input.Name}' to measure the terrain "
                    + "by; it must cover at least 8 × 8 of its cells"
            );
        }

        if (dem.Ratio < LeastRatio)
        {
            throw new InputException(
                $"'{options.Dem.Name}' is already about as fine as '{options.Input.Name}', so the image has no "
                    + "detail to add; use a finer image"
            );
        }

        return prior;
    }

    /// <summary>
    /// The solution is kept in a scratch file, so that it is computed once for all outputs and never held whole.
    /// </summary>
    private static Raster Solve(ShadingModel model, Cover[] covers, IToolContext context)
    {
        string scratch = Path.Combine(context.ScratchFolder, $"{Guid.NewGuid():N}.tif");
        var solution = new Raster(model.Solved(covers), new() { Bands = [new(), new(), new(), new()] });
        var tiled = context.Scheduler with { TileSize = model.TileSide };
        RasterWriter.Write(scratch, solution, new(null, ["COMPRESS=NONE"]), tiled, "Refining the heights");
        return Raster.Open(scratch);
    }

    private static void WriteRasters(Options options, IImage solved, Backscatter image, TileScheduler scheduler)
    {
        var grid = new RasterLayout { Georeferencing = options.Input.Layout.Georeferencing };
        var metres = grid with { Bands = [new() { Unit = "m" }] };
        var bytes = grid with { Type = PixelType.Byte, Bands = [new() { NoData = byte.MaxValue }] };
        options.Output.Write(new(Band(solved, ShadingModel.HeightPlane), metres), scheduler);
        options.Segments?.Write(new(Band(solved, ShadingModel.ClassPlane), bytes), scheduler);
        options.Mask?.Write(new(Band(solved, ShadingModel.HiddenPlane), bytes), scheduler);
        options.Flattened?.Write(image.Restore(Band(solved, ShadingModel.FlattenedPlane)), scheduler);
    }

    private static FilteredImage Band(IImage image, int plane) =>
        new(image, 0, 1, (input, output, _) => input[plane].Values.CopyTo(output[0].Values));

    private static Registration Placed(Raster raster, Crs? frame) =>
        raster.Layout.Georeferencing is { GeoTransform: not null, Crs: not null } own
            ? Placement.FromGeoreferencing(own, raster.Describe(), frame)!
            : throw new InputException(
                $"'{raster.Name}' is not geocoded, with a regular grid and a coordinate system; run "
                    + "register or geocode on it first"
            );
}
