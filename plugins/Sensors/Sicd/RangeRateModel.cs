namespace GeoSarReg.Sensors;

/// <summary>
/// The geometry of an image in which each pixel has a time, a range and a range rate, as volume 3 of the SICD standard
/// defines it. A pixel shows the circle where that sphere and that cone meet.
/// </summary>
/// <param name="ToImage">
/// From pixels to metres from the scene centre: x along the range, and y along the azimuth.
/// </param>
/// <param name="Time">Seconds at the centre of the aperture, by x and y.</param>
/// <param name="Path">The aperture's reference point by time: a polynomial for each earth-fixed axis.</param>
[SensorModelType("range-rate")]
internal sealed record RangeRateModel(
    AffineTransform ToImage,
    double[][] Time,
    double[][] Path,
    bool LooksRight,
    Contours Contours
) : ISensorModel
{
    private const int MostRounds = 20;

    /// <summary>
    /// In metres of the image: the step of the derivatives, and the change at which a solution stands.
    /// </summary>
    private const double Step = 1,
        Settled = 1e-4;

    public double[][] Time { get; } = Polynomials.Whole(Time);

    public double[][] Path { get; } =
        Path.Length == 3 ? Polynomials.Whole(Path) : throw new ArgumentException("a path needs three polynomials");

    public Point3 Locate(Point2 pixel, double height)
    {
        var (state, range, rate) = EchoAt(ToImage.Apply(pixel));
        var along = state.Velocity.Unit();
        double ahead = -range * rate / state.Velocity.Length;
        var right = along.Cross(state.Position).Unit();
        var plane = new ZeroDopplerPlane(
            state.Position + along * ahead,
            right * (LooksRight ? 1 : -1),
            along.Cross(right)
        );
        return plane.AtRange(Math.Sqrt(range * range - ahead * ahead), height);
    }

    /// <summary>By Newton's method, from the scene centre.</summary>
    public Point2 ToPixel(Point3 position)
    {
        Point2 at = default;
        for (int round = 0; round < MostRounds && at.IsFinite; round++)
        {
            var miss = Miss(at, position);
            var alongX = (Miss(at + new Point2(Step, 0), position) - miss) / Step;
            var alongY = (Miss(at + new Point2(0, Step), position) - miss) / Step;
            var change = new AffineTransform(alongX.X, alongY.X, 0, alongX.Y, alongY.Y, 0).ApplyInverse(-miss);
            at += change;
            if (change.Length < Settled)
            {
                var state = StateAt(Time.At(at.X, at.Y));
                bool isRight = (position - state.Position).Dot(state.Velocity.Cross(state.Position)) > 0;
                return isRight == LooksRight ? ToImage.ApplyInverse(at) : Point2.Undefined;
            }
        }

        return Point2.Undefined;
    }

    private StateVector StateAt(double time)
    {
        var (x, y, z) = (Path[0].WithSlope(time), Path[1].WithSlope(time), Path[2].WithSlope(time));
        return new(time, new(x.Value, y.Value, z.Value), new(x.Slope, y.Slope, z.Slope));
    }

    private (StateVector State, double Range, double Rate) EchoAt(Point2 at)
    {
        var state = StateAt(Time.At(at.X, at.Y));
        var (range, rate) = Contours.At(at, state, StateAt);
        return (state, range, rate);
    }

    /// <summary>The range and the rate of a place in the image, less those of a position.</summary>
    private Point2 Miss(Point2 at, Point3 position)
    {
        var (state, range, rate) = EchoAt(at);
        return new Point2(range, rate) - Contours.Of(position, state);
    }
}
