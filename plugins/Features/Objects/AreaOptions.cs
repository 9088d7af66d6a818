namespace GeoSarReg.Features;

/// <summary>The options and outputs that the detectors of built-up areas, forest and water share.</summary>
internal sealed record AreaOptions
{
    /// <summary>Outlining holds three values for each pixel, about 1.3 GB at this size.</summary>
    private const long MostOutlinedPixels = 100_000_000;

    [Option("The SAR image, or a PolSARpro folder.")]
    public required Raster Input { get; init; }

    [Option("The confidence at each pixel, from 0 to 1.")]
    public RasterOutput? Output { get; init; }

    [Option("The areas as polygons.")]
    public VectorOutput? Polygons { get; init; }

    [Option("The confidence at which areas are outlined.", Above = 0, Max = 0.99)]
    public double Threshold { get; init; } = 0.5;

    [Option("Smaller polygons and holes are dropped.", Unit = "PIXELS", Min = 0)]
    public double MinArea { get; init; } = 30;

    [Option("Give polygons in pixel coordinates even if the image is georeferenced.")]
    public bool InPixels { get; init; }

    [OptionGroup]
    public ChannelOptions Bands { get; init; } = new();

    /// <summary>The polygons that a detector finds with its usual options, in the image's pixels.</summary>
    public static Layer Polygonise(Raster input, Action<AreaOptions> detect)
    {
        var polygons = VectorOutput.InMemory();
        detect(
            new()
            {
                Input = input,
                Polygons = polygons,
                InPixels = true,
            }
        );
        return polygons.Value.Layers[0];
    }

    public Texture Measure(IToolContext context)
    {
        if (Output is null && Polygons is null)
        {
            throw new InputException("there is nothing to write; give --output or --polygons");
        }

        if (Polygons is not null && Input.Pixels.Bounds.Area > MostOutlinedPixels)
        {
            throw new InputException(
                $"'{Input.Name}' has over {MostOutlinedPixels / 1e6} million pixels, too many to outline; "
                    + "multilook it first, or drop --polygons"
            );
        }

        return new(Bands.Open(Input, context), context.Scheduler);
    }

    /// <summary>Writes what was asked for, and returns the number of polygons if they were.</summary>
    public int? Write(Role role, IImage confidence, IToolContext context)
    {
        string name = Names.Of(role);
        var loaded = Polygons is null ? null : context.Scheduler.Load(confidence, "Detecting");
        var layout = new RasterLayout
        {
            Bands = [new() { Description = $"{name} confidence" }],
            Georeferencing = Input.Layout.Georeferencing,
        };
        Output?.Write(new(loaded ?? confidence, layout), context.Scheduler, "Detecting");
        if (loaded is null)
        {
            return null;
        }

        var map = ImageOnMap.Of(Input, InPixels);
        var outlines = Outlines.Above(loaded.Planes[0], (float)Threshold, MinArea);
        Feature[] areas =
        [
            .. outlines.Select(area => new Feature(map.Place(area), ("class", name), ("pixels", area.Area))),
        ];
        Polygons!.Write(new Layer(name.Replace('-', '_'), map.Crs, areas));
        return areas.Length;
    }
}
