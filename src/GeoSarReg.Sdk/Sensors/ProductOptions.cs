namespace GeoSarReg.Sdk;

/// <summary>The options of every tool that reads a product.</summary>
public sealed record ProductOptions
{
    [OptionGroup]
    public PolarisationOptions Bands { get; init; } = new();

    [Option(
        "Subtract the thermal noise that a Sentinel-1 product states. It matters over water and in cross-polarisation."
    )]
    public bool RemoveNoise { get; init; }

    [Option("Keep the dark rim of Sentinel-1 products from before March 2018. Zeros are no-data in any case.")]
    public bool KeepBorder { get; init; }
}
