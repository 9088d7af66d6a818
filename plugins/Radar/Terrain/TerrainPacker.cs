namespace GeoSarReg.Radar;

/// <summary>Samples a DEM for a registration to carry.</summary>
internal static class TerrainPacker
{
    /// <summary>The terrain is a few megabytes at this many nodes.</summary>
    private const double MostNodes = 6e6;

    /// <summary>
    /// At half the DEM's cell, where bilinear heights follow its cubic surface, if that is few enough nodes.
    /// </summary>
    public static PackedTerrain Pack(Swath swath, Dem dem, Box area, Crs frame, IToolContext context)
    {
        double size = Math.Max(dem.CellSize / 2 / frame.MetresPerUnit, Math.Sqrt(area.Width * area.Height / MostNodes));
        if (size * frame.MetresPerUnit > dem.CellSize)
        {
            context.Warn(
                $"the registration holds the terrain in cells of {size * frame.MetresPerUnit:F0} m only, so "
                    + "geocode and transform-points will be rough in hills; terrain-correct --registration uses "
                    + "the whole DEM"
            );
        }

        var toFrame = new AffineTransform(size, 0, area.MinX - size / 2, 0, -size, area.MaxY + size / 2);
        var grid = new Grid((int)(area.Width / size) + 2, (int)(area.Height / size) + 2, toFrame, frame);
        var geometry = MapLookup.For(swath, dem, grid);
        var heights = geometry
            .Budgeted(context.Scheduler, 1)
            .Load(GeometryLayers.Heights(geometry), "Reading the terrain")
            .Planes[0];
        if (Dem.Span(heights.Values) is null)
        {
            throw dem.Misses(dem.Covered);
        }

        return PackedTerrain.Pack(
            AffineTransform.Translation(new(0.5, 0.5)).Then(toFrame),
            grid.Width,
            heights.Values,
            frame.To(Crs.Wgs84, area)
        );
    }
}
