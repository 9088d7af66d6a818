namespace GeoSarReg.Registering;

/// <summary>
/// Decides whether the best placement is to be believed. Every method answers to it; docs/acceptance.md gives the
/// reasoning.
/// </summary>
internal static class AcceptanceTest
{
    /// <summary>What chance rarely reaches on sources that are rich in edges, however weak the rivals.</summary>
    private const double LeastScore = 10;

    /// <summary>
    /// One lake can be stretched to fit another, and then scores up to 14 with no rival near it. So where the edges
    /// cover fewer pixels than this, the least score rises by so much for each halving, up to a limit.
    /// </summary>
    private const double AmpleEdgePixels = 3600,
        PerHalving = 8,
        MostDemanded = 18;

    /// <summary>
    /// The lead over the best rival, as a difference and as a ratio. Between two chance scores it is about 0.3, and
    /// rarely above 1.2.
    /// </summary>
    private const double LeastLead = 2.2,
        LeastRatio = 1.25;

    /// <summary>
    /// A variant agrees with the best pose in part of the image. They share that evidence and its noise, so a smaller
    /// lead decides between them.
    /// </summary>
    private const double LeastLeadOnVariant = 1.2,
        LeastRatioOnVariant = 1.08;

    /// <summary>
    /// Two poses are different answers when they are this far apart, in image pixels and in pixels of the level that
    /// judged them.
    /// </summary>
    private const double ApartPixels = 8,
        ApartLevelPixels = 5;

    /// <param name="contenders">Every refined pose, best first. There is at least one.</param>
    public static Evidence Judge(IReadOnlyList<Contender> contenders, SearchRegion region)
    {
        var best = contenders[0];
        var footprint = region.Pairing.Footprint;
        var size = new SearchSize(region.Space, region.Pairing);
        var others = contenders
            .Where(other => footprint.Distance(best.Pose, other.Pose) > Apart(other.Scores[^1].Step))
            .ToLookup(other => footprint.Coincide(best.Pose, other.Pose), other => size.AsRival(other, best));
        using var overlay = region.Pairing.LevelAt(best.BestStep).Overlay(best.Pose);
        return Judge(
            overlay,
            best.BestStep,
            best.Score,
            elsewhere: others[false].DefaultIfEmpty().Max(),
            variant: others[true].DefaultIfEmpty().Max(),
            region.Space.Allows(best.Pose),
            size.Narrowing(best.Pose)
        );
    }

    /// <param name="overlay">Of the best placement, on the level where it scored best.</param>
    /// <param name="elsewhere">The best score of an unrelated placement that was refined in the same way.</param>
    /// <param name="variant">The same for one that agrees with the best in part of the image.</param>
    /// <param name="allowed">Whether the hints allow the best placement.</param>
    /// <param name="narrowing">See <see cref="SearchSize.Narrowing"/>.</param>
    public static Evidence Judge(
        Overlay overlay,
        double step,
        double score,
        double elsewhere,
        double variant,
        bool allowed,
        double narrowing = 0
    )
    {
        using var agreement = new Agreement(overlay);
        double rival = Math.Max(elsewhere, agreement.BestElsewhere(Apart(step) / step).Score);
        double least = SearchSize.Lowered(LeastScore, forFewEdges: Least(overlay) - LeastScore, narrowing);
        double required = Math.Max(least, ToBeat(rival));
        double againstVariant = Math.Max(variant + LeastLeadOnVariant, variant * LeastRatioOnVariant);
        if (againstVariant > required)
        {
            rival = Math.Max(rival, variant);
            required = againstVariant;
        }

        string figures = Figures(score, rival, required);
        return new(
            score >= required && allowed,
            score,
            rival,
            required,
            $"{Reason(score, least, required, allowed)}: {figures}"
        );
    }

    /// <summary>The same evidence, unless the image's mirror image scores about as well.</summary>
    public static Evidence AgainstMirrorImage(Evidence evidence, double mirrored)
    {
        double required = ToBeat(mirrored);
        if (!evidence.Accepted || evidence.Score >= required)
        {
            return evidence;
        }

        return new(
            Accepted: false,
            evidence.Score,
            mirrored,
            required,
            "the image fits about as well mirrored, so it needs a third point or --mirror: "
                + $"{Figures(evidence.Score, mirrored, required)}"
        );
    }

    /// <summary>The score that these sources need, however weak the rivals.</summary>
    public static double Least(Overlay overlay) =>
        Math.Clamp(LeastScore + PerHalving * Math.Log2(AmpleEdgePixels / overlay.EdgePixels), LeastScore, MostDemanded);

    /// <summary>
    /// How far apart two different answers are, in image pixels, when a level of this step judged them.
    /// </summary>
    public static double Apart(double step) => Math.Max(ApartPixels, ApartLevelPixels * step);

    /// <summary>The score that leads an unrelated placement by enough.</summary>
    private static double ToBeat(double rival) => Math.Max(rival + LeastLead, rival * LeastRatio);

    private static string Figures(double score, double rival, double required) =>
        $"it scores {score:F1}, the best other placement {rival:F1}, and {required:F1} is needed";

    private static string Reason(double score, double least, double required, bool allowed)
    {
        if (score >= required)
        {
            return allowed
                ? "one placement stands out"
                : "the only placement that stands out is moved, turned or mirrored beyond what was allowed";
        }

        if (score >= least + LeastLead)
        {
            return "the place cannot be decided, since another fits about as well, as with repetitive fields or "
                + "one straight shore";
        }

        return score >= LeastScore + LeastLead
            ? "the best placement rests on so few outlines that it could be a coincidence"
            : "the best placement is no better than chance";
    }

    /// <summary>For sources with nothing to compare, such as open sea.</summary>
    public static Evidence Blank { get; } =
        new(false, 0, 0, LeastScore, "the image and the reference have no structure to compare");
}
