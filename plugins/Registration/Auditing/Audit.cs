namespace GeoSarReg.Registering;

/// <param name="Mismatched">The share of the image that does not match the reference as it lies.</param>
internal sealed record Findings(Displacement Displacement, double Mismatched);

/// <summary>
/// Looks for parts of the image that lie out of the tie points' short reach, where no residual can show them.
/// </summary>
internal static class Audit
{
    /// <summary>
    /// The footprint is drawn this many pixels across, but at no more than so many times the finest step, or small
    /// hills would vanish.
    /// </summary>
    private const double LevelSide = 256,
        CoarsestStep = 3;

    /// <summary>A scene that is larger than these patches together is sampled by them.</summary>
    private const int PatchCount = 9,
        PatchSide = 192;

    /// <summary>
    /// In pixels of the coarser source, RMS: the tie points see less than this themselves, and more surely.
    /// </summary>
    private const double LeastRms = 1;

    /// <param name="pose">From image pixels to nominal ones.</param>
    /// <param name="leastStep">The finest step that has signal.</param>
    public static Findings Measure(
        Pairing pairing,
        Transform pose,
        AreaWeights weights,
        double leastStep,
        TileScheduler scheduler
    )
    {
        double step = Math.Max(leastStep, Math.Min(pairing.StepFor(LevelSide), CoarsestStep * pairing.FinestStep));
        var patches = scheduler.Map([.. Places(pairing.Footprint, step)], place => new AuditPatch(
            pairing,
            pose,
            weights,
            place,
            step,
            scheduler
        ));
        float good = GoodScore(patches);
        var relief = ReliefSearch.Find(patches, step, scheduler);
        var seam = SeamSearch.Find(
            patches,
            step,
            good,
            isHilly: relief.Rms > Accuracy.UsualLimit * pairing.FinestStep,
            scheduler
        );
        double mismatched = Mismatch.Share(patches, good);
        Array.ForEach(patches, patch => patch.Dispose());

        // A seam within the reach of the search for relief shows in both, and about as strongly.
        var found = seam.Rms > 0.8 * relief.Rms ? seam with { Rms = Math.Max(seam.Rms, relief.Rms) } : relief;
        return new(found.Rms >= LeastRms * pairing.FinestStep ? found : Displacement.None, mismatched);
    }

    /// <summary>
    /// The upper quartile of the tiles' scores as they lie, which is that of the part that is in place even if it is
    /// the smaller.
    /// </summary>
    private static float GoodScore(AuditPatch[] patches)
    {
        float[] scores =
        [
            .. patches
                .SelectMany(patch =>
                    Enumerable.Range(0, patch.Tiles.Length).Where(patch.HasData).Select(tile => patch.Score(tile, 0, 0))
                )
                .Order(),
        ];
        return scores.ElementAtOrDefault(scores.Length * 3 / 4);
    }

    /// <summary>In level pixels.</summary>
    private static IEnumerable<Window> Places(Footprint footprint, double step)
    {
        var bounds = footprint.Bounds;
        var whole = Window.Covering(bounds.MinX / step, bounds.MinY / step, bounds.MaxX / step, bounds.MaxY / step);
        return whole.Area <= PatchCount * PatchSide * PatchSide
            ? [whole with { Width = WholeTiles(whole.Width), Height = WholeTiles(whole.Height) }]
            : footprint
                .Scattered()
                .Take(PatchCount)
                .Select(centre => new Window((int)(centre.X / step), (int)(centre.Y / step), 0, 0).Grow(PatchSide / 2));

        static int WholeTiles(int length) =>
            Math.Max(1, (length + AuditPatch.Tile / 2) / AuditPatch.Tile) * AuditPatch.Tile;
    }
}
