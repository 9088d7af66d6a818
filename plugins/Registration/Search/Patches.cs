namespace GeoSarReg.Registering;

/// <summary>
/// Places a large scene that is roughly georeferenced from a few patches, so that the rest of it and of its reference
/// is never read.
/// </summary>
/// <remarks>
/// Each patch faces the acceptance test alone. Unless enough pass and one affine transform joins them all, the scene is
/// searched whole.
/// </remarks>
internal static class Patches
{
    /// <summary>In pixels of the coarser source, and at least so many times the search radius.</summary>
    private const double Side = 384,
        SideOverRadius = 5;

    /// <summary>
    /// In a scene under this many patches across, even the tie points come from the overview, so it is read whole
    /// anyway.
    /// </summary>
    private const double LeastAcross = 14;

    /// <summary>Two more than an affine transform needs. As many failures end the attempt.</summary>
    private const int Needed = 5;

    /// <summary>
    /// In pixels of the coarser source: how far a patch may be from the common transform, and the level on which tie
    /// points then start.
    /// </summary>
    private const double MostResidual = 2,
        FirstStep = 2;

    /// <summary>Null when the scene is too small for this, or the patches do not settle it.</summary>
    public static Location? Locate(SearchRegion whole, StageLog log, TileScheduler scheduler)
    {
        var (pairing, radius) = (whole.Pairing, whole.Space.Centres.Width / 2);
        double side = Math.Max(Side * pairing.FinestStep, SideOverRadius * radius);
        if (!whole.FromPrior || pairing.Footprint.Side < LeastAcross * side)
        {
            return null;
        }

        List<Location> found = [];
        int tried = 0;
        foreach (
            var centre in pairing
                .Footprint.Scattered()
                .TakeWhile(_ => found.Count < Needed && tried - found.Count < Needed)
        )
        {
            tried++;
            if (
                whole.Part(Box.Around([centre]).Grow(side / 2), radius) is { } part
                && Locator.Locate(part, null, scheduler) is { Evidence.Accepted: true } location
            )
            {
                found.Add(location);
            }
        }

        var pose = found.Count < Needed ? null : Joining(found, pairing);
        string outcome =
            $"{found.Count} of {tried} patches stand out, and "
            + $"{(pose is null ? "they do not settle the scene" : "they agree")}";
        log.Add($"{whole.Name}, in patches of {side:F0} px", outcome);
        if (pose is null)
        {
            return null;
        }

        // A score grows with the side of what is compared.
        double step = FirstStep * pairing.FinestStep,
            score = found.Average(each => each.Best!.Score * each.Best.BestStep / side) * pairing.Footprint.Side / step;
        var weakest = found.MinBy(each => each.Evidence.Score - each.Evidence.Required)!.Evidence;
        return new(
            whole,
            new(pose, [(step, score)]),
            weakest with
            {
                Reason = $"{outcome}; in the weakest, {weakest.Reason}",
            }
        )
        {
            Weights = AreaWeights.Mean([.. found.Select(each => each.LearnWeights())]),
        };
    }

    private static AffineTransform? Joining(List<Location> found, Pairing pairing)
    {
        Correspondence[] centres =
        [
            .. found.Select(each =>
            {
                var centre = each.SearchRegion.Pairing.Footprint.Centre;
                return new Correspondence(centre, each.Best!.Pose.Apply(centre));
            }),
        ];
        try
        {
            var pose = (AffineTransform)Fit.LeastSquares(Model.Affine, centres, pairing.Image.Extent).Transform;
            return centres.All(centre =>
                (pose.Apply(centre.Source) - centre.Target).Length <= MostResidual * pairing.FinestStep
            )
                ? pose
                : null;
        }
        catch (FitException)
        {
            return null;
        }
    }
}
