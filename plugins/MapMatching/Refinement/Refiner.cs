using System.Diagnostics;
using System.Text.Json.Nodes;

namespace GeoSarReg.MapMatching;

/// <summary>The figures of one round, in pixels.</summary>
/// <param name="Distance">Across the matched edges.</param>
/// <param name="Error">At the control points, if any were given.</param>
internal sealed record Round(int Number, ErrorSummary? Distance, JsonObject? Error);

/// <summary>
/// Corrects a registration by aligning edgels. It works on the ground, in units of a pixel, so that a slant-range
/// geometry stays exact.
/// </summary>
internal sealed class Refiner
{
    /// <summary>Edges that hold one direction less than this share of how they hold the other are parallel.</summary>
    private const double ParallelShare = 0.02;

    private readonly Stopwatch clock = Stopwatch.StartNew();
    private readonly RefinerOptions options;
    private readonly IToolContext context;
    private readonly List<Round> rounds = [];
    private AlignmentRound? last;

    public Refiner(RefinerOptions options, IToolContext context)
    {
        options = options with { Registration = options.Registration.For(options.Input, context) };
        this.options = options;
        this.context = context;
        var start = options.Registration;
        var map = options.Map.Open();

        if ((start.Crs is null) != (map.Crs is null))
        {
            throw new InputException(
                $"only one of --registration and '{options.Map.Reference.Name}' has a coordinate system; "
                    + "give the map that the image was registered to, or --reference-crs"
            );
        }

        ToUnits = AffineTransform
            .Translation(-start.Transform.Apply(start.Footprint().Centre))
            .Then(AffineTransform.Scaling(1 / start.PixelSize()));
        FromPixels = start.Transform.Then(ToUnits);
        Bounds = FromPixels.Cover(start.Footprint());
        Extract = new(map, start.Frame(), ToUnits.Inverse().Cover(Surroundings), context.Trace);
        rounds.Add(new(0, null, Error(AffineTransform.Identity)));
    }

    /// <summary>From the frame to the units that are worked in.</summary>
    public AffineTransform ToUnits { get; }

    /// <summary>From the image's pixels to those units, before any correction.</summary>
    public Transform FromPixels { get; }

    public Box Bounds { get; }

    /// <summary>Where the image's features may find their partners.</summary>
    public Box Surroundings => Bounds.Grow(2 * options.MaxDistance);

    public MapExtract Extract { get; }

    /// <summary>What has been found so far.</summary>
    public AffineTransform Correction => last?.Transform ?? AffineTransform.Identity;

    /// <summary>Aligns from the correction so far, and keeps the result if it is clearly better than chance.</summary>
    /// <returns>Whether it was kept.</returns>
    public bool Align(EdgeAlignment alignment, IReadOnlyList<Edgel> moving, double lastRadius)
    {
        double firstRadius = Math.Max(lastRadius, last is null ? options.MaxDistance : 2 * lastRadius);
        var done = alignment.Rounds(moving, Bounds, Correction, firstRadius, lastRadius).Take(options.Rounds).ToList();
        var support =
            done.Count == 0 ? default : alignment.Support(moving, Bounds, done[^1].Transform, firstRadius, lastRadius);
        context.Trace($"{support.Matched} pieces match after {done.Count} rounds, and {support.Chance:F0} by chance");
        if (!support.IsClear)
        {
            return false;
        }

        done.ForEach(round => rounds.Add(new(rounds.Count, round.Distances(), Error(round.Transform))));
        last = done[^1];
        return true;
    }

    /// <summary>Writes the registration, and returns the results.</summary>
    /// <param name="features">What was matched, in the plural.</param>
    public object Finish(string stage, string features)
    {
        if (last is null)
        {
            throw new RefusalException(
                $"the image's {features} match the map's no better than chance; check the registration, or "
                    + "raise --max-distance"
            );
        }

        string[] warnings =
            last.Undetermined == 0
                ? []
                :
                [
                    $"the matched {features} leave {last.Undetermined} of the 6 directions of an affine "
                        + $"correction undetermined{Cause()}; those stay as they were",
                ];
        Array.ForEach(warnings, context.Warn);
        var (correction, model) =
            options.Model == Model.Affine || last.Undetermined > 0 ? (last.Transform, Model.Affine) : FitModel();
        var distance = last.Distances();
        string outcome = $"{distance.Count} pieces of {features} are {distance.Rms:F2} px from the map's";
        var done = new Stage(stage, Math.Round(clock.Elapsed.TotalSeconds, 3), outcome);
        var refined = options.Registration.Corrected(With(correction), done) with
        {
            Model = Names.Of(model),
            Warnings = warnings,
            Command = context.CommandLine,
        };
        refined = options.Map.Verifier(options.Verify, options.Input, context).Check(refined, options.Registration);
        options.Output.Write(refined);
        return new
        {
            Model = model,
            last.Undetermined,
            refined.Accuracy?.PredictedRms,
            Rounds = rounds,
        };
    }

    private static Correspondence InAxes(Correspondence match, AffineTransform axes)
    {
        var normal = axes.ApplyInverse(match.Weight.Eigen().Axis);
        return new(axes.ApplyInverse(match.Source), axes.ApplyInverse(match.Target), Symmetric2.Outer(normal));
    }

    private string Cause()
    {
        var (across, along, normal) = last!
            .Matches.Aggregate(default(Symmetric2), (sum, match) => sum + match.Weight)
            .Eigen();
        double bearing = (360 - Math.Round(double.RadiansToDegrees(Ranges.AngleOf(normal)))) % 180;
        return along < ParallelShare * across
            ? $": they all run along a bearing of {bearing}°"
            : ": they are too few or too close together";
    }

    /// <summary>Fitted in the image's own axes, which is what the stiff models are defined in.</summary>
    private (Transform, Model) FitModel()
    {
        var shape = FromPixels.Linearise(options.Registration.Footprint().Centre);
        var axes = Ranges.Flip(shape.Determinant < 0).Then(AffineTransform.Rotation(Ranges.TurnOf(shape)));
        Correspondence[] matches = [.. last!.Matches.Select(match => InAxes(match, axes))];
        try
        {
            var fit = Fit.Robust(options.Model, matches, axes.Inverse().Cover(Bounds));
            return (axes.Inverse().Then(fit.Transform).Then(axes), fit.Model);
        }
        catch (FitException problem)
        {
            throw new RefusalException(
                $"--model {Names.Of(options.Model)} cannot be fitted to the matches: {problem.Message}; try "
                    + "--model affine"
            );
        }
    }

    private Transform With(Transform correction) => FromPixels.Then(correction).Then(ToUnits.Inverse());

    private JsonObject? Error(Transform correction) =>
        options.Points is null
            ? null
            : context.Run(
                "evaluate",
                new { Registration = options.Registration with { Transform = With(correction) }, options.Points }
            );
}
