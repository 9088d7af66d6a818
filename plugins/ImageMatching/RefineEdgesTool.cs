using System.Diagnostics;

namespace GeoSarReg.ImageMatching;

[Tool(
    "refine-edges",
    "Improve the registration of one SAR image to another by the edges in both.",
    Group = "Image matching",
    Details = """
        Edges are detected in each image as it is, so neither is resampled. Each piece is matched to the nearest
        parallel one, an affine correction minimises their perpendicular distances, and both are repeated. Edges of
        forests and buildings move with the look direction; the fit follows the majority, which in farmland is the flat
        borders of fields.
        """,
    Example = "--input first.tif --reference second.tif --registration through-map.json --output fine.json"
)]
internal sealed class RefineEdgesTool : Tool<RefineEdgesTool.Options>
{
    /// <summary>
    /// In pixels: how far two detections of one edge differ, and the spacing of the points on the reference's edges and
    /// the input's.
    /// </summary>
    private const double LastRadius = 1.5;
    private const double FixedSpacing = 1;
    private const double MovingSpacing = 2;

    private const int MostRounds = 30;

    internal sealed record Options
    {
        [Option("The SAR image to place.")]
        public required Raster Input { get; init; }

        [Option("The other SAR image.")]
        public required Raster Reference { get; init; }

        [Option(
            "Where the input lies so far: in the reference's pixels, as compose gives it, or on the ground "
                + "if the reference is georeferenced."
        )]
        public required Registration Registration { get; init; }

        [Option("The refined registration.")]
        public required RegistrationOutput Output { get; init; }

        [Option("How far the registration may be off, in the reference's pixels.", Unit = "PX", Min = 2, Max = 200)]
        public double MaxDistance { get; init; } = 6;

        [OptionGroup]
        public ScaleOptions Values { get; init; } = new();

        [OptionGroup]
        public VerifyOptions Verify { get; init; } = new();
    }

    protected override object Run(Options options, IToolContext context)
    {
        var clock = Stopwatch.StartNew();
        var start = options.Registration.For(options.Input, context);
        var toFrame = start.FromPixelsOf(options.Reference);
        var toReference = start.Transform.Then(toFrame.Inverse());
        var alignment = new EdgeAlignment(Edges(options.Reference, FixedSpacing, options, context));
        var inputEdges = Edges(options.Input, MovingSpacing, options, context);
        Edgel[] moving = [.. inputEdges.Select(edgel => edgel.Moved(toReference))];

        var shared = toReference
            .Cover(start.Footprint())
            .Intersect(new(0, 0, options.Reference.Width, options.Reference.Height));
        var rounds = alignment
            .Rounds(moving, shared, AffineTransform.Identity, options.MaxDistance, LastRadius)
            .Take(MostRounds)
            .ToList();
        var support =
            rounds.Count == 0
                ? default
                : alignment.Support(moving, shared, rounds[^1].Transform, options.MaxDistance, LastRadius);
        if (!support.IsClear)
        {
            throw new RefusalException(
                "the edges of the two images match no better than chance; check the registration, or raise "
                    + "--max-distance",
                new { support.Matched, support.Chance }
            );
        }

        var last = rounds[^1];
        var distance = rounds[^1].Distances();
        string[] warnings =
            last.Undetermined == 0
                ? []
                :
                [
                    $"the matched edges leave {last.Undetermined} of the 6 directions of an affine "
                        + "correction undetermined; those stay as they were",
                ];
        Array.ForEach(warnings, context.Warn);
        string outcome = $"{distance.Count} pieces of edges are {distance.Rms:F2} px from the reference's";
        var stage = new Stage("refine-edges", Math.Round(clock.Elapsed.TotalSeconds, 3), outcome);
        var refined = start.Corrected(toReference.Then(last.Transform).Then(toFrame), stage) with
        {
            Warnings = warnings,
            Command = context.CommandLine,
        };
        refined = options.Verify.For(options.Input, new(options.Reference), context).Check(refined, start);
        options.Output.Write(refined);
        return new
        {
            support.Matched,
            support.Chance,
            last.Undetermined,
            refined.Accuracy?.PredictedRms,
            Rounds = rounds.Select(round => round.Distances()),
        };
    }

    private static IEnumerable<Edgel> Edges(Raster image, double spacing, Options options, IToolContext context)
    {
        var edges = context.Send(new EdgeLinesRequest(image, options.Values.Scale, EdgeMethod.Canny));
        var lines = edges.Read().Select(edge => edge.Geometry.Coordinates);
        return lines.SelectMany(line => Edgel.Along(line.Select(vertex => new Point2(vertex.X, vertex.Y)), spacing));
    }
}
