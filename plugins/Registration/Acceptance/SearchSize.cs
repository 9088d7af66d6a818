namespace GeoSarReg.Registering;

/// <summary>
/// How many tries a search gave chance, against the default one near georeferencing, which is the smallest that the
/// acceptance test's usual limits are for.
/// </summary>
/// <remarks>
/// The tries are a product over the place, the turn and scale, and the shear. With points, only the poses that meet
/// them as closely as the answer does count: chance must both score and hit what the user clicked.
/// </remarks>
internal static class SearchSize
{
    /// <summary>In level pixels. Poses nearer than this are one try, so no search is any narrower.</summary>
    private const double LeastRadius = 3;

    /// <summary>How far the default search lets a pose turn or scale, and stretch, either way.</summary>
    private const double UsualTurn = SearchRegion.PriorSlack + SearchSpace.RotationSlack;
    private const double UsualStretch = (SearchSpace.MostAnisotropy - 1) / 2;

    /// <summary>
    /// The powers of ten by which the tries were fewer. Zero for a default search, and for any larger one.
    /// </summary>
    /// <param name="step">Of the level on which the pose was scored.</param>
    public static double Narrowing(SearchRegion region, AffineTransform pose, double step)
    {
        var space = region.Space;
        if (!space.IsBoundedByUser)
        {
            return 0;
        }

        double least = LeastRadius * step;
        double share = space.Anchors is { } anchors
            ? AroundPoints(anchors, Math.Max(least, anchors.Miss(pose)), space)
            : Places(space.Centres, pose.Apply(region.Pairing.Footprint.Centre), least) * Orientations(space);
        return Math.Max(0, -Math.Log10(share));
    }

    /// <summary>A pose that has climbed out of the box counts for a box that holds it.</summary>
    private static double Places(Box centres, Point2 found, double least)
    {
        var offset = found - centres.Centre;
        double across = Math.Max(least, Math.Max(centres.Width / 2, Math.Abs(offset.X)));
        double down = Math.Max(least, Math.Max(centres.Height / 2, Math.Abs(offset.Y)));
        return across * down / Math.Pow(SearchHints.UsualRadius, 2);
    }

    private static double Orientations(SearchSpace space)
    {
        double turn = (space.Rotation.Most - space.Rotation.Least) / 2 + SearchSpace.RotationSlack;
        double scale = Math.Log(space.Scale.Most / space.Scale.Least) / 2 + Math.Log(SearchSpace.ScaleSlack);
        return space.Mirrors.Length * Math.Max(1, turn / UsualTurn) * Math.Max(1, scale / UsualTurn);
    }

    /// <param name="miss">The RMS distance from the points, in pixels.</param>
    private static double AroundPoints(Anchors anchors, double miss, SearchSpace space)
    {
        var (along, across, _) = anchors.Spread.Eigen();
        double places = Math.Pow(miss / SearchHints.UsualRadius, 2);
        double turns = Math.Min(Orientations(space), Math.Pow(miss / UsualTurn, 2) / (along + across));
        double stretches = Math.Min(1, Math.Pow(miss / UsualStretch, 2) / (2 * Math.Max(0, across)));
        return anchors.Alternatives * places * turns * stretches;
    }
}
