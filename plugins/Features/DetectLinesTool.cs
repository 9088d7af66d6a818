namespace GeoSarReg.Features;

/// <summary>Which lines are sought.</summary>
internal enum Polarity
{
    Both,
    Dark,
    Bright,
}

[Tool(
    "detect-lines",
    "Find dark and bright lines in a SAR image, such as roads and railways, as straight segments.",
    Group = "Features",
    Details = """
        A strip through each pixel is compared with both of its flanks by the ratio of their mean intensities, in every
        direction and width. The strength runs from 0 to 1, and the false-alarm rate holds for each polarity. Rasters
        have the dark lines and then the bright ones of each band. Every output is optional.
        """,
    Example = "--input scene.tif --lines roads.gpkg --polarity dark"
)]
internal sealed class DetectLinesTool : Tool<DetectLinesTool.Options>, IRequestHandler<LinesRequest, Layer>
{
    internal sealed record Options
    {
        [Option("The SAR image.")]
        public required Raster Input { get; init; }

        [Option("The lines as straight vector segments.")]
        public VectorOutput? Lines { get; init; }

        [Option("Roads and rivers are dark; railways, fences and hedges are bright.")]
        public Polarity Polarity { get; init; }

        [Option("The widest line.", Unit = "PIXELS", Min = 1, Max = 15)]
        public int Width { get; init; } = 3;

        [Option(
            "The length of the strip. A longer one finds fainter lines, if they are straight.",
            Unit = "PIXELS",
            Min = 5,
            Max = 51
        )]
        public int Length { get; init; } = 13;

        [Option("How many directions are tried over half a turn.", Min = 4, Max = 36)]
        public int Directions { get; init; } = 12;

        [OptionGroup]
        public DetectionOptions Detection { get; init; } = new();
    }

    public Layer Handle(LinesRequest request, IToolContext context)
    {
        var lines = VectorOutput.InMemory();
        var options = new Options
        {
            Input = request.Input,
            Lines = lines,
            Polarity = request.WithBright ? Polarity.Both : Polarity.Dark,
            Detection = new()
            {
                InPixels = true,
                Values = new() { Scale = request.Scale },
            },
        };
        Run(options, context);
        return lines.Value.Layers[0];
    }

    protected override object Run(Options options, IToolContext context)
    {
        var shared = options.Detection;
        var image = shared.Open(options.Input, "lines", options.Lines, context);
        var bands = shared.ClutterIn(options.Input, image, options.Lines, context.Scheduler);
        Polarity[] polarities =
            options.Polarity == Polarity.Both ? [Polarity.Dark, Polarity.Bright] : [options.Polarity];
        List<Channel> channels = [];
        foreach (var (band, clutter) in bands.Index())
        {
            foreach (var polarity in polarities)
            {
                var detector = new RatioLines(
                    polarity == Polarity.Dark,
                    options.Length,
                    options.Width,
                    options.Directions,
                    clutter
                );
                channels.Add(shared.Channel(image, band, Names.Of(polarity), detector, clutter));
            }
        }

        var detection = new Detection(image.Intensity, channels);
        shared.WriteRasters(options.Input, detection, context.Scheduler);
        int? count = options.Lines is null
            ? null
            : shared.WriteVectors(options.Lines, "lines", options.Input, detection, Shapes.Segments, context.Scheduler);
        return DetectionOptions.Results(image, bands[0], detection.Channels[0], count);
    }
}
