namespace GeoSarReg.Registering;

/// <summary>An image and a reference to match.</summary>
internal sealed record MatchOptions : MatchSettings
{
    /// <summary>Anything smaller cannot hold enough windows to check a fit.</summary>
    private const int LeastSide = 48;

    public MatchOptions() { }

    public MatchOptions(MatchSettings settings)
        : base(settings) { }

    [Option("The SAR image to place.")]
    public required Raster Input { get; init; }

    [Option("A vector map, or a raster: optical, SAR, classes or a scanned map.")]
    public required Dataset Reference { get; init; }

    /// <summary>Throws for an option that is malformed, whether or not the search will come to need it.</summary>
    public void Check()
    {
        _ = (RotationRange(), Scales(), NearCircle());
        if (Math.Min(Input.Width, Input.Height) < LeastSide)
        {
            throw new InputException(
                $"'{Input.Name}' is {Input.Width} × {Input.Height} px, and matching needs at least "
                    + $"{LeastSide} a side; give a larger image"
            );
        }

        if (Layer.Count > 0 && Reference.Vector is null)
        {
            throw new InputException($"--layer is for vector maps, and '{Reference.Name}' is a raster; drop it");
        }
    }
}
