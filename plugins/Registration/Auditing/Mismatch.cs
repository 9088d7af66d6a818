namespace GeoSarReg.Registering;

/// <summary>
/// Finds the ground on which both sources have structure, and yet do not agree: cloud, change, or a part that is out of
/// place and found nowhere else.
/// </summary>
internal static class Mismatch
{
    /// <summary>
    /// A tile leans towards a mismatch when it scores under this share of what its structure would give in the part
    /// that agrees.
    /// </summary>
    private const float LeastShare = 0.3f;

    /// <summary>The share of the image that lies in compact parts of such tiles.</summary>
    /// <param name="good">What a tile scores in the part that agrees.</param>
    public static double Share(AuditPatch[] patches, float good)
    {
        var (mismatched, all) = (0, 0);
        foreach (var patch in patches)
        {
            int[] isMismatched = patch.Part(tile => LeastShare * good * patch.Richness(tile)).Labels;
            mismatched += isMismatched.Where((_, tile) => patch.HasData(tile)).Sum();
            all += isMismatched.Where((_, tile) => patch.HasData(tile)).Count();
        }

        return all == 0 ? 0 : (double)mismatched / all;
    }
}
