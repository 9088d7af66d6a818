namespace GeoSarReg.Radar;

/// <summary>The options of every tool that needs a DEM for a sensor model.</summary>
internal sealed record TerrainOptions
{
    [Option(
        "Heights of the ground, in any coordinate system. Without them, it is taken to lie at the scene's mean height."
    )]
    public Raster? Dem { get; init; }

    [OptionGroup]
    public DemOptions Stated { get; init; } = new();

    /// <summary>Whether level ground stands in for a DEM.</summary>
    private bool IsLevel { get; init; }

    /// <summary>
    /// The options as they are if they name a DEM, and else with level ground for one, of whose cost the user is
    /// warned.
    /// </summary>
    public TerrainOptions OrLevel(SensorGeometry geometry, Swath swath, IToolContext context)
    {
        if (Dem is not null)
        {
            return this;
        }

        CheckUnused();
        geometry.WarnOfLevelGround(swath.Name, swath.Pixels, "give --dem", context);
        return new()
        {
            Dem = LevelGround.Dem(swath, geometry.Level),
            Stated = new() { DemHeights = HeightDatum.Ellipsoid },
            IsLevel = true,
        };
    }

    /// <summary>For a run without a DEM.</summary>
    public void CheckUnused()
    {
        if (Stated != new DemOptions())
        {
            throw new InputException("--dem-heights and --dem-crs belong to --dem; give that, or drop them");
        }
    }

    /// <summary>The datum to apply, which the user is told.</summary>
    public HeightDatum Datum(VerticalCrs? declared, IToolContext context)
    {
        if (IsLevel)
        {
            return HeightDatum.Ellipsoid;
        }

        var (given, own) = (Stated.DemHeights, Recognised(declared));
        var datum = given != HeightDatum.Auto ? given : own ?? HeightDatum.Egm96;
        string surface =
            datum == HeightDatum.Ellipsoid ? "WGS 84 ellipsoid" : $"{Names.Of(datum).ToUpperInvariant()} geoid";
        string taken = $"the heights of '{Dem!.Name}' are taken as above the {surface}";
        if (datum == (own ?? given))
        {
            context.Inform(taken);
        }
        else if (declared is null)
        {
            context.Warn(
                $"{taken}, since it declares no vertical datum; if that is wrong, the image moves by up to "
                    + "200 m, so give --dem-heights"
            );
        }
        else if (own is null)
        {
            context.Warn(
                $"{taken}, which stands in for its own {declared.Name} and is usually within 2 m of it; "
                    + "--dem-heights overrides that"
            );
        }
        else
        {
            context.Warn($"{taken}, although it declares {declared.Name ?? "the ellipsoid"}");
        }

        return datum;
    }

    /// <summary>The coordinate system's unit for heights, else the band's, else metres.</summary>
    public double MetresPerUnit(VerticalCrs? declared)
    {
        if (declared is { MetresPerUnit: > 0 and not 1 })
        {
            return declared.MetresPerUnit;
        }

        string unit = Dem!.Layout.Bands[0].Unit;
        return HeightUnits.Metres(unit)
            ?? throw new InputException(
                $"--dem: the heights of '{Dem.Name}' are in '{unit}', which is not metres or feet; correct "
                    + "its unit with gdal_edit -units"
            );
    }

    /// <summary>Null for no datum, and for one that cannot be applied, such as a national one.</summary>
    private static HeightDatum? Recognised(VerticalCrs? declared)
    {
        return declared switch
        {
            null => null,
            _ when declared.Name is null || Mentions("ellipsoid") => HeightDatum.Ellipsoid,
            _ when Mentions("EGM96") => HeightDatum.Egm96,
            _ when Mentions("EGM2008") => HeightDatum.Egm2008,
            _ => null,
        };

        bool Mentions(string word) =>
            declared
                .Name!.Replace(" ", "", StringComparison.Ordinal)
                .Contains(word, StringComparison.OrdinalIgnoreCase);
    }
}
