namespace GeoSarReg.Features;

[Tool(
    "detect-edges",
    "Find the edges in a SAR image: their strength, their direction, and vector lines.",
    Group = "Features",
    Details = """
        touzi is one minus the ratio of the mean intensities in two halves of a square, from 0 to 1. glasbey is the
        largest difference between two halves of a disc, in dB. canny is the gradient after Gaussian smoothing, in dB
        per pixel. None depends on the image's brightness. Directions point to the brighter side. Every output is
        optional.
        """,
    Example = "--input scene.tif --output strength.tif --edges edges.gpkg"
)]
internal sealed class DetectEdgesTool
    : Tool<DetectEdgesTool.Options>,
        IRequestHandler<EdgeFieldRequest, EdgeField>,
        IRequestHandler<EdgeLinesRequest, Layer>
{
    private const int TouziRadius = 3;

    /// <summary>What Glasbey found to locate edges best.</summary>
    private const double GlasbeyRadius = 4.5;

    private const double CannySigma = 2;

    internal sealed record Options
    {
        [Option("The SAR image.")]
        public required Raster Input { get; init; }

        [Option("The detector.")]
        public EdgeMethod Method { get; init; }

        [Option(
            "The radius of the window: by default 3 for touzi and 4.5 for glasbey. For canny the "
                + "Gaussian's standard deviation, by default 2.",
            Unit = "PIXELS",
            Min = 1,
            Max = 25
        )]
        public double? Radius { get; init; }

        [Option("How many responses glasbey and canny give over half a turn; touzi gives 4.", Min = 2, Max = 36)]
        public int Directions { get; init; } = 8;

        [Option("The thinned edges as vector lines.")]
        public VectorOutput? Edges { get; init; }

        [OptionGroup]
        public DetectionOptions Detection { get; init; } = new();
    }

    public EdgeField Handle(EdgeFieldRequest request, IToolContext context)
    {
        var options = new Options
        {
            Input = request.Input,
            Method = request.Method,
            Radius = request.Radius,
        };
        CheckRadius(options);
        var detection = Detect(options, Backscatter.Of(request.Input, request.Scale, context), clutter: null);
        return new(detection.Strength(), detection.Direction());
    }

    public Layer Handle(EdgeLinesRequest request, IToolContext context)
    {
        var edges = VectorOutput.InMemory();
        var detection = new DetectionOptions
        {
            Threshold = request.Threshold,
            MinLength = request.MinLength ?? DetectionOptions.UsualMinLength,
            InPixels = true,
            Values = new() { Scale = request.Scale },
        };
        var options = new Options
        {
            Input = request.Input,
            Method = request.Method,
            Radius = request.Radius,
            Edges = edges,
            Detection = detection,
        };
        Run(options, context);
        return edges.Value.Layers[0];
    }

    protected override object Run(Options options, IToolContext context)
    {
        CheckRadius(options);

        var shared = options.Detection;
        var image = shared.Open(options.Input, "edges", options.Edges, context);
        var clutter = shared.NeedsClutter(options.Edges)
            ? shared.ClutterIn(options.Input, image, options.Edges, context.Scheduler)
            : null;
        var detection = Detect(options, image, clutter);
        shared.WriteRasters(options.Input, detection, context.Scheduler);
        int? count = options.Edges is null
            ? null
            : shared.WriteVectors(options.Edges, "edges", options.Input, detection, Shapes.Polyline, context.Scheduler);
        return DetectionOptions.Results(image, clutter?[0], detection.Channels[0], count);
    }

    private static void CheckRadius(Options options)
    {
        if (options is { Method: EdgeMethod.Touzi, Radius: { } radius } && !double.IsInteger(radius))
        {
            throw new InputException($"--radius must be a whole number for the square window of touzi, not {radius}");
        }
    }

    /// <param name="clutter">Of each band; null when no threshold has to be found.</param>
    private static Detection Detect(Options options, Backscatter image, Clutter[]? clutter)
    {
        var detector = DetectorFor(options);
        var channels = image.Bands.Select(
            (_, band) => options.Detection.Channel(image, band, "edge", detector, clutter?[band])
        );
        return new(options.Method == EdgeMethod.Touzi ? image.Intensity : image.Decibels(), [.. channels]);
    }

    private static Detector DetectorFor(Options options) =>
        options.Method switch
        {
            EdgeMethod.Touzi => new Touzi((int)(options.Radius ?? TouziRadius)),
            EdgeMethod.Glasbey => new Glasbey(options.Radius ?? GlasbeyRadius, options.Directions),
            _ => new Canny(options.Radius ?? CannySigma, options.Directions),
        };
}
