namespace GeoSarReg.Registering;

/// <summary>A DEM as heights in metres that can be drawn on any grid of the frame.</summary>
/// <remarks>Only differences of height displace an image, so the vertical datum does not matter.</remarks>
internal sealed class Dem
{
    /// <summary>A value outside these heights is a void that the file does not declare.</summary>
    public const float Lowest = -500,
        Highest = 9000;

    private readonly MatchFrame frame;
    private readonly TileScheduler scheduler;
    private readonly IImage metres;
    private readonly Crs? crs;
    private readonly AffineTransform toCrs;

    /// <exception cref="InputException">
    /// It is not one band of heights on a map grid that can be related to the frame.
    /// </exception>
    public Dem(TerrainHints hints, MatchFrame frame, TileScheduler scheduler)
    {
        Hints = hints;
        this.frame = frame;
        this.scheduler = scheduler;
        var raster = hints.Dem;
        if (raster.Pixels.PlaneCount > 2 || raster.Layout.IsComplex)
        {
            throw new InputException(
                $"--dem: '{raster.Name}' has {raster.Pixels.PlaneCount} planes, so it is a picture; give "
                    + "one band of heights"
            );
        }

        toCrs = raster.Layout.Georeferencing.GeoTransform
            ?? throw new InputException($"--dem: '{raster.Name}' is not on a map grid; give a georeferenced DEM");
        var stated = raster.Layout.Georeferencing.Crs
            ?? hints.Crs
            ?? throw new InputException($"--dem: '{raster.Name}' has no coordinate system; give it with --dem-crs");
        if (frame.Crs is null)
        {
            throw new InputException(
                $"--dem needs a reference with a coordinate system, and '{frame.Reference.Data.Name}' has "
                    + "none; give it with --reference-crs"
            );
        }

        (crs, var vertical) = VerticalCrs.Split(stated);
        float unit = (float)MetresPerUnit(raster, vertical);
        metres = new FilteredImage(raster.Pixels, 0, 1, (input, output, _) =>
            ToMetres(input[0].Values, unit, output[0].Values)
        );
    }

    public TerrainHints Hints { get; }

    /// <summary>The height that is taken not to be displaced: the mean of the first area that is used.</summary>
    public double? Level { get; set; }

    public double MetresPerFrameUnit => frame.MetresPerUnit;

    /// <summary>The side of a cell near an area, in units of the frame.</summary>
    public double CellSize(Box area) => 1 / FromFrame(area).Linearise(area.Centre).Scale;

    /// <summary>The heights at the centres of a grid's pixels, with NaN where there are none.</summary>
    public Plane Draw(int width, int height, Transform gridToFrame)
    {
        var toCells = gridToFrame.Then(FromFrame(gridToFrame.Cover(new(0, 0, width, height))));
        bool shrinks = toCells.Linearise(new(width / 2.0, height / 2.0)).Scale > 1;
        var drawn = new WarpedImage(
            metres,
            width,
            height,
            (x, y) => toCells.Apply(new(x, y)),
            shrinks ? Resampling.Bilinear : Resampling.Cubic
        );
        return scheduler.Load(drawn, "Reading the DEM").Planes[0];
    }

    /// <summary>The error for a DEM that has no heights where they are needed.</summary>
    public InputException Misses() =>
        new($"--dem: '{Hints.Dem.Name}' has no heights under '{frame.Input.Name}'; give a DEM of that ground");

    private static double MetresPerUnit(Raster raster, VerticalCrs? declared)
    {
        if (declared is { MetresPerUnit: > 0 and not 1 })
        {
            return declared.MetresPerUnit;
        }

        return HeightUnits.Metres(raster.Layout.Bands[0].Unit)
            ?? throw new InputException(
                $"--dem: the heights of '{raster.Name}' are in '{raster.Layout.Bands[0].Unit}', which is "
                    + "not metres or feet; correct its unit with gdal_edit -units"
            );
    }

    private static void ToMetres(ReadOnlySpan<float> stored, float unit, Span<float> heights)
    {
        for (int i = 0; i < heights.Length; i++)
        {
            float height = stored[i] * unit;
            heights[i] = height is >= Lowest and <= Highest ? height : float.NaN;
        }
    }

    private Transform FromFrame(Box area) =>
        frame.Crs!.Into(crs!, area, toCrs.Cover(new(0, 0, Hints.Dem.Width, Hints.Dem.Height))).Then(toCrs.Inverse());
}
