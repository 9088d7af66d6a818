using System.Globalization;

namespace GeoSarReg.Radar;

/// <summary>An image's pixels on the earth.</summary>
internal sealed class Swath
{
    /// <summary>
    /// No land is lower or higher above the ellipsoid or the geoid, with a margin. Other heights in a DEM are voids
    /// that it does not declare.
    /// </summary>
    public const double LowestGround = -1000,
        HighestGround = 9000;

    private const int PointsPerSide = 9;

    /// <exception cref="InputException">The model does not put the image on the ground.</exception>
    public Swath(SensorModel sensor, int width, int height, string name)
    {
        (Sensor, Bounds, Name) = (sensor, new(0, 0, width, height), name);
        if (!Pixels.Grid(2).All(corner => Spans(sensor.OrbitEcef, sensor.FromPixel(corner).Time)))
        {
            throw new InputException(
                $"the orbit of '{name}' does not span all of its lines; check the times, which are seconds "
                    + "from one epoch"
            );
        }

        var centre = Pixels.Centre;
        var echo = sensor.FromPixel(centre);
        double level = LowestLevelInReach();
        var middle = sensor.Locate(centre, level);
        Spacing = new(
            (sensor.Locate(centre + new Point2(1, 0), level) - middle).Length,
            (sensor.Locate(centre + new Point2(0, 1), level) - middle).Length
        );
        Centre = Ellipsoid.LonLat(Ellipsoid.Place(middle).Up);
        Range = echo.Range;

        bool looksDown = (middle - sensor.PlaneAt(echo.Time).Sensor).Dot(middle) < 0;
        if (!looksDown || Spacing is not { X: > 1e-3 and < 1e5, Y: > 1e-3 and < 1e5 })
        {
            throw new InputException(
                $"the ranges and times of '{name}' do not meet the ground below its orbit; check that they "
                    + "are in metres and seconds"
            );
        }
    }

    public SensorModel Sensor { get; }

    public Window Bounds { get; }

    public Box Pixels => new(0, 0, Bounds.Width, Bounds.Height);

    public string Name { get; }

    /// <summary>The longitude and latitude of the middle.</summary>
    public Point2 Centre { get; }

    /// <summary>The slant range of the middle.</summary>
    public double Range { get; }

    /// <summary>Metres on level ground between columns and between lines, at the middle.</summary>
    public Point2 Spacing { get; }

    /// <summary>The side of a square of a pixel's area; for a ground-range product, the one that it states.</summary>
    public double PixelSize
    {
        get
        {
            if (Sensor.GroundRange is not { } axis)
            {
                // Two digits give a map grid a round resolution.
                return double.Parse(
                    Math.Sqrt(Spacing.X * Spacing.Y).ToString("G2", CultureInfo.InvariantCulture),
                    CultureInfo.InvariantCulture
                );
            }

            var scale = Sensor.PixelScale ?? new(1, 1);
            return axis.SpacingM / Math.Sqrt(Math.Abs(scale.X * scale.Y));
        }
    }

    /// <summary>
    /// The distance between exact solutions of the geometry at which it is linear between them to a centimetre or two.
    /// </summary>
    public double NodeSpacing => Math.Min(640, Range / 150);

    /// <summary>The swath if everything shows so many columns and lines further on.</summary>
    public Swath Moved(Point2 offset) => new(Sensor.Moved(new(1, 1), offset), Bounds.Width, Bounds.Height, Name);

    /// <summary>
    /// The offset that a registration found, in this image's pixels. It may have been made for another cut or reduction
    /// of the same acquisition.
    /// </summary>
    /// <exception cref="InputException">It is another acquisition's, or has no sensor model.</exception>
    public Point2 OffsetIn(Registration registration)
    {
        if (registration.Transform is not RangeDopplerTransform { Sensor: var theirs, Offset: var offset })
        {
            throw new InputException(
                "--registration has no sensor model; give one that register --dem wrote, or use geocode"
            );
        }

        bool isSameAcquisition =
            theirs.FirstLineTimeS == Sensor.FirstLineTimeS
            && theirs.OrbitEcef.PositionM[0].SequenceEqual(Sensor.OrbitEcef.PositionM[0])
            && theirs.OrbitEcef.TimeS.SequenceEqual(Sensor.OrbitEcef.TimeS);
        if (!isSameAcquisition)
        {
            throw new InputException(
                $"--registration is for another acquisition than '{Name}'; give the image that was registered"
            );
        }

        var (own, other) = (Sensor.PixelScale ?? new(1, 1), theirs.PixelScale ?? new(1, 1));
        return new(offset.X * own.X / other.X, offset.Y * own.Y / other.Y);
    }

    /// <summary>Longitudes and latitudes that span all ground between two heights that the image can show.</summary>
    public IEnumerable<Point2> Outline(double least, double most) =>
        from pixel in Pixels.Grid(PointsPerSide)
        let echo = Sensor.FromPixel(pixel)
        let plane = Sensor.PlaneAt(echo.Time)
        from height in new[] { least, Math.Max(least, Math.Min(most, Ellipsoid.Place(plane.Sensor).Height)) }
        let position = plane.AtRange(echo.Range, height)
        select LonLat(double.IsNaN(position.X) ? plane.Sensor : position);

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
        var positions = places
            .Select(Ellipsoid.Up)
            .SelectMany(up => new[] { Ellipsoid.Position(up, least), Ellipsoid.Position(up, most) });
        var box = Box.Around(positions.Select(Sensor.ToPixel)).Intersect(Pixels);
        return box.IsEmpty ? default : Window.Covering(box.MinX, box.MinY, box.MaxX, box.MaxY);
    }

    public override string ToString() => Describe(Outline(0, 0));

    /// <summary>Where some places lie, for a message.</summary>
    public static string Describe(IEnumerable<Point2> places)
    {
        var box = Box.Around(places);
        return $"longitude {box.MinX:F3} to {box.MaxX:F3}, latitude {box.MinY:F3} to {box.MaxY:F3}";
    }

    /// <summary>
    /// With a tenth of a step to spare, since half a pixel at either end may lie beyond the state vectors.
    /// </summary>
    private static bool Spans(Orbit orbit, double time)
    {
        var times = orbit.TimeS;
        return time >= times[0] - (times[1] - times[0]) / 10 && time <= times[^1] + (times[^1] - times[^2]) / 10;
    }

    /// <summary>
    /// The first whole kilometre of height that both ends of the middle line meet. Over high ground an aircraft's
    /// ranges may not reach the ellipsoid.
    /// </summary>
    private double LowestLevelInReach()
    {
        Point2 first = Pixels.Centre with { X = 0 },
            last = Pixels.Centre with { X = Bounds.Width };
        for (double level = 0; level <= HighestGround; level += 1000)
        {
            if (double.IsFinite(Sensor.Locate(first, level).X) && double.IsFinite(Sensor.Locate(last, level).X))
            {
                return level;
            }
        }

        return 0;
    }
}
