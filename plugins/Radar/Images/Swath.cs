using System.Globalization;

namespace GeoSarReg.Radar;

/// <summary>An image's pixels on the earth, by any sensor model.</summary>
internal class Swath
{
    /// <summary>
    /// No land is lower or higher above the ellipsoid or the geoid, with a margin. Other heights in a DEM are voids
    /// that it does not declare.
    /// </summary>
    public const double LowestGround = -1000,
        HighestGround = 9000;

    protected const int PointsPerSide = 9;

    /// <summary>Over this many pixels, a sensor model is linear to a few thousandths of one.</summary>
    private const int PixelsPerNode = 32;

    /// <param name="level">A height at which the model places the image.</param>
    protected Swath(ISensorModel sensor, Window bounds, string name, double level)
    {
        (Sensor, Bounds, Name, Level) = (sensor, bounds, name, level);
        Spacing = sensor.SpacingAt(Pixels.Centre, level);
        Centre = sensor.LonLat(Pixels.Centre, level);
    }

    public ISensorModel Sensor { get; }

    public Window Bounds { get; }

    public Box Pixels => new(0, 0, Bounds.Width, Bounds.Height);

    public string Name { get; }

    /// <summary>The height at which <see cref="Centre"/> and <see cref="Spacing"/> are measured.</summary>
    public double Level { get; }

    /// <summary>The longitude and latitude of the middle.</summary>
    public Point2 Centre { get; }

    /// <summary>Metres on level ground between columns and between lines, at the middle.</summary>
    public Point2 Spacing { get; }

    /// <summary>The side of a square of a pixel's area. Two digits give a map grid a round resolution.</summary>
    public virtual double PixelSize =>
        double.Parse(
            Math.Sqrt(Spacing.X * Spacing.Y).ToString("G2", CultureInfo.InvariantCulture),
            CultureInfo.InvariantCulture
        );

    /// <summary>The distance between exact solutions of the geometry, between which it is taken to be linear.</summary>
    public virtual double NodeSpacing => Sensor.FollowsTerrain ? 0 : PixelsPerNode * PixelSize;

    /// <summary>The sensor model before any cut, reduction or correction.</summary>
    public ISensorModel Original => Sensor is MovedModel moved ? moved.Model : Sensor;

    /// <summary>The kind of model, as results name it.</summary>
    public string ModelName =>
        Original switch
        {
            Rpc => "rpc",
            GeolocationGrid => "geolocation",
            _ => "range-doppler",
        };

    protected bool MeetsGround => Spacing is { X: > 1e-3 and < 1e5, Y: > 1e-3 and < 1e5 };

    /// <param name="level">A height of the ground there.</param>
    /// <exception cref="InputException">The model does not put the image on the ground.</exception>
    public static Swath Of(ISensorModel sensor, int width, int height, string name, double level)
    {
        var bounds = new Window(0, 0, width, height);
        if (sensor is SensorModel radar)
        {
            return new ZeroDopplerSwath(radar, bounds, name).Checked();
        }

        var swath = new Swath(sensor, bounds, name, level);
        return swath.MeetsGround
            ? swath
            : throw new InputException(
                $"the sensor model of '{name}' does not put its middle on the ground; check that it is this image's"
            );
    }

    /// <summary>Where some places lie, for a message.</summary>
    public static string Describe(IEnumerable<Point2> places)
    {
        var box = Box.Around(places);
        return $"longitude {box.MinX:F3} to {box.MaxX:F3}, latitude {box.MinY:F3} to {box.MaxY:F3}";
    }

    /// <summary>The swath if things show where a correction takes the pixels that its model gives.</summary>
    public Swath Corrected(AffineTransform correction) =>
        Of(Sensor.Moved(correction), Bounds.Width, Bounds.Height, Name, Level);

    /// <summary>The swath of another window of pixels, which may reach beyond the image.</summary>
    public Swath Over(Window window) =>
        new(
            Sensor.Moved(AffineTransform.Translation(new(-window.X, -window.Y))),
            window with
            {
                X = 0,
                Y = 0,
            },
            Name,
            Level
        );

    /// <summary>Longitudes and latitudes that span all ground between two heights that the image can show.</summary>
    public virtual IEnumerable<Point2> Outline(double least, double most) =>
        from pixel in Pixels.Grid(PointsPerSide)
        from height in new[] { least, most }
        select LonLat(Reached(pixel, height));

    /// <summary>
    /// With a longitude within half a turn of the middle's, so that the antimeridian does not cut the swath.
    /// </summary>
    public Point2 LonLat(Point3 position) => Unwrapped(Ellipsoid.LonLat(Ellipsoid.Place(position).Up));

    public Point2 Unwrapped(Point2 lonLat) =>
        lonLat with
        {
            X = Centre.X + Math.IEEERemainder(lonLat.X - Centre.X, 360),
        };

    /// <summary>A box of longitudes and latitudes, moved by whole turns to be nearest the swath.</summary>
    public Box Unwrapped(Box box)
    {
        double shift = Unwrapped(box.Centre).X - box.Centre.X;
        return box with { MinX = box.MinX + shift, MaxX = box.MaxX + shift };
    }

    /// <summary>The box around some longitudes and latitudes, in another system.</summary>
    public Box Around(IEnumerable<Point2> places, Crs crs)
    {
        Point2[] all = [.. places];
        return Box.Around(
            all.Select(Crs.Wgs84.To(crs, Box.Around(all)).Apply)
                .Select(point => crs.IsGeographic ? Unwrapped(point) : point)
        );
    }

    /// <summary>
    /// Longitudes and latitudes that span the part of a box that is near the swath. Far from it, a large box may not
    /// exist in other systems.
    /// </summary>
    public Point2[] Within(Box box, Crs crs)
    {
        var near = Around(Outline(LowestGround, HighestGround), crs);
        if (crs.IsGeographic)
        {
            bool circlesTheGlobe = box.Width > 359;
            box = circlesTheGlobe ? box with { MinX = near.MinX, MaxX = near.MaxX } : Unwrapped(box);
        }

        var shared = box.Intersect(near);
        return shared.IsEmpty ? [] : [.. shared.Grid(2 * PointsPerSide).Select(crs.To(Crs.Wgs84, shared).Apply)];
    }

    /// <summary>The pixels that can show these places, if their heights lie between two bounds.</summary>
    public Window Showing(IEnumerable<Point2> places, double least, double most)
    {
        var shown = places.SelectMany(place => new[] { Sensor.PixelOf(place, least), Sensor.PixelOf(place, most) });
        var box = Box.Around(shown).Intersect(Pixels);
        return box.IsEmpty ? default : Window.Covering(box.MinX, box.MinY, box.MaxX, box.MaxY);
    }

    public override string ToString() => Describe(Outline(Level, Level));

    /// <summary>
    /// What a pixel shows at a height. Far from the heights that they were fitted on, RPCs run wild, and a straight
    /// line stands in.
    /// </summary>
    private Point3 Reached(Point2 pixel, double height)
    {
        const double MostBend = 0.25;
        var straight = Sensor.Locate(pixel, Level) + Sensor.HeightDrift(pixel, Level) * (height - Level);
        var exact = Sensor.Locate(pixel, height);
        return (exact - straight).Length <= MostBend * Math.Abs(height - Level) ? exact : straight;
    }
}
