namespace GeoSarReg.Radar;

/// <summary>
/// A zero-Doppler swath that sees the ground as an image of another geometry does, so that layover, shadow and lit area
/// can be traced for RPCs and for polar format too.
/// </summary>
/// <remarks>
/// A pixel shows a circle about the flight line, whose tangent any sensor model gives. The tangent at the middle fixes
/// the look direction, and its turn across the swath the range. Layover is then the same. For a squinted image, shadows
/// fall square to the track and not along the beam.
/// </remarks>
internal static class EquivalentFlight
{
    private const double EarthRadius = 6_371_000;

    /// <summary>In metres. A model whose rays are parallel gets the longest.</summary>
    private const double ShortestRange = 1000,
        LongestRange = 2_000_000;

    /// <summary>The sines of the incidence angles between which a radar can work: 5° and 88°.</summary>
    private const double LeastSine = 0.087,
        MostSine = 0.9994;

    /// <summary>The share of its size by which the stand-in reaches beyond the image.</summary>
    private const double Margin = 0.05;

    /// <summary>Any would do. This one, in metres a second, makes times of the usual size.</summary>
    private const double Speed = 7000;

    /// <exception cref="InputException">The model does not show a look from the side.</exception>
    public static ZeroDopplerSwath Of(Swath swath, double level)
    {
        if (swath is ZeroDopplerSwath own)
        {
            return own;
        }

        var model = swath.Original as SensorModel ?? Fitted(swath, level);
        var covered = Box.Around(
            swath.Pixels.Grid(5).Select(pixel => model.ToPixel(swath.Sensor.Locate(pixel, level)))
        );
        covered = covered.Grow(2 + Margin * Math.Min(covered.Width, covered.Height));
        var window = Window.Covering(covered.MinX, covered.MinY, covered.MaxX, covered.MaxY);
        return new(model.Moved(new(1, 1), new(-window.X, -window.Y)), window with { X = 0, Y = 0 }, swath.Name);
    }

    private static SensorModel Fitted(Swath swath, double level)
    {
        var middle = swath.Sensor.Locate(swath.Pixels.Centre, level);
        var up = Ellipsoid.Place(middle).Up;
        var tangent = TangentAt(middle);
        double sine = tangent.Dot(up),
            cosine = Math.Sqrt(1 - sine * sine);
        if (swath.Sensor.FollowsTerrain || sine is not (> LeastSine and < MostSine))
        {
            throw new InputException(
                $"the sensor model of '{swath.Name}' does not say from where a radar looked, which "
                    + "flattening, --mask, --incidence and matching without a --reference need; drop them, or "
                    + "give the product with its orbit"
            );
        }

        // Higher ground at the same range lies further from the track.
        var away = (tangent - up * sine).Unit();
        var along = up.Cross(away);
        double step = Math.Min(swath.Pixels.Width * swath.Spacing.X, swath.Pixels.Height * swath.Spacing.Y) / 4;
        double turn = TangentAt(middle + away * step).Cross(TangentAt(middle - away * step)).Dot(along);
        double range = turn > 0 ? Math.Clamp(2 * step * cosine / turn, ShortestRange, LongestRange) : LongestRange;
        var sensor = middle + (up * cosine - away * sine) * range;
        double diagonal = double.Hypot(swath.Pixels.Width * swath.Spacing.X, swath.Pixels.Height * swath.Spacing.Y);
        var orbit = Circling(sensor, middle - up * EarthRadius, away, Math.Max(diagonal, range / 10) / Speed);
        return new(orbit, "right", 0, swath.PixelSize / Speed, range, swath.PixelSize * sine);

        Point3 TangentAt(Point3 position) => swath.Sensor.HeightDrift(swath.Sensor.ToPixel(position), level).Unit();
    }

    /// <summary>
    /// The path round an axis through the centre of the earth's curvature, along which the look at the ground stays the
    /// same.
    /// </summary>
    private static Orbit Circling(Point3 start, Point3 centre, Point3 axis, double halfDuration)
    {
        const int Steps = 4;
        const double Turning = Speed / EarthRadius;
        var hub = centre + axis * (start - centre).Dot(axis);
        var (radial, forward) = (start - hub, (start - hub).Cross(axis));
        var states =
            from step in Enumerable.Range(-Steps, 2 * Steps + 1)
            let time = halfDuration * step / Steps
            let angle = Math.SinCos(Turning * time)
            select new StateVector(
                time,
                hub + radial * angle.Cos + forward * angle.Sin,
                (forward * angle.Cos - radial * angle.Sin) * Turning
            );
        return StateVector.ToOrbit(states, 0, 0);
    }
}
