namespace GeoSarReg.MapMatching;

[Tool(
    "refine-contours",
    "Improve a registration by the outlines of forests, built-up areas and water.",
    Group = "Map matching",
    Details = """
        Each vertex of the image's outlines is matched to the nearest on the map that faces the same way, an affine
        correction is fitted, and both are repeated until it settles. A second pass finds the forests again, as the
        k-means classes of merged regions that lie mostly on known forest. Layover and shadow shift a forest's outline;
        refine-lines is free of that.
        """,
    Example = "--input scene.tif --reference map.gpkg --registration rough.json --output better.json"
)]
internal sealed class RefineContoursTool : Tool<RefineContoursTool.Options>
{
    /// <summary>A detected outline is within about this many of its image's pixels of the true one.</summary>
    private const double LastRadius = 2.5;

    internal sealed record Options
    {
        [OptionGroup]
        public RefinerOptions Refiner { get; init; } = null!;

        [Option(
            "Polygons from the image, in layers or classes named built-up, forest or water. By default "
                + "they are detected."
        )]
        public IReadOnlyList<VectorData> Objects { get; init; } = [];

        [Option("Leave out the second pass.")]
        public bool OnePass { get; init; }

        [Option("The second pass's confidence that a pixel is forest.")]
        public RasterOutput? Confidence { get; init; }
    }

    protected override object Run(Options options, IToolContext context)
    {
        var refiner = new Refiner(options.Refiner, context);
        var input = options.Refiner.Input;
        var map = refiner.Extract.Objects(refiner.ToUnits);
        if (map.Roles.Count == 0)
        {
            throw new RefusalException(
                $"'{options.Refiner.Map.Reference.Name}' has no polygons of forest, built-up areas, water "
                    + "or land under the image; check the registration and --layer"
            );
        }

        bool twice = !options.OnePass && map.Roles.Contains(Role.Forest);
        if (options.Confidence is not null && !twice)
        {
            throw new InputException(
                "--confidence comes from the second pass, which needs forests on the map and no --one-pass; drop it"
            );
        }

        var image = new DetectionImage(input, options.Refiner.Values.Scale, context);
        var objects =
            options.Objects.Count > 0
                ? ImageVectors.ReadObjects(options.Objects, input, options.Refiner.InPixels, context)
                : image.Detect(map.Roles, null);
        var grid = Grid.Over(refiner.Surroundings, image.Enlargement.Scale);
        var known = image.Footprint(grid, refiner.FromPixels.Inverse());
        var alignment = new EdgeAlignment(map.Roles.SelectMany(role => map.Outline(role, grid)))
        {
            SimilarityRounds = 1,
        };
        if (Align(objects) && twice)
        {
            var (forests, confidence) = ForestByRegions.Find(
                image,
                new(objects),
                map,
                refiner.FromPixels.Then(refiner.Correction),
                context
            );
            var layout = new RasterLayout
            {
                Georeferencing = input.Layout.Georeferencing.Moved(image.Enlargement.Inverse()),
            };
            options.Confidence?.Write(new(new MemoryImage(confidence), layout), context.Scheduler);
            if (!Align([.. objects.Where(shape => shape.Role != Role.Forest), .. forests]))
            {
                context.Inform("the forests of the second pass do not match the map's, so the first pass stands");
            }
        }

        return refiner.Finish("refine-contours", "outlines");

        bool Align(List<Shape> shapes)
        {
            var seen = new ObjectSet(shapes.Select(shape => shape.Moved(refiner.FromPixels)));
            return refiner.Align(
                alignment,
                [.. map.Roles.SelectMany(role => seen.Outline(role, grid, known))],
                LastRadius * image.Enlargement.Scale
            );
        }
    }
}
