using System.Text.Json.Nodes;
using NetTopologySuite.Geometries;

namespace GeoSarReg.MapMatching;

[Tool(
    "match-objects",
    "Find where a SAR image lies on a vector map by its forests, towns, water and roads.",
    Group = "Map matching",
    Method = "consensus",
    IsFallback = true,
    Details = """
        Runs the detectors for the kinds of object that the map has, then consensus, refine-contours and refine-lines. A
        refiner that finds nothing to match is passed over, and so is one that makes the placement worse. The answer
        must be confirmed as by verify, which also measures its error.
        """,
    Example = "--input scene.tif --reference map.gpkg --pixel-size 10 --registration scene.json"
)]
internal sealed class MatchObjectsTool : Tool<MatchObjectsTool.Options>
{
    /// <summary>
    /// What consensus may leave for the outlines, as a share of the image's side; and those for the lines, in the
    /// pixels that were outlined.
    /// </summary>
    private const double RoughError = 0.02;
    private const double OutlineError = 5;

    internal sealed record Options
    {
        [Option("The SAR image to place.")]
        public required Raster Input { get; init; }

        [Option("The registration.")]
        public required RegistrationOutput Registration { get; init; }

        [Option("The correction that the refiners fit.")]
        public Model Model { get; init; } = Model.Affine;

        [Option("A model from train-built-up, in place of the shipped one.", Unit = "JSON")]
        public InputFile? BuiltUpModel { get; init; }

        [OptionGroup]
        public MapOptions Map { get; init; } = null!;

        [OptionGroup]
        public SearchOptions Search { get; init; } = new();

        [OptionGroup]
        public ScaleOptions Values { get; init; } = new();

        [OptionGroup]
        public VerifyOptions Verify { get; init; } = new();
    }

    protected override object Run(Options options, IToolContext context)
    {
        var search = new MapSearch(options.Input, options.Map, options.Search, context);
        var roles = search.Roles();
        var image = new DetectionImage(options.Input, options.Values.Scale, context);
        var objects = image.Detect(roles, options.BuiltUpModel);
        var (rough, consensus) = search.Place(objects, image);
        List<Registration> stages = [rough];

        var byRole = objects.GroupBy(shape => Names.Of(shape.Role));
        using var seen = new VectorData([
            .. byRole.Select(role => new Layer(role.Key, null, [.. role.Select(shape => FeatureOf(shape, role.Key))])),
        ]);
        double roughError = RoughError * Math.Sqrt(options.Input.Pixels.Bounds.Area);
        var contours = Refine("refine-contours", roughError, seen, stages, options, context);
        var lines = Refine("refine-lines", OutlineError * image.Enlargement.Scale, null, stages, options, context);
        var registration = options.Map.Verifier(options.Verify, options.Input, context).Require(stages);
        options.Registration.Write(registration);
        return new
        {
            registration.Accuracy?.PredictedRms,
            Consensus = consensus,
            Contours = contours,
            Lines = lines,
        };
    }

    /// <summary>
    /// Runs a refiner on the last of the stages and adds its result, or notes in that stage why it refused.
    /// </summary>
    private static JsonObject? Refine(
        string tool,
        double distance,
        VectorData? detected,
        List<Registration> stages,
        Options options,
        IToolContext context
    )
    {
        var registration = stages[^1];
        var refined = RegistrationOutput.InMemory();
        try
        {
            var results = context.Run(
                tool,
                new
                {
                    options.Input,
                    options.Map,
                    options.Values,
                    options.Model,
                    Objects = detected,
                    InPixels = true,
                    NoVerify = true,
                    Registration = registration,
                    Output = refined,
                    MaxDistance = Math.Clamp(distance, OutlineError, 200),
                }
            );
            stages.Add(refined.Value);
            return results;
        }
        catch (RefusalException refusal)
        {
            stages[^1] = registration with { Stages = [.. registration.Stages, new(tool, 0, refusal.Message)] };
            return null;
        }
    }

    private static Feature FeatureOf(Shape shape, string role)
    {
        LinearRing[] rings =
        [
            .. shape.Rings.Select(ring => new LinearRing([.. ring.Select(point => new Coordinate(point.X, point.Y))])),
        ];
        return new(new Polygon(rings[0], rings[1..]), ("class", role));
    }
}
