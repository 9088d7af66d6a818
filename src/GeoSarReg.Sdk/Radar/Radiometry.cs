using GeoSarReg.Gdal;

namespace GeoSarReg.Sdk;

/// <summary>The area that an echo's power is divided by.</summary>
public enum Radiometry
{
    /// <summary>Unknown, or the values as they are stored.</summary>
    None,

    /// <summary>The pixel's area in the slant plane.</summary>
    Beta0,

    /// <summary>Its area on level ground.</summary>
    Sigma0,

    /// <summary>The area of level ground as the sensor sees it.</summary>
    Gamma0,

    /// <summary>The area of the true terrain as the sensor sees it.</summary>
    Flattened,
}

/// <summary>The metadata item in which a raster carries its radiometry from tool to tool.</summary>
public static class RadiometryMetadata
{
    private const string Key = "SAR_RADIOMETRY";

    public static RasterLayout With(RasterLayout layout, Radiometry radiometry) =>
        radiometry == Radiometry.None
            ? layout
            : layout with
            {
                Metadata = new Dictionary<string, string>(layout.Metadata) { [Key] = Names.Of(radiometry) },
            };

    /// <exception cref="InputException">The item names no radiometry.</exception>
    public static Radiometry Of(Raster raster)
    {
        if (!raster.Layout.Metadata.TryGetValue(Key, out string? text))
        {
            return Radiometry.None;
        }

        return Enum.TryParse(text, ignoreCase: true, out Radiometry radiometry) && Enum.IsDefined(radiometry)
            ? radiometry
            : throw new InputException(
                $"'{raster.Name}' has {Key}={text}, which is not beta0, sigma0 or gamma0; correct it"
            );
    }
}
