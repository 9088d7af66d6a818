namespace GeoSarReg.Registering;

/// <summary>What register matches. A DEM can stand in for the reference.</summary>
internal sealed record RegisterOptions : MatchSettings
{
    [Option("The SAR image to place.")]
    public required Raster Input { get; init; }

    [Option("A vector map, or a raster: optical, SAR, classes or a scanned map. Only --dem can do without one.")]
    public Dataset? Reference { get; init; }

    /// <exception cref="InputException">There is no reference.</exception>
    public MatchOptions WithReference() =>
        new(this)
        {
            Input = Input,
            Reference = Reference
                ?? throw new InputException(
                    "register needs --reference, or --dem for an image with a sensor model; see `geosarreg "
                        + "register --help`"
                ),
        };
}
