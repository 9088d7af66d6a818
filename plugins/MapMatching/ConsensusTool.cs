namespace GeoSarReg.MapMatching;

[Tool(
    "consensus",
    "Place an image's forests, built-up areas and water on a map's, with no first guess.",
    Group = "Map matching",
    Details = """
        Feature consensus (Shekhar, Govindu and Chellappa, 1999). Lines between objects vote for the rotation, the
        scales and the shift; where objects are cut or run together, pieces of their outlines vote. The overlap of the
        objects judges each path through the peaks, after a least-squares affine fit. Objects may be missing, split or
        merged on either side.
        """,
    Example = "--input scene.tif --objects towns.gpkg --objects forests.gpkg --reference map.gpkg --pixel-size 10 "
        + "--output rough.json"
)]
internal sealed class ConsensusTool : Tool<ConsensusTool.Options>
{
    internal sealed record Options
    {
        [Option("Polygons from the image, in layers or classes named built-up, forest or water.")]
        public required IReadOnlyList<VectorData> Objects { get; init; }

        [Option(
            "The image that they are from. Without it they must be in pixels, and the image is taken to "
                + "end where they do."
        )]
        public Raster? Input { get; init; }

        [Option("The objects are in pixels, whatever coordinate system their file states.")]
        public bool InPixels { get; init; }

        [Option("The registration.")]
        public required RegistrationOutput Output { get; init; }

        [OptionGroup]
        public MapOptions Map { get; init; } = null!;

        [OptionGroup]
        public SearchOptions Search { get; init; } = new();

        [OptionGroup]
        public VerifyOptions Verify { get; init; } = new();
    }

    protected override object Run(Options options, IToolContext context)
    {
        var objects = ImageVectors.ReadObjects(options.Objects, options.Input, options.InPixels, context);
        if (objects.Count == 0)
        {
            throw new InputException(
                "--objects has no polygons in a layer or class named built-up, forest or water; give the "
                    + "polygons of the detectors"
            );
        }

        using var blank = options.Input is null
            ? Blank(objects.Aggregate(Box.Empty, (box, shape) => box.Union(shape.Bounds)))
            : null;
        var search = new MapSearch(options.Input ?? blank!, options.Map, options.Search, context);
        _ = search.Roles();
        var (registration, results) = search.Place(
            objects,
            options.Input is null ? null : new(options.Input, null, context)
        );
        if (options.Input is not null)
        {
            registration = options.Map.Verifier(options.Verify, options.Input, context).Check(registration);
        }
        else if (!options.Verify.NoVerify)
        {
            context.Warn("without --input the placement cannot be tested, and it may be many pixels off");
        }

        options.Output.Write(registration);
        return results with { PredictedRms = registration.Accuracy?.PredictedRms };
    }

    /// <summary>An image that only has a size.</summary>
    private static Raster Blank(Box extent)
    {
        if (extent is not { MinX: > -1, MinY: > -1, MaxX: >= 1 and < 1e6, MaxY: >= 1 and < 1e6 })
        {
            throw new InputException(
                "the coordinates of --objects are not those of pixels; give their image as --input"
            );
        }

        int width = (int)Math.Ceiling(extent.MaxX);
        int height = (int)Math.Ceiling(extent.MaxY);
        var pixels = new WarpedImage(new MemoryImage(1, 1, 1), width, height, (x, y) => (x, y), Resampling.Nearest);
        return new(pixels, new(), "the image of --objects");
    }
}
