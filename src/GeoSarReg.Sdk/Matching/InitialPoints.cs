using GeoSarReg.Mapping;

namespace GeoSarReg.Sdk;

/// <summary>
/// What the points of <c>--initial</c> say of an image: one its place, two its turn and scale, and three its mirror and
/// shear.
/// </summary>
public sealed class InitialPoints
{
    /// <summary>
    /// A click is usually within this many pixels, or on a large image, which is seen reduced, this share of its side.
    /// </summary>
    private const double ClickPixels = 10,
        ClickShare = 0.01;

    /// <summary>A sloppy click is within this many times that.</summary>
    private const double Sloppiness = 3;

    /// <summary>
    /// In click radii, RMS. A pose with no larger misfit explains the points; with more than half of it, a freer one is
    /// worth trying too.
    /// </summary>
    private const double MostMisfit = 0.6;

    /// <summary>
    /// A point contradicts the rest when they miss it by this many click radii, and this many times what they usually
    /// miss each other by.
    /// </summary>
    private const double LeastBlunder = 2,
        BlunderRatio = 4;

    /// <summary>Only this many of the points that fit worst are left out in turn.</summary>
    private const int Suspects = 8;

    private readonly InitialFit fit;
    private readonly string path;

    /// <exception cref="InputException">
    /// The points contradict each other, and it is not clear which is wrong.
    /// </exception>
    internal InitialPoints(InitialPoint[] given, MatchFrame frame, IToolContext context)
    {
        path = frame.Hints.Initial!.Path;
        double usual = Math.Max(ClickPixels, ClickShare * Math.Max(frame.Pixels.Width, frame.Pixels.Height));
        bool isRadiusStated = frame.Hints.SearchRadius != SearchHints.UsualRadius;
        SloppyRadius = isRadiusStated
            ? frame.Hints.SearchRadius
            : Math.Max(SearchHints.UsualRadius, Sloppiness * usual);
        ClickRadius = Math.Min(usual, SloppyRadius);
        fit = new(frame.Pixels, frame.ToSquare, usual);
        Points = WithoutBlunders(given, context);
        FixTurn = fit.FixesTurn(Points);
        Poses = [.. Fitting(frame.Initial)];
        CheckAgreement();
    }

    /// <summary>The points, less any that contradicts the rest.</summary>
    public IReadOnlyList<InitialPoint> Points { get; }

    /// <summary>How far off a point usually is at most, in pixels of the image.</summary>
    public double ClickRadius { get; }

    /// <summary>How far off it may be at all.</summary>
    public double SloppyRadius { get; }

    /// <summary>Whether they give the turn and the scale. If not, the image may lie any way around them.</summary>
    public bool FixTurn { get; }

    /// <summary>The poses that they and the other hints allow, the likeliest first.</summary>
    public IReadOnlyList<InitialPose> Poses { get; private set; }

    /// <summary>The likeliest pose, unless they leave the turn or the mirror open.</summary>
    public Transform? Pose => Poses is [var first, ..] && MirrorImage(first) is null ? first.Transform : null;

    /// <summary>The other pose that the same points allow as well, when they lie on one line.</summary>
    public InitialPose? MirrorImage(InitialPose pose) =>
        Poses.FirstOrDefault(other => other.Points == pose.Points && other.IsReversed != pose.IsReversed);

    /// <summary>
    /// Whether a placement puts at least half of the points where they belong, as far as a sloppy click can say.
    /// </summary>
    /// <param name="slackPixels">How far the placement itself may be off.</param>
    public bool Allow(Transform placement, double slackPixels = 0) =>
        2 * Points.Count(point => point.Miss(placement) > SloppyRadius + slackPixels) < Points.Count;

    /// <summary>Names the point that the final placement misses most, if that is more than a click explains.</summary>
    public string? Blunder(Transform placement)
    {
        var worst = Points.MaxBy(point => point.Miss(placement))!;
        double miss = worst.Miss(placement);
        return miss > LeastBlunder * ClickRadius
            ? $"{worst.Name} of '{path}' is {miss:F0} px from where the image was found; check that both "
                + "clicks are on the same feature"
            : null;
    }

    /// <summary>Drops the poses that another hint rules out.</summary>
    /// <exception cref="InputException">That leaves nothing to search.</exception>
    internal void Obey(Func<Transform, string?> contradicted)
    {
        InitialPose[] left = [.. Poses.Where(pose => contradicted(pose.Transform) is null)];
        if (FixTurn && !left.Any(pose => pose.Points == Points))
        {
            throw new InputException(
                $"{contradicted(Poses[0].Transform)} contradicts the points of '{path}'; correct one of "
                    + "them, or drop it"
            );
        }

        Poses = left;
    }

    private static InitialPoint[] Without(IEnumerable<InitialPoint> points, InitialPoint one) =>
        [.. points.Where(point => point != one)];

    /// <summary>Three points always fit some pose, so it takes four to tell which is wrong.</summary>
    private InitialPoint[] WithoutBlunders(InitialPoint[] points, IToolContext context)
    {
        int fewest = Math.Max(3, points.Length / 2 + 1);
        while (points.Length > fewest && Outlier(points) is var (outlier, miss))
        {
            context.Warn(
                $"{outlier.Name} of '{path}' is {miss:F0} px from where the other points put it, and is "
                    + "left out; correct or remove it"
            );
            points = Without(points, outlier);
        }

        return points;
    }

    /// <summary>The point without which the rest agree best, if they also agree that it is wrong.</summary>
    private (InitialPoint Point, double Miss)? Outlier(InitialPoint[] points)
    {
        var all = fit.Checked(points);
        if (all?.Misfit <= MostMisfit / 2 * ClickRadius && points.Length <= Suspects)
        {
            return null;
        }

        var suspects = points.OrderByDescending(point => all is null ? 0 : point.Miss(all.Transform)).Take(Suspects);
        var trials = suspects.Select(point => (Point: point, Others: fit.Checked(Without(points, point))));
        var (suspect, rest) = trials
            .Where(trial => trial.Others is not null)
            .OrderBy(trial => trial.Others!.Misfit)
            .FirstOrDefault();
        if (rest is null)
        {
            return null;
        }

        double miss = suspect.Miss(rest.Transform);
        double usual = rest.Points.Select(point => point.Miss(rest.Transform)).Order().ElementAt(rest.Points.Count / 2);
        return miss > Math.Max(LeastBlunder * ClickRadius, BlunderRatio * usual) ? (suspect, miss) : null;
    }

    private List<InitialPose> Fitting(Transform? georeferencing)
    {
        double most = MostMisfit * ClickRadius;
        var similarities = fit.Similarities(Points);
        List<InitialPose> poses = [.. similarities.Where(pose => pose.Misfit <= most)];
        if (Shifted(georeferencing) is { } shifted && shifted.Misfit <= most)
        {
            poses.RemoveAll(pose => pose.IsReversed == shifted.IsReversed);
            poses.Insert(0, shifted);
        }

        bool isExplained = poses.Count > 0;
        if (poses.TrueForAll(pose => pose.Misfit > most / 2) && fit.Affine(Points) is { } affine)
        {
            poses.Add(affine);
        }

        if (isExplained)
        {
            return poses;
        }

        poses.AddRange(similarities.Take(1));
        if (Points.Count == 3)
        {
            // Either the pixels are oblong, or one of the three is wrong.
            poses.AddRange(Points.SelectMany(point => fit.Similarities(Without(Points, point))));
        }

        return poses;
    }

    private InitialPose? Shifted(Transform? georeferencing)
    {
        if (georeferencing is null)
        {
            return null;
        }

        var shift = Point2.Mean([.. Points.Select(point => point.Ground - georeferencing.Apply(point.Pixel))]);
        return new(georeferencing.Then(AffineTransform.Translation(shift)), Points) { IsGeoreferencing = true };
    }

    private void CheckAgreement()
    {
        if (!FixTurn || Poses.Any(pose => pose.Misfit <= SloppyRadius))
        {
            return;
        }

        if (Poses is not [var best, ..])
        {
            throw new InputException(
                $"--initial: the points of '{path}' all have one place on the reference; correct their x and y"
            );
        }

        var worst = Points.MaxBy(point => point.Miss(best.Transform))!;
        throw new InputException(
            $"--initial: the points of '{path}' contradict each other, most of all {worst.Name}, by "
                + $"{worst.Miss(best.Transform):F0} px; correct them, or raise --search-radius"
        );
    }
}
