namespace GeoSarReg.Radar;

/// <summary>What a DEM's heights are measured from.</summary>
internal enum HeightDatum
{
    Auto,
    Ellipsoid,
    Egm96,
    Egm2008,
}

/// <summary>The options of every tool that reads a DEM for a sensor model.</summary>
internal sealed record DemOptions
{
    [Option("Heights of the ground, in any coordinate system.")]
    public required Raster Dem { get; init; }

    [Option("What the DEM's heights are above. Auto is what it declares, else EGM96 with a warning.")]
    public HeightDatum DemHeights { get; init; }

    [Option("The coordinate system of a DEM whose file states none.")]
    public Crs? DemCrs { get; init; }

    /// <summary>The datum to apply, which the user is told.</summary>
    public HeightDatum Datum(VerticalCrs? declared, IToolContext context)
    {
        string name = declared?.Name?.Replace(" ", "", StringComparison.Ordinal).ToUpperInvariant() ?? "";
        var own = declared is null ? HeightDatum.Auto : declared.Name is null || name.Contains("ELLIPSOID", StringComparison.Ordinal) ? HeightDatum.Ellipsoid
            : name.Contains("EGM96", StringComparison.Ordinal) ? HeightDatum.Egm96 : name.Contains("EGM2008", StringComparison.Ordinal) ? HeightDatum.Egm2008 : HeightDatum.Auto;
        var datum = DemHeights != HeightDatum.Auto ? DemHeights : own != HeightDatum.Auto ? own : HeightDatum.Egm96;
        string taken = $"the heights of '{Dem.Name}' are taken as above the {(datum == HeightDatum.Ellipsoid ? "WGS 84 ellipsoid" : $"{Names.Of(datum).ToUpperInvariant()} geoid")}";
        if (own == datum || (own == HeightDatum.Auto && DemHeights != HeightDatum.Auto))
        {
            context.Inform(taken);
        }
        else
        {
            context.Warn(declared is null ? $"{taken}, since it declares no vertical datum; if that is wrong, the image moves by up to 200 m, so give --dem-heights"
                : DemHeights == HeightDatum.Auto ? $"{taken}, which stands in for its own {declared.Name} and is usually within 2 m of it; --dem-heights overrides that"
                : $"{taken}, although it declares {declared.Name ?? "the ellipsoid"}");
        }

        return datum;
    }

    /// <summary>The coordinate system's unit for heights, else the band's, else metres.</summary>
    public double MetresPerUnit(VerticalCrs? declared) => declared is { MetresPerUnit: > 0 and not 1 } ? declared.MetresPerUnit : Dem.Layout.Bands[0].Unit.Trim().ToLowerInvariant() switch
    {
        "" or "m" or "metre" or "metres" or "meter" or "meters" => 1,
        "ft" or "foot" or "feet" => 0.3048,
        "us survey foot" or "ftus" or "us-ft" or "foot_us" => 1200.0 / 3937,
        "dm" => 0.1,
        "cm" => 0.01,
        var other => throw new InputException($"--dem: the heights of '{Dem.Name}' are in '{other}', which is not metres or feet; correct its unit with gdal_edit -units"),
    };
}
