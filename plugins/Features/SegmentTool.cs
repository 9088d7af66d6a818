namespace GeoSarReg.Features;

[Tool(
    "segment",
    "Cut a SAR image into regions of even backscatter, and group them into classes.",
    Group = "Features",
    Details = """
        Neighbours merge while the likelihood that this loses under Gamma speckle is less than the price of their
        border. All bands count; of a polarimetric matrix, HH, HV and VV. The image is held in memory, about 200 bytes
        for each pixel.
        """,
    Example = "--input scene.tif --output regions.tif --polygons regions.gpkg"
)]
internal sealed class SegmentTool : Tool<SegmentTool.Options>, IRequestHandler<SegmentRequest, Plane>
{
    /// <summary>Region numbers are exact in single precision up to here.</summary>
    private const int MostPixels = 1 << 24;

    internal sealed record Options
    {
        [Option("The SAR image, or a PolSARpro folder.")]
        public required Raster Input { get; init; }

        [Option("Each pixel's region, from 1; with --classes, its class as a second band.")]
        public RasterOutput? Output { get; init; }

        [Option("The regions as polygons.")]
        public VectorOutput? Polygons { get; init; }

        [Option(
            "The log-likelihood that each pixel of a border must explain. More gives fewer regions.",
            Above = 0,
            Max = 1000
        )]
        public double BorderPrice { get; init; } = 1.5;

        [Option("Smaller regions join their most similar neighbour.", Unit = "PIXELS", Min = 1)]
        public int MinArea { get; init; } = 16;

        [Option("Group the regions into this many classes by k-means.", Min = 2, Max = 1000)]
        public int? Classes { get; init; }

        [Option("The input's equivalent number of looks. By default estimated for each band.", Min = 0.1, Max = 1000)]
        public double? Looks { get; init; }

        [Option("Give polygons in pixel coordinates even if the image is georeferenced.")]
        public bool InPixels { get; init; }

        [OptionGroup]
        public ScaleOptions Values { get; init; } = new();
    }

    public Plane Handle(SegmentRequest request, IToolContext context)
    {
        var output = RasterOutput.InMemory();
        Run(
            new()
            {
                Input = request.Input,
                Output = output,
                Classes = request.Classes,
            },
            context
        );
        var planes = output.Value.Pixels.Read(request.Input.Pixels.Bounds);
        using var regions = planes[0];
        return planes[1];
    }

    protected override object Run(Options options, IToolContext context)
    {
        if (options.Input.Pixels.Bounds.Area > MostPixels)
        {
            throw new InputException(
                $"'{options.Input.Name}' is larger than 4096 × 4096 px, too large to segment; multilook or "
                    + "crop it first"
            );
        }

        if (options.Output is null && options.Polygons is null)
        {
            throw new InputException("there is nothing to write; give --output or --polygons");
        }

        var moments = ChannelOptions.MomentsOf(options.Input, context);
        var loaded = context.Scheduler.Load(
            moments ?? Backscatter.Of(options.Input, options.Values.Scale, context).Intensity,
            "Reading"
        );
        Plane[] intensity = [.. loaded.Planes.Take(moments is null ? loaded.PlaneCount : Polarimetry.Real)];

        var speckle = SpeckleEstimate.Of(new MemoryImage(intensity), context.Scheduler);
        double[] looks = [.. speckle.Select(band => options.Looks ?? IndependentLooks(band))];
        var regions = RegionMerging.Segment(
            intensity,
            looks,
            options.BorderPrice,
            options.MinArea,
            context.Scheduler.Cancellation
        );
        int count = (int)regions.Values.ToArray().Where(float.IsFinite).DefaultIfEmpty().Max();
        int[]? classes = options.Classes is { } wanted ? RegionClasses.Of(regions, count, intensity, wanted) : null;

        options.Output?.Write(ToRaster(regions, classes, options.Input.Layout.Georeferencing), context.Scheduler);
        var map = ImageOnMap.Of(options.Input, options.InPixels);
        options.Polygons?.Write(ToLayer(regions, classes, map));
        return new { Count = count, Looks = looks };
    }

    /// <summary>Correlated neighbours hold fewer independent looks than each shows alone.</summary>
    private static double IndependentLooks(SpeckleEstimate? speckle) =>
        speckle is null ? 1 : speckle.Looks / ((1 + 2 * speckle.CorrelationX) * (1 + 2 * speckle.CorrelationY));

    private static Raster ToRaster(Plane regions, int[]? classes, Georeferencing georeferencing)
    {
        Plane[] planes = classes is null
            ? [regions]
            : [regions, Plane.Generate(regions.Width, regions.Height, ClassAt)];
        Band[] bands = [new() { Description = "region", NoData = 0 }, new() { Description = "class", NoData = 0 }];
        return new(
            new MemoryImage(planes),
            new()
            {
                Type = PixelType.UInt32,
                Bands = bands[..planes.Length],
                Georeferencing = georeferencing,
            }
        );

        float ClassAt(int x, int y) => float.IsNaN(regions[x, y]) ? float.NaN : classes[(int)regions[x, y] - 1];
    }

    private static Layer ToLayer(Plane regions, int[]? classes, ImageOnMap map)
    {
        List<Feature> features = [];
        foreach (var region in Outlines.OfEqualValues(regions))
        {
            List<(string, object)> fields = [("region", (long)region.Value), ("pixels", region.Outline.Area)];
            if (classes is not null)
            {
                fields.Add(("class", (long)classes[(int)region.Value - 1]));
            }

            features.Add(new(map.Place(region.Outline), [.. fields]));
        }

        return new("regions", map.Crs, features);
    }
}
