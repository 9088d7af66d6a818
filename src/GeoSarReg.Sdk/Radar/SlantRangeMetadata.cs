using System.Globalization;
using GeoSarReg.Gdal;

namespace GeoSarReg.Sdk;

/// <summary>
/// The metadata items that hold a slant-range geometry, in any letter case. docs/radar.md lists them.
/// </summary>
public static class SlantRangeMetadata
{
    // Our own name, then those that other SAR processors use.
    private static readonly string[] Height = ["PLATFORM_HEIGHT", "HEIGHT"],
        NearRange = ["NEAR_RANGE", "STARTING_RANGE", "NEAR_RANGE_SLC"],
        RangeSpacing = ["RANGE_SPACING", "RANGE_PIXEL_SIZE", "RANGE_PIXEL_SPACING", "PIXEL_SPACING"],
        AzimuthSpacing = ["AZIMUTH_SPACING", "AZIMUTH_PIXEL_SIZE", "AZIMUTH_PIXEL_SPACING", "LINE_SPACING"],
        EarthRadius = ["EARTH_RADIUS", "EARTH_RADIUS_BELOW_SENSOR"],
        Side = ["NEAR_SIDE"];

    /// <summary>The metadata of an image that is no longer in slant range.</summary>
    public static IReadOnlyDictionary<string, string> Removed(IReadOnlyDictionary<string, string> metadata) =>
        metadata
            .Where(item => !Is(item.Key, [.. NearRange, .. RangeSpacing, .. AzimuthSpacing, .. Side]))
            .ToDictionary();

    /// <summary>
    /// The metadata of an image of this width once blocks of pixels, counted from the top left, have become one pixel
    /// each.
    /// </summary>
    public static IReadOnlyDictionary<string, string> Reduced(
        IReadOnlyDictionary<string, string> metadata,
        int width,
        int columns,
        int rows
    )
    {
        int overhang = SideIn(metadata) == NearSide.Right ? (columns - width % columns) % columns : 0;
        double shift = ((columns - 1) / 2.0 - overhang) * Parse(Find(metadata, RangeSpacing).Value);
        return metadata.ToDictionary(
            item => item.Key,
            item =>
                Is(item.Key, RangeSpacing) ? Text(Parse(item.Value) * columns)
                : Is(item.Key, AzimuthSpacing) ? Text(Parse(item.Value) * rows)
                : Is(item.Key, NearRange) ? Text(Parse(item.Value) + shift)
                : item.Value
        );

        static string Text(double value) =>
            double.IsFinite(value) ? value.ToString(CultureInfo.InvariantCulture) : "unknown";
    }

    internal static bool HasNearRange(Raster raster) => Find(raster.Layout.Metadata, NearRange).Value is not null;

    /// <summary>The options, with the file's values where they have none.</summary>
    internal static SlantRangeOptions Complete(SlantRangeOptions given, Raster raster) =>
        new()
        {
            Height = given.Height ?? Length(raster, Height),
            NearRange = given.NearRange ?? Length(raster, NearRange),
            RangeSpacing = given.RangeSpacing ?? Length(raster, RangeSpacing),
            AzimuthSpacing = given.AzimuthSpacing ?? Length(raster, AzimuthSpacing),
            EarthRadius = given.EarthRadius ?? Length(raster, EarthRadius),
            NearSide = given.NearSide ?? StatedSide(raster),
        };

    private static NearSide? SideIn(IReadOnlyDictionary<string, string> metadata) =>
        Find(metadata, Side).Value?.Trim().ToUpperInvariant() switch
        {
            "RIGHT" => NearSide.Right,
            "LEFT" => NearSide.Left,
            _ => null,
        };

    private static NearSide? StatedSide(Raster raster)
    {
        if (Find(raster.Layout.Metadata, Side).Value is not { } text)
        {
            return null;
        }

        return SideIn(raster.Layout.Metadata)
            ?? throw new InputException(
                $"'{raster.Name}' has NEAR_SIDE={text}, which is neither left nor right; give --near-side"
            );
    }

    private static double? Length(Raster raster, string[] keys)
    {
        var (key, text) = Find(raster.Layout.Metadata, keys);
        if (text is null)
        {
            return null;
        }

        double metres = Parse(text);
        return metres > 0 && double.IsFinite(metres)
            ? metres
            : throw new InputException(
                $"'{raster.Name}' has {key}={text}, which is no length in metres; correct it or give the option"
            );
    }

    private static double Parse(string? text) =>
        double.TryParse(text?.Trim().TrimEnd('m'), NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
            ? value
            : double.NaN;

    private static KeyValuePair<string, string> Find(IReadOnlyDictionary<string, string> metadata, string[] keys) =>
        keys.SelectMany(key => metadata.Where(item => Is(item.Key, [key]))).FirstOrDefault();

    private static bool Is(string key, string[] keys) => keys.Contains(key, StringComparer.OrdinalIgnoreCase);
}
