using System.Runtime.CompilerServices;

namespace GeoSarReg.Radar;

/// <summary>The part of a DEM that matters to one swath.</summary>
internal sealed class Dem : IDisposable
{
    /// <summary>Ground further from the wanted area than this cannot lie over it or shade it, in metres.</summary>
    private const double LongestInfluence = 20_000;

    /// <summary>How far the geoid can be from its height at the middle of a swath, in metres.</summary>
    private const double GeoidRelief = 40;

    private readonly Geoid? geoid;
    private readonly Swath swath;
    private readonly Transform fromLonLat;
    private readonly AffineTransform toCrs;
    private readonly double? centralLongitude;
    private readonly bool isBilinear;
    private bool hasAbsurdHeights;

    /// <param name="area">The ground of interest; null for all of it.</param>
    /// <exception cref="InputException">
    /// The DEM is not placed, has no heights under the image, or its geoid is not installed.
    /// </exception>
    public Dem(TerrainOptions options, Swath swath, MapArea? area, IToolContext context)
    {
        var (raster, placed) = (options.Dem!, options.Dem!.Layout.Georeferencing);
        (this.swath, Name, isBilinear) = (swath, raster.Name, swath.Original is Rpc);
        if (raster.Pixels.PlaneCount > 2 || raster.Layout.IsComplex)
        {
            throw new InputException(
                $"--dem: '{Name}' has {raster.Pixels.PlaneCount} planes, so it is a picture; give one band of heights"
            );
        }

        toCrs = placed.GeoTransform
            ?? throw new InputException($"--dem: '{Name}' is not on a map grid; give a georeferenced DEM");
        var crs = placed.Crs
            ?? options.Stated.DemCrs
            ?? throw new InputException($"--dem: '{Name}' has no coordinate system; give it with --dem-crs");
        (Crs, var vertical) = VerticalCrs.Split(crs);

        Point2[] outline = [.. swath.Outline(Swath.LowestGround, Swath.HighestGround)];
        var whole = new Box(0, 0, raster.Width, raster.Height);
        fromLonLat = Crs.Wgs84.To(Crs, Box.Around(outline));
        if (Crs.IsGeographic)
        {
            // The swath's longitude as the DEM counts them, which may be from 0 to 360.
            double own = toCrs.Apply(whole.Centre).X;
            centralLongitude = own + Math.IEEERemainder(swath.Centre.X - own, 360);
        }

        var under = CellsAround(outline).Intersect(whole);
        if (under.IsEmpty)
        {
            throw Misses(whole);
        }

        // Cells much smaller than the way between two profiles of the terrain are averaged, so that none is missed.
        // From here on, a cell is such a block.
        var (right, down) = (Metres(under.Centre, new(1, 0)), Metres(under.Centre, new(0, 1)));
        var (columns, rows) = (Factor(right), Factor(down));
        IImage metres = InMetres(raster.Pixels, (float)options.MetresPerUnit(vertical));
        Heights = columns * rows == 1 ? metres : new ReducedImage(metres, columns, rows);
        CellSize = Math.Sqrt(right * columns * down * rows);
        toCrs = AffineTransform.Scaling(columns, rows).Then(toCrs);
        whole = new(0, 0, (double)raster.Width / columns, (double)raster.Height / rows);
        under = CellsAround(outline).Intersect(whole);

        var asked = area?.Wanted(Crs) is { } places ? CellsAround(places).Intersect(under) : under;
        if (asked.IsEmpty)
        {
            throw new InputException(
                $"--extent or --like misses the ground that '{swath.Name}' and '{Name}' share, "
                    + $"which is within {Swath.Describe(under.Grid(3).Select(ToLonLat))}; correct it"
            );
        }

        var (least, most) = Range(asked.Grow(LongestInfluence / CellSize).Intersect(whole), context);
        Datum = options.Datum(vertical, context);
        geoid = Open(Datum);
        double lift = GeoidAt(ToLonLat(asked.Centre));
        (Least, Most) = (least + lift - GeoidRelief, most + lift + GeoidRelief);

        Covered = CellsAround(swath.Outline(Least, Most)).Intersect(asked);
        if (Covered.IsEmpty)
        {
            throw Misses(whole);
        }

        int Factor(double cell) => (int)Math.Clamp(swath.PixelSize / TerrainProfiles.PerLine / cell + 0.25, 1, 1000);

        Box CellsAround(IEnumerable<Point2> places) => Box.Around(places.Select(ToCell));
    }

    public string Name { get; }

    /// <summary>The horizontal part of its coordinate system.</summary>
    public Crs Crs { get; }

    public HeightDatum Datum { get; }

    /// <summary>Metres above the datum, with NaN for voids.</summary>
    public IImage Heights { get; }

    /// <summary>The side of a square of a cell's area, in metres.</summary>
    public double CellSize { get; }

    /// <summary>Bounds on the heights above the ellipsoid.</summary>
    public double Least { get; }

    public double Most { get; }

    /// <summary>The height above the ellipsoid at which the geometry is solved exactly.</summary>
    public double Level => (Least + Most) / 2;

    /// <summary>The box around the cells that are under the image and wanted.</summary>
    public Box Covered { get; }

    public Point2 ToCell(Point2 lonLat)
    {
        var place = fromLonLat.Apply(swath.Unwrapped(lonLat));
        return toCrs.ApplyInverse(
            centralLongitude is { } centre
                ? place with
                {
                    X = centre + Math.IEEERemainder(place.X - centre, 360),
                }
                : place
        );
    }

    public Point2 ToLonLat(Point2 cell) => swath.Unwrapped(fromLonLat.ApplyInverse(toCrs.Apply(cell)));

    /// <summary>The height of the datum above the ellipsoid.</summary>
    public double GeoidAt(Point2 lonLat) => geoid?.HeightAt(lonLat) ?? 0;

    /// <summary>The cells around a box, in a pooled plane. Null if there are none.</summary>
    public Surface? Read(Box cells)
    {
        var window = cells.IsEmpty
            ? default
            : Window.Covering(cells.MinX, cells.MinY, cells.MaxX, cells.MaxY).Grow(3).Intersect(Heights.Bounds);
        return window.IsEmpty ? null : new(Heights.Read(window)[0], window.X, window.Y);
    }

    /// <summary>
    /// The height between cells, above the datum. It is cubic, but for RPCs bilinear as in GDAL, so that the two
    /// programs put them in one place.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double HeightOn(Surface surface, double x, double y) =>
        isBilinear ? surface.Bilinear(x, y) : surface.Smooth(x, y);

    /// <summary>The least and the most of the values that are not voids; null if all are.</summary>
    public static (float Least, float Most)? Span(ReadOnlySpan<float> heights)
    {
        var (least, most) = (float.PositiveInfinity, float.NegativeInfinity);
        foreach (float height in heights)
        {
            (least, most) = (height < least ? height : least, height > most ? height : most);
        }

        return least <= most ? (least, most) : null;
    }

    /// <summary>The error for a DEM that has no heights under the image. It says where these cells are.</summary>
    public InputException Misses(Box cells)
    {
        Point2[] places = [.. cells.Grid(3).Select(ToLonLat)];
        string where = places.Any(place => place.IsFinite) ? $"the DEM is at {Swath.Describe(places)}, so " : "";
        return new(
            $"--dem: '{Name}' has no heights under '{swath.Name}', which covers {swath}; {where}give one of that ground"
        );
    }

    public void Dispose() => geoid?.Dispose();

    private static Geoid? Open(HeightDatum datum)
    {
        try
        {
            return datum switch
            {
                HeightDatum.Egm96 => Geoid.Egm96(),
                HeightDatum.Egm2008 => Geoid.Egm2008(),
                _ => null,
            };
        }
        catch (GdalException problem)
        {
            string alternative =
                datum == HeightDatum.Egm2008 ? ", or give --dem-heights egm96, which is mostly within 1 m of it" : "";
            throw new InputException($"--dem-heights: {problem.Message}{alternative}", problem);
        }
    }

    /// <summary>The length of a step from a cell, on the ellipsoid.</summary>
    private double Metres(Point2 cell, Point2 step)
    {
        double metres = (Position(cell + step) - Position(cell)).Length;
        return metres > 0
            ? metres
            : throw new InputException(
                $"--dem: the cells of '{Name}' do not exist in {Crs}; its coordinate system is probably "
                    + "declared wrongly"
            );

        Point3 Position(Point2 at) => Ellipsoid.Position(Ellipsoid.Up(ToLonLat(at)), 0);
    }

    private FilteredImage InMetres(IImage source, float metresPerUnit) => new(source, 0, 1, (input, output, _) =>
        {
            Span<float> from = input[0].Values,
                to = output[0].Values;
            for (int i = 0; i < to.Length; i++)
            {
                to[i] = from[i] * metresPerUnit;
                if (to[i] < Swath.LowestGround || to[i] > Swath.HighestGround)
                {
                    (to[i], hasAbsurdHeights) = (float.NaN, true);
                }
            }
        });

    private (double Least, double Most) Range(Box cells, IToolContext context)
    {
        var (least, most) = (float.PositiveInfinity, float.NegativeInfinity);
        context.Scheduler.Scan(
            new CroppedImage(Heights, Window.Covering(cells.MinX, cells.MinY, cells.MaxX, cells.MaxY)),
            "Reading the DEM",
            (_, planes) =>
            {
                using var heights = planes[0];
                return Span(heights.Values);
            },
            (_, span) => (least, most) = (Math.Min(least, span?.Least ?? least), Math.Max(most, span?.Most ?? most))
        );
        if (hasAbsurdHeights)
        {
            context.Warn(
                $"'{Name}' has heights outside {Swath.LowestGround} to {Swath.HighestGround} m, which are "
                    + "taken as voids; check its unit and its no-data value"
            );
        }

        return least <= most
            ? (least, most)
            : throw new InputException(
                $"--dem: '{Name}' has only voids under '{swath.Name}'; give one with heights there"
            );
    }
}
