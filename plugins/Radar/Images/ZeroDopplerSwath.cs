namespace GeoSarReg.Radar;

/// <summary>
/// A swath whose lines are zero-Doppler planes, in which the terrain's shadows and layover can be traced.
/// </summary>
internal sealed class ZeroDopplerSwath(SensorModel sensor, Window bounds, string name)
    : Swath(sensor, bounds, name, LowestLevelInReach(sensor, bounds))
{
    public new SensorModel Sensor => (SensorModel)base.Sensor;

    /// <summary>The slant range of the middle.</summary>
    public double Range { get; } = sensor.FromPixel(new Point2(bounds.Width, bounds.Height) / 2).Range;

    /// <summary>For a ground-range product, the one that it states.</summary>
    public override double PixelSize
    {
        get
        {
            var scale = Sensor.PixelScale ?? new(1, 1);
            return Sensor.GroundRange?.SpacingM / Math.Sqrt(Math.Abs(scale.X * scale.Y)) ?? base.PixelSize;
        }
    }

    /// <summary>Times and ranges are linear over this to a centimetre or two.</summary>
    public override double NodeSpacing => Math.Min(640, Range / 150);

    /// <exception cref="InputException">The model does not put the image on the ground.</exception>
    public ZeroDopplerSwath Checked()
    {
        if (!Pixels.Grid(2).All(corner => Spans(Sensor.OrbitEcef, Sensor.FromPixel(corner).Time)))
        {
            throw new InputException(
                $"the orbit of '{Name}' does not span all of its lines; check the times, which are seconds "
                    + "from one epoch"
            );
        }

        var middle = Sensor.Locate(Pixels.Centre, Level);
        bool looksDown = (middle - Sensor.PlaneAt(Sensor.FromPixel(Pixels.Centre).Time).Sensor).Dot(middle) < 0;
        return looksDown && MeetsGround
            ? this
            : throw new InputException(
                $"the ranges and times of '{Name}' do not meet the ground below its orbit; check that they "
                    + "are in metres and seconds"
            );
    }

    public override IEnumerable<Point2> Outline(double least, double most) =>
        from pixel in Pixels.Grid(PointsPerSide)
        let echo = Sensor.FromPixel(pixel)
        let plane = Sensor.PlaneAt(echo.Time)
        from height in new[] { least, Math.Max(least, Math.Min(most, Ellipsoid.Place(plane.Sensor).Height)) }
        let position = plane.AtRange(echo.Range, height)
        select LonLat(double.IsNaN(position.X) ? plane.Sensor : position);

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
    private static double LowestLevelInReach(SensorModel sensor, Window bounds)
    {
        Point2 first = new(0, bounds.Height / 2.0),
            last = first with { X = bounds.Width };
        for (double level = 0; level <= HighestGround; level += 1000)
        {
            if (double.IsFinite(sensor.Locate(first, level).X) && double.IsFinite(sensor.Locate(last, level).X))
            {
                return level;
            }
        }

        return 0;
    }
}
