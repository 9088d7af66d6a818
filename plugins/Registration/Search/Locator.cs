namespace GeoSarReg.Registering;

/// <summary>What a search came to.</summary>
/// <param name="Best">Null when there was nothing to compare.</param>
internal sealed record Location(SearchRegion SearchRegion, Contender? Best, Evidence Evidence)
{
    /// <summary>Set when the whole footprint was never drawn, so that they cannot be learned from it.</summary>
    public AreaWeights? Weights { get; init; }

    /// <summary>Every pose that was refined, best first.</summary>
    public IReadOnlyList<Contender> Contenders { get; init; } = [];

    /// <summary>Set when the image was found together with what bends it.</summary>
    public BentPose? Bent { get; init; }

    /// <summary>How the sources' planes explain each other under the best pose.</summary>
    public AreaWeights LearnWeights()
    {
        double step = Best!.BestStep;
        using var overlay = Bent is { Grid: var grid }
            ? grid.Draw(Bent.Model.ToWholeImage(), grid.Whole(step), step)
            : SearchRegion.Pairing.LevelAt(step).Overlay(Best.Pose);
        return overlay.Weights;
    }
}

/// <summary>
/// Searches in passes of growing detail, until one placement passes the acceptance test or a further pass would cost
/// too much.
/// </summary>
internal static class Locator
{
    /// <summary>
    /// In pixels of inverse transforms: about 3 s of one core for a further pass, and 3 minutes for the first.
    /// </summary>
    private const double FurtherPassBudget = 8e8,
        FirstPassBudget = 5e10;

    /// <summary>A further pass must leave a finer level on which to test what it finds.</summary>
    private const double LeastFurtherStep = 1.6;

    /// <summary>Whether the reference is small enough, against the image, to be searched at all.</summary>
    public static bool IsFeasible(Footprint footprint, double finestStep, SearchSpace space) =>
        new SearchPlan(footprint, finestStep, space, space.Sides[0]).Cost <= FirstPassBudget;

    public static Location Locate(SearchRegion region, StageLog? log, TileScheduler scheduler)
    {
        region.Pairing.Image.Prepare();
        region.Pairing.Reference.Prepare();
        var location = new Location(region, null, AcceptanceTest.Blank);
        var size = new SearchSize(region.Space, region.Pairing);
        List<Contender> contenders = [];
        foreach (var (pass, side) in region.Space.Sides.Index())
        {
            var search = new SearchPlan(region.Pairing.Footprint, region.Pairing.FinestStep, region.Space, side);
            bool isWorthwhile =
                search.Step >= LeastFurtherStep * region.Pairing.FinestStep && search.Cost <= FurtherPassBudget;
            if (location.Evidence.Accepted || (pass > 0 && !isWorthwhile))
            {
                break;
            }

            // Earlier passes' contenders stay in the field, so a longer search also faces a harder null.
            contenders.AddRange(Pass(region, search, scheduler));
            contenders = [.. contenders.OrderByDescending(contender => size.Standing(contender.Pose, contender.Score))];
            if (contenders is [{ Score: > 0 } best, ..])
            {
                location = new(region, best, AcceptanceTest.Judge(contenders, region)) { Contenders = contenders };
            }

            log?.Add(
                $"{region.Name}, at {region.Pairing.Footprint.Side / search.Step:F0} px",
                location.Evidence.Reason
            );
        }

        return location;
    }

    private static List<Contender> Pass(SearchRegion region, SearchPlan search, TileScheduler scheduler)
    {
        var tournament = new Tournament(region.Pairing, region.Space, scheduler);
        var peaks = new PoseSearch(region.Pairing, search)
            .Run(scheduler)
            .Where(peak => region.Space.Admits(peak, search.Step));
        if (region.Space is not { IsBoundedByUser: true, Anchors: { ArePivot: false } anchors })
        {
            return tournament.Run(peaks, search.Step);
        }

        // The pose that the points give may be too faint to show as a peak on a small copy.
        var free = tournament.Run(peaks.Prepend(AffineTransform.Identity), search.Step);
        return [.. free, tournament.Tethered(anchors, search.Step)];
    }
}
