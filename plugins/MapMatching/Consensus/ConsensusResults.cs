namespace GeoSarReg.MapMatching;

/// <summary>What <c>consensus</c> prints; docs/objects.md explains each.</summary>
internal sealed record ConsensusResults(
    string Votes,
    double Rotation,
    double ScaleX,
    double ScaleY,
    bool Mirrored,
    int MatchedObjects,
    double Overlap,
    double OverlapAboveChance,
    double Rival,
    double Lead,
    Clarity[] Functions
)
{
    /// <summary>Null when the placement was not tested.</summary>
    public double? PredictedRms { get; init; }
}
