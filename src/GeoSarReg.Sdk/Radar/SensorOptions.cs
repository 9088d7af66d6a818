using GeoSarReg.Gdal;

namespace GeoSarReg.Sdk;

/// <summary>What a DEM's heights are measured from.</summary>
public enum HeightDatum
{
    /// <summary>What the DEM declares.</summary>
    Auto,
    Ellipsoid,
    Egm96,
    Egm2008,
}

/// <summary>
/// The options that say what a DEM's file may not. Each tool declares <c>--dem</c> itself, since only some require it.
/// </summary>
public sealed record DemOptions
{
    [Option("What the DEM's heights are above. Auto is what it declares, else EGM96 with a warning.")]
    public HeightDatum DemHeights { get; init; }

    [Option("The coordinate system of a DEM whose file states none.")]
    public Crs? DemCrs { get; init; }
}

/// <summary>The option of every tool that can be given an image's sensor model.</summary>
public sealed record GeometryOptions
{
    [Option("The orbit, timing and ranges of a slant-range image that is focused to zero Doppler.", Unit = "JSON")]
    public InputFile? Geometry { get; init; }
}

/// <summary>The option of every tool that chooses among a product's polarisations.</summary>
public sealed record PolarisationOptions
{
    [Option(
        "A polarisation of the product, which becomes a band. By default all that it has, the co-polarised first.",
        Unit = "VV|VH|HH|HV"
    )]
    public IReadOnlyList<string> Polarisation { get; init; } = [];

    /// <summary>
    /// The polarisations that were asked for, one by one or with commas, in upper case. Empty for all.
    /// </summary>
    public string[] Wanted() =>
        [
            .. Polarisation
                .SelectMany(text =>
                    text.ToUpperInvariant().Split([',', '+', ' '], StringSplitOptions.RemoveEmptyEntries)
                )
                .Distinct(),
        ];
}

/// <summary>The option of every tool that can write the sensor model that it has corrected.</summary>
public sealed record RpcOptions
{
    [Option(
        "The corrected sensor model as RPCs, for GDAL and QGIS: a sidecar named as the image with .RPB or "
            + "_RPC.TXT, or a .tif with the image's own pixels.",
        Unit = "RPB"
    )]
    public FileOutput? Rpcs { get; init; }
}
