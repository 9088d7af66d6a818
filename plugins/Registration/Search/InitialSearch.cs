namespace GeoSarReg.Registering;

/// <summary>
/// Searches what the points of <c>--initial</c> leave open: first as far as a click is usually off, and then as far as
/// a sloppy one.
/// </summary>
/// <param name="locate">Searches one region, and is told whether to try bends too.</param>
internal sealed class InitialSearch(ReferenceLoader loader, Source image, Func<SearchRegion?, bool, Location?> locate)
{
    /// <summary>
    /// Points that allow more turn than this, in radians, or more scale are no longer the same feature.
    /// </summary>
    private const double MostSlack = 0.3;

    private readonly MatchFrame frame = loader.Frame;
    private readonly InitialPoints initial = loader.Frame.InitialPoints!;

    /// <summary>The first placement that is accepted, or else the best rejected one.</summary>
    /// <exception cref="InputException">The reference has nothing there.</exception>
    public Location Locate()
    {
        List<Location> rejected = [];
        foreach (var location in Attempts().OfType<Location>())
        {
            if (location.Evidence.Accepted)
            {
                return location;
            }

            rejected.Add(location);
        }

        return rejected.MaxBy(location => (IsAllowed(location), location.Evidence.Score - location.Evidence.Required))
            ?? throw new InputException(SearchRegion.NothingAtInitial(frame.Reference.Data.Name));
    }

    private static bool IsAllowed(Location location) =>
        location.Best is { } best && location.SearchRegion.Space.Allows(best.Pose);

    private IEnumerable<Location?> Attempts()
    {
        foreach (double radius in new[] { initial.ClickRadius, initial.SloppyRadius }.Distinct())
        {
            bool isLast = radius == initial.SloppyRadius;
            bool isFirst = radius == initial.ClickRadius;
            List<InitialPose> poses =
            [
                .. initial.Poses.Where(pose => pose.Misfit <= radius && (isFirst || pose.Points == initial.Points)),
            ];
            while (poses is [var pose, ..])
            {
                var mirrorImage = poses.Find(other => other == initial.MirrorImage(pose));
                poses.RemoveAll(other => other == pose || other == mirrorImage);
                var found = locate(Around(pose, radius), isLast);
                yield return mirrorImage is null ? found : Better(found, locate(Around(mirrorImage, radius), isLast));
            }

            if (!initial.FixTurn)
            {
                yield return locate(AboutPivot(radius), isLast);
            }
        }
    }

    /// <summary>Points on one line do not say which side of it is which, so the two must not fit alike.</summary>
    private static Location? Better(Location? first, Location? second)
    {
        if (first is null || second is null)
        {
            return first ?? second;
        }

        Location[] ranked =
        [
            .. new[] { first, second }.OrderByDescending(each => (IsAllowed(each), each.Evidence.Score)),
        ];
        return IsAllowed(ranked[1])
            ? ranked[0] with
            {
                Evidence = AcceptanceTest.AgainstMirrorImage(ranked[0].Evidence, ranked[1].Evidence.Score),
            }
            : ranked[0];
    }

    private static string Name(IReadOnlyList<InitialPoint> points, double radius)
    {
        string which = points switch
        {
            [var only] => $"point {only.Number}",
            [var first, var second] => $"points {first.Number} and {second.Number}",
            _ => $"{points.Count} points",
        };
        return $"search within {radius:F0} px of {which}";
    }

    /// <summary>
    /// Only the first, narrow search counts as one. The second would give a weak placement that was refused another
    /// try.
    /// </summary>
    private bool IsCareful(double radius) => radius == initial.ClickRadius;

    private SearchRegion? Around(InitialPose pose, double radius)
    {
        var prior = frame.ToSquare.Inverse().Then(pose.Transform);
        var anchors = AnchorsFor(pose.Points, prior, radius);
        double slack = initial.FixTurn
            ? Math.Clamp(radius / Math.Sqrt(2 * anchors.Spread.Trace), SearchRegion.PriorSlack, MostSlack)
            : SearchRegion.PriorSlack;
        double reach = radius + slack * double.Hypot(image.Extent.Width, image.Extent.Height) / 2;
        if (SearchRegion.Nearby(loader, image, prior, reach, Name(pose.Points, radius)) is not { } region)
        {
            return null;
        }

        var centre = region.Pairing.Footprint.Centre;
        var space = region.Space with
        {
            Rotation = new(-slack, slack),
            Scale = new(1 / (1 + slack), 1 + slack),
            Centres = Box.Around([centre]).Grow(radius + slack * (centre - anchors.Centre).Length),
            Anchors = anchors,
            IsBoundedByUser = IsCareful(radius),
        };

        // A turn and a scale that were only clicked are no base for a model to correct.
        return region with
        {
            Space = space,
            FromPrior = pose.IsGeoreferencing,
        };
    }

    private SearchRegion AboutPivot(double radius)
    {
        var region = SearchRegion.Anywhere(loader, image, out string obstacle) ?? throw new InputException(obstacle);
        var anchors = AnchorsFor(initial.Points, region.Pairing.NominalToFrame, radius) with { ArePivot = true };
        var space = region.Space with { Anchors = anchors, IsBoundedByUser = IsCareful(radius) };
        return region with { Name = Name(initial.Points, radius), Space = space };
    }

    private Anchors AnchorsFor(IReadOnlyList<InitialPoint> points, Transform nominalToFrame, double radius)
    {
        var pairs = points.Select(point => new Correspondence(
            frame.ToSquare.Apply(point.Pixel),
            nominalToFrame.ApplyInverse(point.Ground)
        ));
        int alternatives = initial.Poses.DistinctBy(pose => (pose.Points, pose.IsReversed)).Count();
        return new([.. pairs], radius) { Alternatives = Math.Max(1, alternatives) };
    }
}
