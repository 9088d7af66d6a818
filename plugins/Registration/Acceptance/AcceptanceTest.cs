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
        var (best, pairing) = (contenders[0], region.Pairing);
        var others = contenders
            .Where(other => pairing.Footprint.Distance(best.Pose, other.Pose) > Apart(other.Scores[^1].Step))
            .ToLookup(other => pairing.Footprint.Coincide(best.Pose, other.Pose), other => other.Score);
        double elsewhere = others[false].FirstOrDefault(),
            variant = others[true].FirstOrDefault();

        using var overlay = pairing.LevelAt(best.BestStep).Overlay(best.Pose);
        using var agreement = new Agreement(overlay);
        double shifted = agreement.BestElsewhere(Apart(best.BestStep) / best.BestStep).Score;
        double least = Math.Clamp(
            LeastScore + PerHalving * Math.Log2(AmpleEdgePixels / overlay.EdgePixels),
            LeastScore,
            MostDemanded
        );

        double rival = Math.Max(elsewhere, shifted),
            required = Math.Max(least, Math.Max(rival + LeastLead, rival * LeastRatio));
        if (
            Math.Max(variant + LeastLeadOnVariant, variant * LeastRatioOnVariant) is var againstVariant
            && againstVariant > required
        )
        {
            (rival, required) = (Math.Max(rival, variant), againstVariant);
        }

        string figures = $"it scores {best.Score:F1}, the best other placement {rival:F1}, and {required:F1} is needed";
        bool allowed = region.Space.Allows(best.Pose),
            accepted = best.Score >= required && allowed;
        return new(
            accepted,
            best.Score,
            rival,
            required,
            accepted ? $"one placement stands out: {figures}"
                : best.Score >= required
                    ? $"the only placement that stands out is turned or mirrored beyond what was allowed: {figures}"
                : best.Score >= least + LeastLead
                    ? "the place cannot be decided, since another fits about as well, as with repetitive "
                        + $"fields or one straight shore: {figures}"
                : best.Score >= LeastScore + LeastLead
                    ? $"the best placement rests on so few outlines that it could be a coincidence: {figures}"
                : $"the best placement is no better than chance: {figures}"
        );

        static double Apart(double step) => Math.Max(ApartPixels, ApartLevelPixels * step);
    }

    /// <summary>For sources with nothing to compare, such as open sea.</summary>
    public static Evidence Blank { get; } =
        new(false, 0, 0, LeastScore, "the image and the reference have no structure to compare");
}
