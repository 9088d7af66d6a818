namespace GeoSarReg.Radar;

/// <summary>The options of every tool that reads a Sentinel-1 product.</summary>
internal sealed record ProductOptions
{
    [OptionGroup]
    public PolarisationOptions Bands { get; init; } = new();

    [Option("Subtract the thermal noise that the product states. It matters over water and in cross-polarisation.")]
    public bool RemoveNoise { get; init; }

    [Option("Keep the dark rim of products from before March 2018. Zeros are no-data in any case.")]
    public bool KeepBorder { get; init; }
}
