namespace GeoSarReg.Sdk;

/// <summary>The units in which DEMs state their heights.</summary>
public static class HeightUnits
{
    /// <summary>
    /// The metres in a band's unit, which are taken to be metres if it names none. Null for one that is no length.
    /// </summary>
    public static double? Metres(string unit) =>
        unit.Trim().ToLowerInvariant() switch
        {
            "" or "m" or "metre" or "metres" or "meter" or "meters" => 1,
            "ft" or "foot" or "feet" => 0.3048,
            "us survey foot" or "ftus" or "us-ft" or "foot_us" => 1200.0 / 3937,
            "dm" => 0.1,
            "cm" => 0.01,
            _ => null,
        };
}
