using GeoSarReg.Gdal;

namespace GeoSarReg.Sdk;

/// <summary>
/// A DEM for an image that has no sensor model, and what is known of how the sensor looked. What is not known is
/// fitted.
/// </summary>
public sealed record TerrainHints(Raster Dem)
{
    /// <summary>For a DEM whose file states none.</summary>
    public Crs? Crs { get; init; }

    /// <summary>The compass direction in which the sensor looks, in degrees.</summary>
    public double? LookAzimuth { get; init; }

    /// <summary>From the vertical, in degrees.</summary>
    public double? Incidence { get; init; }
}
