namespace GeoSarReg.ImageMatching.Stacks;

/// <summary>One image of a time series.</summary>
/// <param name="Placed">On the reference's grid; null for a date that was left out.</param>
internal sealed record Date(string Name, Raster? Placed, Registration? Registration, string? Problem)
{
    /// <summary>What its bands were taken for in its own file.</summary>
    public IReadOnlyList<BandMeaning> Meanings { get; init; } = [];

    public int Bands => Placed?.Layout.Bands.Count ?? 0;
}
