namespace GeoSarReg.Registering;

/// <summary>
/// How many tries a search gave chance, against the default one near georeferencing, which is the smallest that the
/// acceptance test's usual limits are for.
/// </summary>
/// <remarks>
/// The tries are a product over the place, the turn and scale, and the shear. With points, only the poses that meet
/// them as closely as the answer does count: chance must both score and hit what the user clicked.
/// </remarks>
internal sealed class SearchSize(SearchSpace space, Pairing pairing)
{
    /// <summary>In pixels of the finest level. Poses nearer than this are one try, so no search is narrower.</summary>
    private const double LeastRadius = 3;

    /// <summary>How far the default search lets a pose turn or scale, and stretch, either way.</summary>
    private const double UsualTurn = SearchRegion.PriorSlack + SearchSpace.RotationSlack;
    private const double UsualStretch = (SearchSpace.MostAnisotropy - 1) / 2;

    /// <summary>In powers of ten. With one try left, chance still scores what it does, so the gain ends.</summary>
    private const double MostNarrowing = 4;

    /// <summary>
    /// What a tenth of the tries takes from the square of the least score. The bar thus falls slowly at first, since
    /// roofs and tree lines can give a real match 10 px from the truth, and ends at 6.
    /// </summary>
    private const double SquarePerDecade = 16;

    /// <summary>
    /// What ten times the tries take from the square of a rival's score. It is less, so that a clearly better match
    /// further from the points still casts doubt on them.
    /// </summary>
    private const double RivalSquarePerDecade = 10;

    /// <summary>
    /// What a tenth of the tries takes from the surcharge for few edges, as a share of it. It takes many tries to find
    /// a lake that can be stretched onto another.
    /// </summary>
    private const double SurchargePerDecade = 0.2;

    /// <summary>In image pixels: nearer than this to the points, a pose gains nothing more.</summary>
    public double Closest => LeastRadius * pairing.StepFor(Tournament.FinestSide);

    /// <summary>The least score in a search that is narrower by so many powers of ten.</summary>
    /// <param name="forFewEdges">What a default search adds to it where the sources have few edges.</param>
    public static double Lowered(double least, double forFewEdges, double narrowing) =>
        Less(least, SquarePerDecade * narrowing) + forFewEdges * (1 - SurchargePerDecade * narrowing);

    /// <summary>
    /// The score by which poses are ranked. Of two that match alike, the one nearer the points leads.
    /// </summary>
    public double Standing(AffineTransform pose, double score) => Less(score, -SquarePerDecade * Narrowing(pose));

    /// <summary>A rival's score as it compares with the best's, which may have taken fewer tries.</summary>
    public double AsRival(Contender rival, Contender best) =>
        Less(rival.Score, RivalSquarePerDecade * (Narrowing(best.Pose) - Narrowing(rival.Pose)));

    /// <summary>
    /// The powers of ten by which the tries were fewer. Zero for a default search, and for any larger one.
    /// </summary>
    public double Narrowing(AffineTransform pose)
    {
        if (!space.IsBoundedByUser || !space.IsOriented(pose))
        {
            return 0;
        }

        double share = space.Anchors is { } anchors
            ? AroundPoints(anchors, Math.Max(Closest, anchors.Miss(pose)))
            : Places(pose.Apply(pairing.Footprint.Centre)) * Orientations();
        return Math.Clamp(-Math.Log10(share), 0, MostNarrowing);
    }

    private static double Less(double score, double square) =>
        square == 0 ? score : Math.Sqrt(Math.Max(0, score * score - square));

    /// <summary>A pose that has climbed out of the box counts for a box that holds it.</summary>
    private double Places(Point2 found)
    {
        var centres = space.Centres;
        var offset = found - centres.Centre;
        double across = Math.Max(Closest, Math.Max(centres.Width / 2, Math.Abs(offset.X)));
        double down = Math.Max(Closest, Math.Max(centres.Height / 2, Math.Abs(offset.Y)));
        return across * down / Math.Pow(SearchHints.UsualRadius, 2);
    }

    private double Orientations()
    {
        double turn = (space.Rotation.Most - space.Rotation.Least) / 2 + SearchSpace.RotationSlack;
        double scale = Math.Log(space.Scale.Most / space.Scale.Least) / 2 + Math.Log(SearchSpace.ScaleSlack);
        return space.Mirrors.Length * Math.Max(1, turn / UsualTurn) * Math.Max(1, scale / UsualTurn);
    }

    /// <param name="miss">The RMS distance from the points, in pixels.</param>
    private double AroundPoints(Anchors anchors, double miss)
    {
        var (along, across, _) = anchors.Spread.Eigen();
        double places = Math.Pow(miss / SearchHints.UsualRadius, 2);
        double turns = Math.Min(Orientations(), Math.Pow(miss / UsualTurn, 2) / (along + across));
        double stretches = Math.Min(1, Math.Pow(miss / UsualStretch, 2) / (2 * Math.Max(0, across)));
        return anchors.Alternatives * places * turns * stretches;
    }
}
