namespace GeoSarReg.Sdk;

/// <summary>Settles the scale of each band between what the user gave and what the raster shows.</summary>
internal static class ScaleChoice
{
    /// <summary>
    /// One scale that is given holds for every real band, unless the bands differ and it is one of theirs.
    /// </summary>
    /// <exception cref="InputException">A scale contradicts its band's type or values.</exception>
    public static SarScale[] For(RasterBands all, BandMeaning[] bands, SarScale? given, IToolContext context)
    {
        var raster = all.Raster;
        bool[] isComplex = Array.ConvertAll(bands, band => raster.Layout.IsComplex || band.Partner is not null);
        bool suits = given switch
        {
            null or SarScale.Intensity => true,
            SarScale.Complex => isComplex.Contains(true),
            _ => isComplex.Contains(false),
        };
        if (!suits)
        {
            throw new InputException(
                $"--scale {Names.Of(given!)} does not suit '{raster.Name}', which is "
                    + $"{(isComplex[0] ? "" : "not ")}complex; drop the option or correct it"
            );
        }

        var scales =
            given is { } stated && !IsOneOfSeveral(all, bands, stated)
                ? Array.ConvertAll(isComplex, complex => complex ? SarScale.Complex : stated)
                : Inferred(all, bands, context);
        foreach (var (band, scale) in bands.Zip(scales))
        {
            if (scale != SarScale.Complex && band.Role != BandRole.CrossProduct)
            {
                ScaleInference.Check(all, band, scale, context);
            }
        }

        return scales;
    }

    private static bool IsOneOfSeveral(RasterBands all, BandMeaning[] bands, SarScale given)
    {
        // The option is the way past a scale that is recorded wrongly for the whole raster.
        if (bands.Length == 1 || all.Raster.Layout.Metadata.ContainsKey(Backscatter.ScaleKey))
        {
            return false;
        }

        SarScale[] own = [.. bands.Select(band => all.Scales[band.Index]!.Scale).Distinct()];
        return own.Length > 1 && own.Contains(given);
    }

    private static SarScale[] Inferred(RasterBands all, BandMeaning[] bands, IToolContext context)
    {
        var found = Array.ConvertAll(bands, band => all.Scales[band.Index]!);
        bool isShared = Array.TrueForAll(found, each => each.Scale == found[0].Scale);
        string name = all.Raster.Name;
        if (isShared && !found[0].IsStated)
        {
            context.Inform(
                $"'{name}' is taken as {Names.Of(found[0].Scale)}, because {found[0].Reason}; "
                    + $"{all.Chosen.ScaleSetting} overrides that"
            );
        }
        else if (!isShared)
        {
            var each = bands.Zip(found, (band, scale) => $"{band} as {Names.Of(scale.Scale)}");
            context.Inform($"the bands of '{name}' differ in scale, and are taken so: {string.Join(", ", each)}");
        }

        return Array.ConvertAll(found, each => each.Scale);
    }
}
