using NetTopologySuite.Geometries;

namespace GeoSarReg.MapMatching;

/// <summary>How the distances are minimised.</summary>
internal enum Solver
{
    LeastSquares,
    Simplex,
}

[Tool(
    "refine-lines",
    "Improve a registration by the map's roads, railways and rivers.",
    Group = "Map matching",
    Details = """
        Points of the image's lines are matched to the nearest parallel line of the map, and an affine correction
        minimises their perpendicular distances. Each round searches less far, so that lines which the map has moved or
        lacks drop out. A direction that the lines do not fix, such as along a single road, is left as it was, with a
        warning.
        """,
    Example = "--input scene.tif --reference map.gpkg --registration rough.json --output fine.json"
)]
internal sealed class RefineLinesTool : Tool<RefineLinesTool.Options>
{
    /// <summary>
    /// In pixels: how far a detected segment strays from its line, and the spacing of the points along the map's lines
    /// and the image's.
    /// </summary>
    private const double LastRadius = 1.5;
    private const double MapSpacing = 1;
    private const double ImageSpacing = 3;

    /// <summary>The simplex stops when its vertices' costs differ by this share.</summary>
    private const double SimplexTolerance = 1e-6;

    internal sealed record Options
    {
        [OptionGroup]
        public RefinerOptions Refiner { get; init; } = null!;

        [Option("Lines from the image, as detect-lines writes them. By default they are detected.")]
        public VectorData? Lines { get; init; }

        [Option("Iterated least squares, or the simplex of Nelder and Mead, which is slower.")]
        public Solver Solver { get; init; }
    }

    protected override object Run(Options options, IToolContext context)
    {
        var refiner = new Refiner(options.Refiner, context);
        var network = refiner
            .Extract.Features.Where(feature =>
                feature is { Geometry: LineString, Role: Role.Road or Role.Railway or Role.Water }
            )
            .ToList();
        if (network.Count == 0)
        {
            throw new RefusalException(
                $"'{options.Refiner.Map.Reference.Name}' has no roads, railways or rivers under the image; "
                    + "check the registration and --layer"
            );
        }

        var lines = options.Lines
            ?? Detect(options.Refiner, network.Exists(feature => feature.Role == Role.Railway), context);
        var mapped = network
            .SelectMany(feature => Along(feature, refiner.ToUnits, MapSpacing))
            .Where(edgel => refiner.Surroundings.Contains(edgel.At));
        var alignment = new EdgeAlignment(mapped) { Search = options.Solver == Solver.Simplex ? BySimplex : null };
        bool inPixels = options.Lines is null || options.Refiner.InPixels;
        Edgel[] seen =
        [
            .. ImageVectors
                .Read([lines], options.Refiner.Input, inPixels, context)
                .Where(each => each.Feature.Geometry is LineString)
                .SelectMany(each => Along(each.Feature, each.ToPixels.Then(refiner.FromPixels), ImageSpacing)),
        ];
        refiner.Align(alignment, seen, LastRadius);
        return refiner.Finish("refine-lines", "lines");
    }

    private static IEnumerable<Edgel> Along(MapFeature line, Transform transform, double spacing) =>
        Edgel.Along(line.Geometry.Coordinates.Select(vertex => transform.Apply(new(vertex.X, vertex.Y))), spacing);

    /// <summary>Roads and rivers are dark, and only railways bright.</summary>
    private static VectorData Detect(RefinerOptions options, bool railways, IToolContext context)
    {
        var request = new LinesRequest(
            DetectionImage.Powers(options.Input),
            options.Values.Scale,
            WithBright: railways
        );
        return new([context.Send(request)]);
    }

    private static double[] BySimplex(Func<double[], double> cost, double[] steps) =>
        Simplex.Minimise(cost, new double[steps.Length], steps, SimplexTolerance, mostEvaluations: 100_000);
}
