namespace GeoSarReg.ImageMatching.Stacks;

/// <summary>The bands of all dates as one raster's.</summary>
internal static class StackLayout
{
    /// <summary>
    /// The dates' own encoding if they share one, and else floating point. Only the metadata that they share is kept.
    /// </summary>
    public static RasterLayout Of(Date[] dates, IToolContext context)
    {
        RasterLayout[] layouts = [.. dates.Select(date => date.Placed!.Layout)];
        string?[] scales = [.. layouts.Select(ScaleOf).Distinct()];
        if (scales.OfType<string>().ToList() is { Count: > 1 } stated)
        {
            context.Warn(
                $"the dates are in different scales ({string.Join(", ", stated)}), and are stacked as they are"
            );
        }

        bool alike =
            layouts
                .SelectMany(layout => layout.Bands.Select(band => (layout.Type, band.NoData, band.Scale, band.Offset)))
                .Distinct()
                .Count() == 1;
        return layouts[0] with
        {
            Type =
                alike ? layouts[0].Type
                : layouts[0].IsComplex ? PixelType.CFloat32
                : PixelType.Float32,
            Metadata = layouts[0]
                .Metadata.Where(item => layouts.All(layout => layout.Metadata.Contains(item)))
                .ToDictionary(),
            Bands =
            [
                .. from date in dates
                from meaning in date.Meanings
                select BandOf(date, meaning, alike, sharesScale: scales.Length == 1),
            ],
        };
    }

    private static string? ScaleOf(RasterLayout layout) => layout.Metadata.GetValueOrDefault(Backscatter.ScaleKey);

    /// <summary>
    /// It records its role, since it is named after a file, and date_1 or region_a would be taken for no backscatter.
    /// </summary>
    private static Band BandOf(Date date, BandMeaning meaning, bool keepsEncoding, bool sharesScale)
    {
        var layout = date.Placed!.Layout;
        var band = layout.Bands[meaning.Index];
        var metadata = band.Metadata.Where(item => keepsEncoding || item.Key == Backscatter.ScaleKey).ToDictionary();
        if (meaning is { Role: not BandRole.Empty, Partner: null })
        {
            metadata[RasterBands.RoleKey] = Names.Of(meaning.Role);
        }

        if (meaning.IsSignal && !sharesScale && ScaleOf(layout) is { } scale)
        {
            metadata.TryAdd(Backscatter.ScaleKey, scale);
        }

        string own = band.Description == "" ? $"{meaning.Index + 1}" : band.Description;
        return (keepsEncoding ? band : new() { Unit = band.Unit }) with
        {
            Description = layout.Bands.Count == 1 ? date.Name : $"{date.Name} {own}",
            Colour = BandColour.None,
            Metadata = metadata,
        };
    }
}
