namespace GeoSarReg.Registering;

/// <summary>
/// Finds a part of the image that is shifted as a whole against the rest, as in a bad mosaic or after dropped lines.
/// </summary>
/// <remarks>
/// The tiles that do not agree as they lie are correlated at every shift. At the best one, a compact part must then
/// agree far better than it did.
/// </remarks>
internal static class SeamSearch
{
    /// <summary>
    /// In level pixels: a smaller shift is on the shoulder of the main peak, and is left to the search for relief.
    /// </summary>
    private const double LeastShift = 3.5;

    /// <summary>
    /// In standard deviations: how much the part must gain by its shift. Sound scenes reach 8, and a hill's top is
    /// shifted nearly as a whole too.
    /// </summary>
    private const double LeastGain = 9,
        LeastGainAmongHills = 12;

    /// <param name="good">What a tile scores in the part that is in place.</param>
    public static Displacement Find(
        AuditPatch[] patches,
        double step,
        float good,
        bool isHilly,
        TileScheduler scheduler
    )
    {
        double leastGain = isHilly ? LeastGainAmongHills : LeastGain;
        var byPatch = scheduler.Map(patches, patch =>
            Shifts(patch, poor: good / 2, leastGain).Where((_, tile) => patch.HasData(tile))
        );
        double[] shifts = [.. byPatch.SelectMany(each => each).Select(shift => shift * step)];
        return shifts.Any(shift => shift > 0)
            ? new(ErrorSummary.Of(shifts).Rms, shifts, IsSeam: true)
            : Displacement.None;
    }

    /// <summary>Each tile's displacement, in level pixels.</summary>
    private static double[] Shifts(AuditPatch patch, float poor, double leastGain)
    {
        var (dx, dy) = BestShift(patch, poor);
        var (isShifted, gain) = patch.Part(tile => patch.FarScore(tile, dx, dy));
        return [.. isShifted.Select(label => gain >= leastGain ? label * double.Hypot(dx, dy) : 0)];
    }

    private static (int Dx, int Dy) BestShift(AuditPatch patch, float poor)
    {
        using var mask = Plane.Filled(patch.Overlay.ImageValid.Width, patch.Overlay.ImageValid.Height, 0);
        foreach (var tile in patch.Tiles.Where((_, i) => patch.Score(i, 0, 0) < poor))
        {
            for (int y = tile.Y; y < tile.Bottom; y++)
            {
                mask.Row(y).Slice(tile.X, tile.Width).Fill(1);
            }
        }

        using var agreement = new Agreement(patch.Overlay, mask);
        var (_, dx, dy) = agreement.BestElsewhere(LeastShift);
        return (dx, dy);
    }
}
