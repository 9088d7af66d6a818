using System.Text.Json.Nodes;

namespace GeoSarReg.Speckle;

/// <summary>The results that say how much speckle was removed.</summary>
internal static class LooksChange
{
    /// <summary>
    /// Adds the first band's equivalent number of looks before and after, and a list of every band's if there are
    /// several. One that cannot be measured is null.
    /// </summary>
    /// <remarks>
    /// The JSON is built by hand, because serialising by reflection would add a twentieth to the time for a whole
    /// scene.
    /// </remarks>
    public static JsonObject AddTo(
        JsonObject results,
        SpeckleEstimate?[] before,
        IImage filtered,
        TileScheduler scheduler
    )
    {
        var after = SpeckleEstimate.Of(filtered, scheduler);
        Add(results, 0);
        if (after.Length > 1)
        {
            results["bands"] = new JsonArray([.. after.Select((_, band) => Add([], band))]);
        }

        return results;

        JsonObject Add(JsonObject to, int band)
        {
            to["looks_before"] = before[band]?.Looks;
            to["looks_after"] = after[band]?.Looks;
            return to;
        }
    }
}
