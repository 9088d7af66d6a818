using GeoSarReg.ImageMatching.Pairs;

namespace GeoSarReg.ImageMatching.Blocks;

/// <summary>How a scene came to its place, or why it has none.</summary>
internal enum SceneStatus
{
    /// <summary>It has ground control of its own.</summary>
    Controlled,

    /// <summary>Ties join it to a scene that is controlled or held.</summary>
    Bridged,

    /// <summary>It keeps its own georeferencing, because the block has no control.</summary>
    Held,

    /// <summary>No chain of ties leads from it to control.</summary>
    NotConnected,

    /// <summary>Its predicted error is above the limit.</summary>
    Imprecise,
}

/// <summary>What the adjustment says of one scene.</summary>
/// <param name="Ties">The residuals, in pixels, of the ties that were used.</param>
/// <param name="Control">The same for its control points.</param>
internal sealed record SceneResult(
    Scene Scene,
    SceneStatus Status,
    Registration Registration,
    double[] Ties,
    double[] Control
)
{
    public static readonly string[] Header =
    [
        "scene",
        "status",
        "ties",
        "control",
        "rejected",
        "tie_rms",
        "control_rms",
        "predicted_rms",
        "predicted_max",
        "moved",
        "confirmed",
    ];

    /// <summary>Those of its tie points that are ground control.</summary>
    public IReadOnlyList<TiePoint> ControlPoints { get; init; } = [];

    public bool IsPlaced => Status < SceneStatus.NotConnected;

    /// <param name="common">What the registrations of all scenes share.</param>
    public static SceneResult[] Of(
        IReadOnlyList<Scene> scenes,
        IReadOnlyList<Observation> observations,
        Adjustment solution,
        int? held,
        double maxError,
        Registration common
    )
    {
        Observation[] used = [.. observations.Where((_, i) => solution.Used[i])];
        int[] groups = Network.Groups(scenes.Count, used);
        HashSet<int> grounded =
        [
            .. used.Where(seen => seen.Other is null).Select(seen => groups[seen.Scene]),
            held is { } anchor ? groups[anchor] : -1,
        ];
        Transform[] transforms =
        [
            .. scenes.Zip(solution.Corrections, (scene, correction) => scene.Stated.Then(correction)),
        ];
        var ends = observations.SelectMany(Ends).ToLookup(end => end.Scene);
        return
        [
            .. scenes.Select(
                (scene, i) =>
                {
                    TiePoint[] points = [.. ends[i].Select(end => end.Point)];
                    double[] ties = Residuals(isTie: true),
                        control = Residuals(isTie: false);
                    double distortion = Mapping.Residuals.SharedRms(points),
                        predicted = double.Hypot(ErrorSummary.Of(solution.Errors[i]).Rms, distortion);
                    double covered =
                        ImagePair.ConvexArea(points.Where(point => point.Used).Select(point => point.Pixel))
                        / scene.Pixels.Width
                        / scene.Pixels.Height;
                    var status =
                        !grounded.Contains(groups[i]) ? SceneStatus.NotConnected
                        : !(predicted <= maxError) ? SceneStatus.Imprecise
                        : i == held ? SceneStatus.Held
                        : control.Length > 0 ? SceneStatus.Controlled
                        : SceneStatus.Bridged;
                    return new SceneResult(
                        scene,
                        status,
                        common with
                        {
                            Image = scene.Image,
                            Transform = transforms[i],
                            Initial = scene.Initial,
                            TiePoints = points,
                            Accuracy =
                                ties.Length + control.Length == 0
                                    ? null
                                    : new(
                                        ErrorSummary.Of([.. ties, .. control]),
                                        predicted,
                                        double.Hypot(solution.Errors[i].Max(), distortion),
                                        1 - covered
                                    ),
                        },
                        ties,
                        control
                    )
                    {
                        ControlPoints = [.. ends[i].Where(end => !end.IsTie).Select(end => end.Point)],
                    };

                    double[] Residuals(bool isTie) =>
                        [
                            .. ends[i]
                                .Where(end => end.IsTie == isTie && end.Point.Used)
                                .Select(end => end.Point.Residual.Length),
                        ];
                }
            ),
        ];

        // A tie is a tie point of both of its scenes, each placed by the other.
        IEnumerable<(int Scene, bool IsTie, TiePoint Point)> Ends(Observation seen, int index)
        {
            var ground = seen.Other is { } placing ? transforms[placing].Apply(seen.Place) : seen.Place;
            yield return (
                seen.Scene,
                seen.Other is not null,
                new(seen.Pixel, ground, solution.Residual(index), seen.Weight, solution.Used[index])
            );
            if (seen.Other is { } other)
            {
                ground = transforms[seen.Scene].Apply(seen.Pixel);
                var residual = transforms[other].Linearise(seen.Place).ApplyInverse(ground) - seen.Place;
                yield return (
                    other,
                    true,
                    new(
                        seen.Place,
                        ground,
                        residual,
                        Symmetric2.Identity * (seen.Weight.Trace / 2),
                        solution.Used[index]
                    )
                );
            }
        }
    }

    /// <summary>
    /// The cells under <see cref="Header"/>. A scene that is not connected has no precision to state.
    /// </summary>
    public object?[] Row()
    {
        var (accuracy, centre) = (
            Status == SceneStatus.NotConnected ? null : Registration.Accuracy,
            Scene.Pixels.Centre
        );
        double? moved = IsPlaced
            ? (Registration.Transform.Apply(centre) - Scene.Initial.Apply(centre)).Length / Scene.PixelSize
            : null;
        double?[] figures =
        [
            Rms(Ties),
            Rms(Control),
            accuracy?.PredictedRms,
            accuracy?.PredictedMax,
            moved,
            1 - accuracy?.Extrapolated,
        ];
        var rounded = figures.Select(figure => figure is { } value ? (object)Math.Round(value, 3) : null);
        return
        [
            Scene.Name,
            Names.Of(Status),
            Ties.Length,
            Control.Length,
            Registration.TiePoints.Count(point => !point.Used),
            .. rounded,
        ];
    }

    /// <summary>Null when there are none.</summary>
    public static double? Rms(double[] residuals) => residuals.Length == 0 ? null : ErrorSummary.Of(residuals).Rms;
}
