namespace GeoSarReg.Registering;

/// <summary>A pose, and what bends the image around it.</summary>
internal sealed record BentPose(GroundGrid Grid, DisplacementModel Model)
{
    /// <summary>
    /// Heights are held no closer than this many pixels, and this share of the image's side beyond it.
    /// </summary>
    private const double FinestSpacing = 2,
        Margin = 1.0 / 16;

    /// <summary>The search for bends that led to it, if that is done.</summary>
    public DenseMatch? Match { get; init; }

    /// <summary>From the image's square pixels to the frame.</summary>
    public Transform ToFrame => Model.ToGround.Then(Grid.ToFrame);

    /// <summary>A pose that nothing bends.</summary>
    public static BentPose Stiff(Pairing pairing, AffineTransform pose) =>
        new(new(pairing, pose), new(AffineTransform.Identity));

    /// <summary>The grid's own pose, with a shift in proportion to height.</summary>
    /// <param name="leastSpacing">Of the heights, in pixels.</param>
    public static BentPose OnTerrain(GroundGrid grid, Dem dem, Point2 perMetre, double leastSpacing = 0)
    {
        // No relief reaches further than this many pixels, however large the scene.
        const double FurthestRelief = 200;
        var domain = grid.Pairing.Footprint.Bounds.Grow(Math.Min(FurthestRelief, 1.5 * Margin * grid.Side));
        var heights = new HeightField(dem, grid, domain, Math.Max(FinestSpacing, leastSpacing));
        return new(grid, new(AffineTransform.Identity, new(heights, heights.Allowed(perMetre))));
    }
}
