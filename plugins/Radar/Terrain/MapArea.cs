namespace GeoSarReg.Radar;

/// <summary>Chooses the grid of a terrain-corrected image from the options, the swath and the DEM.</summary>
/// <param name="extent">In the coordinate system that the options name; without one, in degrees if it can be.</param>
internal sealed class MapArea(GridOptions options, Box? extent, Swath swath)
{
    private const int PointsPerSide = 17;
    private const double MetresPerDegree = 111_319.49;

    private bool InDegrees => options.Crs is null && extent is { } box && Extent.CanBeDegrees(box);

    /// <summary>Longitudes and latitudes that span the ground that is asked for; null for all there is.</summary>
    public IEnumerable<Point2>? Wanted(Crs demCrs)
    {
        if (options.Like is not null && extent is not null)
        {
            throw new InputException(
                "--like sets the whole grid, so it cannot be combined with --extent; drop one of them"
            );
        }

        var crs = InDegrees ? Crs.Wgs84 : StatedCrs() ?? Suiting(demCrs, swath.Centre);
        var wanted = options.Like is { } like
            ? like.Layout.Georeferencing.GeoTransform!.Cover(new(0, 0, like.Width, like.Height))
            : extent;
        return wanted is { } box ? swath.Within(box, crs) : null;
    }

    /// <summary>Over the extent if there is one, and else over the ground that the image and the DEM share.</summary>
    public Grid GridFor(Dem dem)
    {
        var middle = dem.ToLonLat(dem.Covered.Centre);
        var crs = StatedCrs() ?? Suiting(dem.Crs, extent is null || InDegrees ? middle : swath.Centre);
        var box = extent switch
        {
            null => swath
                .Around(dem.Covered.Grid(PointsPerSide).Select(dem.ToLonLat), crs)
                .Intersect(swath.Around(swath.Outline(dem.Least, dem.Most), crs)),
            { } degrees when InDegrees => swath.Around(swath.Unwrapped(degrees).Grid(PointsPerSide), crs),
            { } given => given,
        };
        if (box.IsEmpty)
        {
            throw options.Crs is null
                ? dem.Misses(dem.Covered)
                : new InputException($"the image's place does not exist in {crs}; choose another --crs");
        }

        if (options.Like is { } like)
        {
            return new(like.Width, like.Height, like.Layout.Georeferencing.GeoTransform!, crs);
        }

        // The shared rules for a grid take a registration, so the box stands in as an upright image of the input's
        // pixel size.
        double size = swath.PixelSize / (crs.IsGeographic ? MetresPerDegree : crs.MetresPerUnit);
        var (columns, rows) = ((int)Math.Clamp(box.Width / size, 1, 1e9), (int)Math.Clamp(box.Height / size, 1, 1e9));
        var toMap = new AffineTransform(box.Width / columns, 0, box.MinX, 0, -box.Height / rows, box.MaxY);
        var upright = new Registration
        {
            Image = new(columns, rows),
            Transform = toMap,
            Crs = crs.Wkt,
        };
        return (options with { Crs = crs, Resolution = options.Resolution ?? size }).For(upright);
    }

    /// <summary>The DEM's system if it is projected and true to scale there, else the local zone.</summary>
    public static Crs Suiting(Crs demCrs, Point2 lonLat) =>
        demCrs.IsGeographic
            ? Crs.LocalZone(lonLat)
            : demCrs.MetricFrameAt(Crs.Wgs84.To(demCrs, Box.Around([lonLat])).Apply(lonLat));

    /// <summary>The horizontal system of --like or --crs; null if neither is given.</summary>
    private Crs? StatedCrs()
    {
        if (options.Like is { Layout.Georeferencing: not { GeoTransform: not null, Crs: not null } })
        {
            throw new InputException($"--like '{options.Like.Name}' is not on a map grid; give a geocoded raster");
        }

        var crs = options.Like?.Layout.Georeferencing.Crs ?? options.Crs;
        return crs is null ? null : VerticalCrs.Split(crs).Horizontal;
    }
}
