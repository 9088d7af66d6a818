using System.Diagnostics;

namespace GeoSarReg.Terrain;

[Tool(
    "fit-boundaries",
    "Find the affine transform that puts a map's lines on an image's strongest edges.",
    Group = "Terrain",
    Method = "boundaries",
    Details = """
        Glasbey's method for farmland: his semicircle edge filter, a grid search over shift, rotation and scale, then
        the simplex on four and on six parameters. The fit must be confirmed as by verify, which also measures its
        error. Without georeferencing, the map should not be much larger than the image.
        """,
    Example = "--input scene.tif --reference parcels.gpkg --registration scene.json"
)]
internal sealed class FitBoundariesTool : Tool<FitBoundariesTool.Options>
{
    private const int MostPoints = 30_000;
    private const int FewestPoints = 50;

    internal sealed record Options
    {
        [Option("The SAR image.")]
        public required Raster Input { get; init; }

        [Option("A map of field boundaries, roads or other lines.")]
        public required VectorData Reference { get; init; }

        [Option("The affine registration.")]
        public required RegistrationOutput Registration { get; init; }

        [Option("The transform to fit: similarity, or affine, which is the default.")]
        public Model Model { get; init; }

        [OptionGroup]
        public SearchHints Hints { get; init; } = new();

        [Option("The role of a layer or class of the map, as for register.", Unit = "ROLE=NAME")]
        public IReadOnlyList<string> Layer { get; init; } = [];

        [Option("The coordinate system of a map whose file states none.")]
        public Crs? ReferenceCrs { get; init; }

        [OptionGroup]
        public ScaleOptions Values { get; init; } = new();

        [OptionGroup]
        public VerifyOptions Verify { get; init; } = new();
    }

    protected override object Run(Options options, IToolContext context)
    {
        var clock = Stopwatch.StartNew();
        var model = ModelToFit(options.Model);

        var reference = new Dataset(options.Reference);
        var frame = new MatchFrame(
            options.Input,
            new(reference, options.Layer, options.ReferenceCrs),
            options.Hints,
            context,
            needsPrior: false
        );
        var search = BoundarySearch.Of(frame);
        var points = LinePoints(frame, search, options, context);

        var energy = new BoundaryEnergy(Backscatter.Of(options.Input, options.Values.Scale, context), context);
        var fit = new BoundaryFit(energy, points, frame.ToSquare, frame.Pixels, context.Scheduler);
        var toPixels = fit.Run(search, model);
        var placement = toPixels.Inverse().Then(search.ToFrame);
        if (frame.Contradicted(placement) is { } option)
        {
            throw new RefusalException($"the best fit contradicts {option}. Correct that option, or drop it.");
        }

        double strength = energy.Under(points, toPixels).Strength;
        string outcome = $"edges of {strength:F2} dB under the map's lines, and {energy.Mean:F2} dB on average";
        var fitted = frame.Describe(placement) with
        {
            Model = Names.Of(model),
            Stages = [new("fit boundaries", Math.Round(clock.Elapsed.TotalSeconds, 3), outcome)],
        };
        var registration = options
            .Verify.For(options.Input, reference, context, options.Layer, options.ReferenceCrs)
            .Require(fitted);
        options.Registration.Write(registration);
        return new
        {
            registration.Accuracy?.PredictedRms,
            EdgeStrength = strength,
            MeanEdgeStrength = energy.Mean,
            Energy = energy.Mean - strength,
        };
    }

    private static Model ModelToFit(Model asked)
    {
        var model = asked == Model.Auto ? Model.Affine : asked;
        if (model is not (Model.Similarity or Model.Affine))
        {
            throw new InputException(
                "the boundaries method fits a similarity or an affine transform, and not --model "
                    + $"{Names.Of(model)}; choose one of those, or another method"
            );
        }

        return model;
    }

    /// <summary>The map's lines where the image may lie, in the search's nominal pixels.</summary>
    private static Point2[] LinePoints(MatchFrame frame, BoundarySearch search, Options options, IToolContext context)
    {
        var features = frame.Reference.Map!.Read(frame.Crs, search.Area, context.Trace);
        Point2[] points =
        [
            .. MapLines
                .Points(features, search.Area, search.ToFrame.Scale, MostPoints)
                .Select(search.ToFrame.ApplyInverse),
        ];
        if (points.Length < FewestPoints)
        {
            throw new RefusalException(
                $"'{options.Reference.Name}' has almost no lines where the image lies. Check that it shows "
                    + "the same ground."
            );
        }

        return points;
    }
}
