namespace GeoSarReg.Simulation;

/// <summary>The options under which relief displaces the SAR image, and does not only shade it.</summary>
internal sealed record TerrainOptions
{
    [Option(
        "Real heights to lay the landscape on, around their middle. It implies --look-azimuth 90 unless that is given."
    )]
    public Raster? Dem { get; init; }

    [Option(
        "Form the image with foreshortening, layover and shadow, looking in this compass direction. "
            + "--incidence (by default 40) is then its angle, and the image stays in ground range.",
        Unit = "DEGREES",
        Min = -360,
        Max = 360
    )]
    public double? LookAzimuth { get; init; }

    [Option("Put the fields on the map too.")]
    public bool Parcels { get; init; }

    public Look? Look(double? incidence) =>
        Dem is null && LookAzimuth is null ? null : new(incidence ?? 40, LookAzimuth ?? 90);
}
