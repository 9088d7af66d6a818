namespace GeoSarReg.MapMatching;

/// <summary>A leaf of the tree after its least-squares fit.</summary>
/// <param name="ByOutlines">Whether it is from <see cref="OutlineTree"/> and not from <see cref="CentreTree"/>.</param>
internal sealed record Candidate(Leaf Leaf, AffineTransform Pose, OverlapScore Score, bool ByOutlines);

/// <summary>The best placement, and the overlap above chance of the best that is somewhere else.</summary>
internal sealed record BestPlacement(Candidate Best, double Rival)
{
    /// <summary>Less overlap above chance than this is no match, however poor the rivals are.</summary>
    private const double LeastOverlap = 0.12;

    /// <summary>By what factor the best beats its rival, in the odds of the overlap.</summary>
    public double Lead =>
        Best.Score.AboveChance < LeastOverlap
            ? 0
            : Odds(Best.Score.AboveChance) / Odds(Math.Max(Rival, LeastOverlap / 2));

    private static double Odds(double overlap) => overlap / Math.Max(1e-6, 1 - overlap);
}

/// <summary>
/// Feature consensus (Shekhar, Govindu and Chellappa, 1999), with every path through the tree of peaks followed to its
/// end and judged by overlap.
/// </summary>
internal sealed class FeatureConsensus(OverlapScorer scorer, ObjectSet map, Ranges ranges, TileScheduler scheduler)
{
    /// <summary>
    /// This many of the strongest leaves are fitted and judged. Votes of centres rank them far better than those of
    /// outlines.
    /// </summary>
    public const int JudgedByCentres = 80;
    public const int JudgedByOutlines = 300;

    /// <summary>Poses further apart than this share of the image's side are different placements.</summary>
    private const double Elsewhere = 0.08;

    /// <summary>With such a lead from the centres alone, the slower outlines are not asked.</summary>
    private const double DecisiveLead = 2.5;

    /// <summary>One more than an affine transform needs, so that a false match can show.</summary>
    private const int FewestMatches = 4;

    /// <summary>Null when nothing votes.</summary>
    public BestPlacement? Find()
    {
        var candidates = Best(
            CentreTree.Leaves(scorer.Whole, map, ranges, scorer.Side, scheduler),
            FitCentres,
            byOutlines: false
        );
        if (Conclude(candidates) is { Lead: >= DecisiveLead } decided)
        {
            return decided;
        }

        foreach (var (leaves, fit) in OutlineTree.Search(scorer, map, ranges, scheduler))
        {
            candidates.AddRange(Best(leaves, fit, byOutlines: true));
        }

        return Conclude(candidates);
    }

    private List<Candidate> Best(IEnumerable<Leaf> leaves, Func<AffineTransform, AffineTransform> fit, bool byOutlines)
    {
        Leaf[] strongest =
        [
            .. leaves.OrderByDescending(leaf => leaf.Strength).Take(byOutlines ? JudgedByOutlines : JudgedByCentres),
        ];
        var candidates = scheduler.Map(strongest, leaf =>
        {
            var fitted = fit(leaf.Pose);
            var pose = ranges.Allows(fitted) ? fitted : leaf.Pose;
            return new Candidate(leaf, pose, scorer.Of(pose), byOutlines);
        });
        return [.. candidates.Where(candidate => ranges.Allows(candidate.Pose))];
    }

    /// <summary>
    /// A narrow search has few other leaves, so the best pose, pushed aside in eight directions, is a rival too.
    /// </summary>
    private BestPlacement? Conclude(List<Candidate> candidates)
    {
        if (candidates.MaxBy(candidate => candidate.Score.AboveChance) is not { } best)
        {
            return null;
        }

        var pushed = Enumerable
            .Range(0, 8)
            .Select(i => AffineTransform.Rotation(i * Math.Tau / 8).Apply(new(2 * Elsewhere * scorer.Side, 0)))
            .Select(push => scorer.Of(AffineTransform.Translation(push).Then(best.Pose)));
        var others = candidates
            .Where(other => scorer.Distance(best.Pose, other.Pose) > Elsewhere)
            .Select(other => other.Score);
        return new(best, pushed.Concat(others).Max(score => score.AboveChance));
    }

    /// <summary>
    /// The least-squares affine transform on the matched objects. A better pose matches more of them, so it is repeated
    /// with less slack.
    /// </summary>
    private AffineTransform FitCentres(AffineTransform pose)
    {
        foreach (double slack in new[] { 0.015, 0.005, 0 })
        {
            var matches = scorer.Matches(pose, slack);
            if (matches.Length < FewestMatches)
            {
                continue;
            }

            Correspondence[] inImage =
            [
                .. matches.Select(match => match with { Target = pose.ApplyInverse(match.Target) }),
            ];
            try
            {
                pose = (AffineTransform)Fit.Robust(Model.Affine, inImage, scorer.Bounds).Transform.Then(pose);
            }
            catch (FitException)
            {
                // Objects in a row leave the pose as the votes gave it.
                break;
            }
        }

        return pose;
    }
}
