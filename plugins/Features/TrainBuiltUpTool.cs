using NetTopologySuite.Algorithm.Locate;
using NetTopologySuite.Geometries;
using NetTopologySuite.Index.Strtree;

namespace GeoSarReg.Features;

[Tool(
    "train-built-up",
    "Train detect-built-up on images whose built-up areas are known.",
    Group = "Features",
    Details = """
        Give --input and --labels once for each image. Labels are polygons in the image's coordinates, or a raster on
        its grid with 1 for built-up, 0 for other ground and no-data where it is unknown. The model also serves images
        with fewer polarisations.
        """,
    Example = "--input scene.tif --labels towns.gpkg --output towns.json"
)]
internal sealed class TrainBuiltUpTool : Tool<TrainBuiltUpTool.Options>
{
    /// <summary>Of each image, and the least of each class. A dozen weights need no more.</summary>
    private const int MostExamples = 60_000;
    private const int FewestExamples = 30;

    /// <summary>Whether a pixel is built-up; null where that is unknown.</summary>
    private delegate bool? LabelAt(int x, int y);

    internal sealed record Options
    {
        [Option("A correctly placed SAR image.")]
        public required IReadOnlyList<Raster> Input { get; init; }

        [Option("Its built-up areas.")]
        public required IReadOnlyList<Dataset> Labels { get; init; }

        [Option("The model, for detect-built-up --model.", Unit = "JSON")]
        public required FileOutput Output { get; init; }

        [Option("Take a layer or a class of the polygons as built-up or other, or ignore it.", Unit = "ROLE=NAME")]
        public IReadOnlyList<string> Layer { get; init; } = [];

        [Option(
            "Learn only inside polygons. Without this, all ground outside the built-up ones counts as not built-up."
        )]
        public bool LabelledOnly { get; init; }

        [OptionGroup]
        public ChannelOptions Bands { get; init; } = new();
    }

    protected override object Run(Options options, IToolContext context)
    {
        if (options.Input.Count != options.Labels.Count)
        {
            throw new InputException(
                $"there are {options.Input.Count} of --input and {options.Labels.Count} of --labels; give "
                    + "one for each image"
            );
        }

        List<(float[] Measures, bool BuiltUp)> examples = [];
        var kind = Polarisation.Quad;
        foreach (var (image, labels) in options.Input.Zip(options.Labels))
        {
            var truth = labels.Raster is { } mask
                ? FromRaster(mask, image)
                : FromPolygons(labels.Vector!, image, options, context);
            var texture = new Texture(options.Bands.Open(image, context), context.Scheduler);
            kind = texture.Kind < kind ? texture.Kind : kind;
            examples.AddRange(Examples(texture, truth, context.Scheduler));
        }

        int builtUp = examples.Count(example => example.BuiltUp);
        int other = examples.Count - builtUp;
        if (Math.Min(builtUp, other) < FewestExamples)
        {
            throw new InputException(
                $"--labels give {builtUp} built-up and {other} other examples, and {FewestExamples} of each "
                    + "are needed; "
                    + "check that they lie on the image, or name the class with --layer built-up=NAME"
            );
        }

        options.Output.Write(BuiltUpModel.Train(examples, kind).ToJson());
        return new
        {
            Polarisation = kind,
            BuiltUp = builtUp,
            Other = other,
        };
    }

    /// <summary>The labelled pixels on a grid that is spread evenly over an image.</summary>
    private static List<(float[] Measures, bool BuiltUp)> Examples(
        Texture texture,
        Func<Window, LabelAt> truth,
        TileScheduler scheduler
    )
    {
        List<(float[] Measures, bool BuiltUp)> examples = [];
        int stride = (int)Math.Ceiling(Math.Sqrt((double)texture.Measures.Bounds.Area / MostExamples));
        scheduler.Scan(texture.Measures, "Collecting examples", (_, planes) => planes, Collect);
        return examples;

        void Collect(Window tile, Plane[] planes)
        {
            using var measures = new PlaneSet(planes);
            var labelAt = truth(tile);
            foreach (var (x, y, _, _) in tile.Tiles(1, 1).Where(at => at.X % stride == 0 && at.Y % stride == 0))
            {
                float[] pixel = [.. planes.Select(plane => plane[x - tile.X, y - tile.Y])];
                if (pixel.All(float.IsFinite) && labelAt(x, y) is { } label)
                {
                    examples.Add(([.. pixel.Select((_, k) => texture.Relative(pixel, k))], label));
                }
            }
        }
    }

    private static Func<Window, LabelAt> FromRaster(Raster mask, Raster image)
    {
        if (mask.Pixels.Bounds != image.Pixels.Bounds)
        {
            throw new InputException(
                $"--labels '{mask.Name}' is not the size of '{image.Name}'; give a raster on its grid, or polygons"
            );
        }

        return tile =>
        {
            var values = mask.Pixels.Read(tile)[0];
            return (x, y) =>
                values[x - tile.X, y - tile.Y] switch
                {
                    float.NaN => null,
                    0 => false,
                    1 => true,
                    var odd => throw new InputException(
                        $"--labels '{mask.Name}' has the value {odd}; give 1 for built-up, 0 for other "
                            + "ground and no-data for the rest"
                    ),
                };
        };
    }

    private static Func<Window, LabelAt> FromPolygons(
        VectorData polygons,
        Raster image,
        Options options,
        IToolContext context
    )
    {
        var place = ImageOnMap.Of(image, inPixels: false);
        var map = new Map(polygons, options.Layer);
        if (map.Crs is not null && place.Crs is null)
        {
            throw new InputException(
                $"'{polygons.Name}' has a coordinate system and '{image.Name}' has none; geocode the image "
                    + "first, or give polygons in its pixels"
            );
        }

        STRtree<(IndexedPointInAreaLocator Area, bool BuiltUp)> index = new();
        var area = place.FromPixels.Cover(new(0, 0, image.Width, image.Height));
        var features = map.Read(map.Crs is null ? null : place.Crs, area, context.Inform);
        foreach (var feature in features.Where(feature => feature.Geometry is Polygon))
        {
            index.Insert(feature.Geometry.EnvelopeInternal, (new(feature.Geometry), feature.Role == Role.BuiltUp));
        }

        return _ =>
            (x, y) =>
            {
                var (east, north) = place.FromPixels.Apply(new(x + 0.5, y + 0.5));
                var around = index
                    .Query(new(east, east, north, north))
                    .Where(each => each.Area.Locate(new(east, north)) != Location.Exterior)
                    .ToList();
                return around.Count == 0 && options.LabelledOnly ? null : around.Exists(each => each.BuiltUp);
            };
    }
}
