namespace GeoSarReg.Registering;

/// <summary>
/// Places a large scene that is roughly georeferenced from a few patches, so that the rest of it and of its reference
/// is never read.
/// </summary>
/// <remarks>
/// Each patch faces the acceptance test alone. Unless enough pass and one transform joins them all, the scene is
/// searched whole.
/// </remarks>
internal sealed class Patches(SearchRegion whole, Dem? dem, IToolContext context)
{
    /// <summary>In pixels of the coarser source, and at least so many times the search radius.</summary>
    private const double Side = 384,
        SideOverRadius = 5;

    /// <summary>
    /// In a scene under this many patches across, even the tie points come from the overview, so it is read whole
    /// anyway. But relief is too fine for an overview much sooner.
    /// </summary>
    private const double LeastAcross = 14,
        LeastAcrossWithDem = 6;

    /// <summary>Two more than an affine transform needs. As many failures end the attempt.</summary>
    private const int Needed = 5;

    /// <summary>
    /// In pixels of the coarser source: how far a patch may be from the common transform, on flat ground and on hills,
    /// and the level on which tie points then start.
    /// </summary>
    private const double MostResidual = 2,
        MostResidualOnHills = 6,
        FirstStep = 2;

    private readonly Pairing pairing = whole.Pairing;

    /// <summary>Null when the scene is too small for this, or the patches do not settle it.</summary>
    public Location? Locate(StageLog log)
    {
        double radius = whole.Space.Centres.Width / 2;
        double side = Math.Max(Side * pairing.FinestStep, SideOverRadius * radius);
        if (!whole.FromPrior || pairing.Footprint.Side < (dem is null ? LeastAcross : LeastAcrossWithDem) * side)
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
                && LocatePatch(part) is { Evidence.Accepted: true } location
            )
            {
                found.Add(location);
            }
        }

        var perMetre = CommonRelief(found);
        var pose = found.Count < Needed ? null : Joining(found, perMetre);
        string outcome =
            $"{found.Count} of {tried} patches stand out, and "
            + $"{(pose is null ? "they do not settle the scene" : "they agree")}";
        log.Add($"{whole.Name}, in patches of {side:F0} px", outcome);
        if (pose is null)
        {
            return null;
        }

        // A score grows with the side of what is compared.
        double step = FirstStep * pairing.FinestStep;
        double score =
            found.Average(each => each.Best!.Score * each.Best.BestStep / side) * pairing.Footprint.Side / step;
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
            Bent = perMetre is { } shift
                ? BentPose.OnTerrain(new(pairing, pose), dem!, pose.ApplyInverse(shift) - pose.ApplyInverse(default))
                : null,
        };
    }

    /// <summary>
    /// The shift per metre of height, in nominal pixels, with each patch counting by how well it shows that. Null if
    /// none shows any.
    /// </summary>
    private static Point2? CommonRelief(List<Location> found)
    {
        Point2 sum = default;
        double total = 0;
        foreach (var location in found)
        {
            if (location.Bent is { Model.Terrain: { } terrain, Grid.Pose: var pose })
            {
                double weight = Math.Pow(terrain.Heights.Deviation * location.Evidence.Score, 2);
                sum += (pose.Apply(terrain.PerMetre) - pose.Apply(default)) * weight;
                total += weight;
            }
        }

        return total > 0 ? sum / total : null;
    }

    private Location LocatePatch(SearchRegion part)
    {
        var flat = Locator.Locate(part, null, context.Scheduler);
        return dem is null || flat.Best is null ? flat : new TerrainLocator(flat, dem, context).Locate();
    }

    /// <summary>
    /// The pose that takes each patch's centre to where its ground would appear; null if there is no such pose.
    /// </summary>
    private AffineTransform? Joining(List<Location> found, Point2? perMetre)
    {
        Correspondence[] centres = [.. found.Select(Centre)];
        double most = (perMetre is null ? MostResidual : MostResidualOnHills) * pairing.FinestStep;
        try
        {
            var pose = (AffineTransform)Fit.LeastSquares(Model.Affine, centres, pairing.Image.Extent).Transform;
            return centres.All(centre => (pose.Apply(centre.Source) - centre.Target).Length <= most) ? pose : null;
        }
        catch (FitException)
        {
            return null;
        }

        Correspondence Centre(Location patch)
        {
            var pixel = patch.SearchRegion.Pairing.Footprint.Centre;
            var ground = patch.Best!.Pose.Apply(patch.Bent?.Model.ToGround.Apply(pixel) ?? pixel);
            if (perMetre is not { } shift)
            {
                return new(pixel, ground);
            }

            var heights = new HeightField(
                dem!,
                new(pairing, AffineTransform.Identity),
                Box.Around([ground]).Grow(Side / 8),
                leastSpacing: 2
            );
            return new(pixel, ground + shift * heights.At(ground));
        }
    }
}
