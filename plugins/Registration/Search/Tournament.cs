namespace GeoSarReg.Registering;

/// <summary>A pose on its way through the tournament.</summary>
/// <param name="Scores">Its score at each level so far, with that level's step.</param>
internal sealed record Contender(AffineTransform Pose, (double Step, double Score)[] Scores)
{
    public double Score => Scores.Max(level => level.Score);

    /// <summary>The step of the level where it scored best.</summary>
    public double BestStep => Scores.MaxBy(level => level.Score).Step;

    public double Latest => Scores[^1].Score;
}

/// <summary>
/// Refines a search's peaks at ever finer levels, and keeps fewer at each. The right place gains with detail; a chance
/// likeness does not.
/// </summary>
/// <remarks>
/// The losers are refined just as the winner is, so their scores show what search and refinement make of chance on
/// these very sources.
/// </remarks>
internal sealed class Tournament(Pairing pairing, SearchSpace space, TileScheduler scheduler)
{
    /// <summary>Whole-footprint levels end at about this side. Finer detail is for tie points.</summary>
    public const int FinestSide = 512;

    /// <summary>
    /// Each level keeps a quarter, which costs the same on four times the pixels, but never fewer than would make a
    /// null.
    /// </summary>
    private const int Cut = 4;
    private const int FewestKept = 4;

    /// <summary>
    /// A contender this far behind a leader that is beyond all chance cannot catch up, so it is not carried further.
    /// </summary>
    private const double HopelessShare = 0.4;
    private const double BeyondChance = 22;

    /// <summary>
    /// Poses within this many level pixels of each other will converge: as the search leaves them, and once climbed.
    /// </summary>
    private const double SamePeak = 3.5;
    private const double SameSummit = 2.5;

    /// <summary>A climb ends when it moves less than this many level pixels, or after this many rounds.</summary>
    private const double Settled = 0.3;
    private const int MostRounds = 4;

    /// <summary>
    /// The neighbourhoods of this many leaders are explored, each for as many peaks, on levels with sides in this
    /// range.
    /// </summary>
    private const int Explored = 3;
    private const int LeastExploredSide = 70;
    private const int MostExploredSide = 260;

    /// <summary>
    /// Pixels are usually square to within this. A stretched pose pays for its stretch as a log-likelihood would, which
    /// costs a real one nothing to speak of, and takes from chance the freedom that it gains most by.
    /// </summary>
    private const double UsualAnisotropy = 0.04;

    private readonly SearchSize size = new(space, pairing);

    /// <summary>Each contender that was scored, as it last stood, best first.</summary>
    /// <param name="firstStep">The step of the search.</param>
    public List<Contender> Run(IEnumerable<AffineTransform> peaks, double firstStep)
    {
        List<Contender> retired = [];
        List<Contender> running = Distinct(
            peaks.Select(pose => new Contender(pose, [])),
            SamePeak * firstStep,
            space.Entrants
        );
        double[] steps = Steps(firstStep);
        foreach (var (index, step) in steps.Index())
        {
            // The first level is the one that the search chose on, so its scores are inflated. It only thins the field.
            bool isHeat = index == 0 && steps.Length > 1;
            var level = pairing.LevelAt(step);
            var scored = Ranked(
                scheduler.Map(running, contender => Advance(contender, level, isHeat ? 1 : MostRounds))
            );
            double side = pairing.Footprint.Side / step;
            if (side < MostExploredSide && (side > LeastExploredSide || steps.Length == 1))
            {
                var leaders = Distinct(InTheRace(scored), pairing.Footprint.Side / 6, Explored);
                var peaksAround = scheduler
                    .Map(leaders, leader => Explore(leader, level))
                    .SelectMany(found => found)
                    .ToList();
                scored = Ranked([.. scored, .. scheduler.Map(peaksAround, peak => Advance(peak, level, MostRounds))]);
            }

            scored = Distinct(scored, SameSummit * step, scored.Count);
            int kept = Math.Max(FewestKept, running.Count / Cut);
            if (isHeat)
            {
                running = [.. scored.Take(kept).Select(contender => contender with { Scores = [] })];
            }
            else
            {
                running = [.. InTheRace(scored).Take(kept)];
                retired.AddRange(scored.Skip(running.Count));
            }
        }

        return [.. running.Concat(retired).OrderByDescending(contender => contender.Score)];
    }

    /// <summary>
    /// Climbs from the pose that points give, and keeps close to them. A faint match has many peaks, and a free climb
    /// often ends on one that is no higher and several pixels off.
    /// </summary>
    /// <param name="firstStep">The step of the search.</param>
    public Contender Tethered(Anchors anchors, double firstStep)
    {
        var contender = new Contender(AffineTransform.Identity, []);
        double most = Math.Max(size.Closest, anchors.Miss(contender.Pose));
        foreach (double step in Steps(firstStep))
        {
            contender = Advance(contender, pairing.LevelAt(step), MostRounds, pose => anchors.Miss(pose) <= most);
        }

        return contender;
    }

    private static IEnumerable<Contender> InTheRace(List<Contender> ranked) =>
        ranked.Where(contender =>
            ranked[0].Latest < BeyondChance || contender.Latest > HopelessShare * ranked[0].Latest
        );

    /// <summary>How well an overlay agrees, less what its pose pays for being stretched.</summary>
    private static double Score(Overlay overlay, AffineTransform pose)
    {
        using var agreement = new Agreement(overlay);
        double stretch = Math.Log(pose.Anisotropy) / UsualAnisotropy;
        return Math.Sqrt(Math.Max(0, agreement.Score * Math.Abs(agreement.Score) - stretch * stretch));
    }

    private List<Contender> Ranked(IEnumerable<Contender> contenders) =>
        [.. contenders.OrderByDescending(contender => size.Standing(contender.Pose, contender.Latest))];

    /// <summary>From the search's step to the finest whole level, in equal ratios of at most about two.</summary>
    private double[] Steps(double first)
    {
        double last = Math.Min(first, pairing.StepFor(FinestSide));
        int count = (int)Math.Ceiling(Math.Log(first / last) / Math.Log(2.05));
        var coarser = Enumerable.Range(0, count).Select(i => first * Math.Pow(last / first, (double)i / count));
        return [.. coarser, last];
    }

    /// <summary>Climbs at one level until the pose settles, and scores it there.</summary>
    /// <param name="allows">Which poses the climb may pass through; by default all.</param>
    private Contender Advance(Contender contender, Level level, int rounds, Func<AffineTransform, bool>? allows = null)
    {
        var pose = contender.Pose;
        var overlay = level.Overlay(pose);
        try
        {
            for (int round = 0; round < rounds; round++)
            {
                var correction = AffineClimb.Correction(overlay, trial =>
                    allows?.Invoke(level.Corrected(pose, trial)) ?? true
                );
                var moved = level.Corrected(pose, correction);
                if (!space.HasShape(moved) || pairing.Footprint.Distance(pose, moved) < Settled * level.Step)
                {
                    break;
                }

                pose = moved;
                overlay.Dispose();
                overlay = level.Overlay(pose);
            }

            return new(pose, [.. contender.Scores, (level.Step, Score(overlay, pose))]);
        }
        finally
        {
            overlay.Dispose();
        }
    }

    /// <summary>The best few other peaks around a contender.</summary>
    private List<Contender> Explore(Contender leader, Level level)
    {
        using var overlay = level.Overlay(leader.Pose);
        var poses = Neighbourhood
            .Corrections(overlay)
            .Select(correction => level.Corrected(leader.Pose, correction))
            .Where(space.HasShape);
        return Distinct(poses.Select(pose => new Contender(pose, [])), SamePeak * level.Step, Explored)
            .FindAll(peak => pairing.Footprint.Distance(leader.Pose, peak.Pose) > level.Step);
    }

    private List<Contender> Distinct(IEnumerable<Contender> ranked, double apart, int most)
    {
        List<Contender> kept = [];
        foreach (var contender in ranked.TakeWhile(_ => kept.Count < most))
        {
            if (kept.TrueForAll(other => pairing.Footprint.Distance(other.Pose, contender.Pose) > apart))
            {
                kept.Add(contender);
            }
        }

        return kept;
    }
}
