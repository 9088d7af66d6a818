namespace GeoSarReg.Registering;

/// <summary>
/// Gives a search that found nothing a second chance: an image may be so bent that no affine pose of it stands out.
/// </summary>
/// <remarks>
/// A field has many unknowns, with which chance scores far more. So the score here is taken from the model's evidence,
/// which pays for each of them, and the rivals are bent in the same way.
/// </remarks>
internal static class BentLocator
{
    /// <summary>This many poses are bent, and this many more if one of them comes near the least score.</summary>
    private const int Tried = 2,
        Rivals = 2;

    /// <summary>
    /// Poses that score less than this share of the best, or less than this at all, are not worth it.
    /// </summary>
    private const double LeastShare = 0.75,
        LeastScore = 5.5;

    /// <summary>
    /// A bent pose needs this many times the least score of a stiff one, which a wrong coast can reach by bending.
    /// </summary>
    private const double Strictness = 1.35;

    /// <summary>Above this score, only a rival that was close on flat ground need be bent.</summary>
    private const double BeyondChance = 26;

    /// <summary>
    /// In pixels of the coarser source. A smaller image has so few outlines that a field can bend them onto those of
    /// another place. It must reach the least score unbent, and this many times that when bent.
    /// </summary>
    private const double AmpleSide = 180,
        StrictnessIfSmall = 2;

    /// <summary>The same location, unless a bent pose passes the acceptance test.</summary>
    public static Location Locate(Location flat, IToolContext context)
    {
        var region = flat.SearchRegion;
        bool isSmall = region.Pairing.Footprint.Side < AmpleSide * region.Pairing.FinestStep;
        if (isSmall && flat.Evidence.Score < AcceptanceTest.Blank.Required)
        {
            return flat;
        }

        var poses = Distinct(flat);
        var hopeful = poses
            .Where(each =>
                region.Space.Allows(each.Pose) && each.Score >= Math.Max(LeastScore, LeastShare * flat.Evidence.Score)
            )
            .Take(Tried)
            .ToList();
        var starts = hopeful.ConvertAll(each => BentPose.Stiff(region.Pairing, each.Pose));
        if (flat.Bent is not null)
        {
            starts.Insert(0, flat.Bent);
        }

        List<DenseMatch> matches = [];
        foreach (var start in starts.TakeWhile(_ => !matches.Exists(each => Score(each.Best) >= BeyondChance)))
        {
            matches.AddRange(Bend([start]));
        }

        if (matches.MaxBy(each => Score(each.Best)) is not { Best: var best } match)
        {
            return flat;
        }

        using var overlay = best.Grid.Draw(best.Model.ToGround.Inverse(), best.Grid.Whole(best.Step), best.Step);
        double least = (isSmall ? StrictnessIfSmall : Strictness) * AcceptanceTest.Least(overlay);
        if (best.Model.IsAffine || Score(best) < least)
        {
            return flat;
        }

        var footprint = region.Pairing.Footprint;
        var far = poses
            .Except(hopeful)
            .Where(each => footprint.Distance(each.Pose, best.Grid.Pose) > footprint.Side / 6);
        bool hasHope = Score(best) < BeyondChance;
        matches.AddRange(
            Bend([
                .. far.Where(each => hasHope || each.Score > LeastShare * flat.Evidence.Score)
                    .Take(Rivals)
                    .Select(each => BentPose.Stiff(region.Pairing, each.Pose)),
            ])
        );
        double elsewhere = matches
            .Select(each => each.Best)
            .Where(fit => !SharesGround(fit, best))
            .Select(Score)
            .DefaultIfEmpty()
            .Max();
        var evidence = AcceptanceTest.Judge(overlay, best.Step, Score(best), elsewhere, variant: 0, allowed: true);
        if (!evidence.Accepted)
        {
            return flat;
        }

        return flat with
        {
            Best = new(best.Grid.Pose, [(best.Step, evidence.Score)]),
            Evidence = evidence,
            Bent = new(best.Grid, best.Model) { Match = match },
        };

        List<DenseMatch> Bend(List<BentPose> from) =>
            [.. from.Select(start => new DenseMatcher(start.Grid, context).Search(start.Model)).OfType<DenseMatch>()];
    }

    /// <summary>The score of a stiff match with the same evidence.</summary>
    private static double Score(DenseFit fit) => Math.Sqrt(2 * Math.Max(0, fit.Evidence));

    private static List<Contender> Distinct(Location flat)
    {
        var footprint = flat.SearchRegion.Pairing.Footprint;
        List<Contender> kept = [];
        foreach (var each in flat.Contenders)
        {
            if (
                kept.TrueForAll(other =>
                    footprint.Distance(other.Pose, each.Pose) > AcceptanceTest.Apart(each.Scores[^1].Step)
                )
            )
            {
                kept.Add(each);
            }
        }

        return kept;
    }

    /// <summary>Whether two fits put a good part of the image in the same place, and so are the same answer.</summary>
    private static bool SharesGround(DenseFit a, DenseFit b)
    {
        const double LeastShared = 0.15;
        var first = a.Model.ToGround.Then(a.Grid.Pose);
        var second = b.Model.ToGround.Then(b.Grid.Pose);
        Point2[] probes = [.. a.Grid.Pairing.Footprint.Points.Where((_, i) => i % 7 == 0)];
        double near = 2 * a.Step * a.Grid.Pose.Scale;
        return probes.Count(probe => (first.Apply(probe) - second.Apply(probe)).Length < near)
            >= LeastShared * probes.Length;
    }
}
