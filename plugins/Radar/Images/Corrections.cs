namespace GeoSarReg.Radar;

/// <summary>
/// Carries the correction that a registration found over to another cut or reduction of the same acquisition.
/// </summary>
internal static class Corrections
{
    /// <summary>
    /// Two copies of one model agree to this many pixels, after their numbers have been through files.
    /// </summary>
    private const double SameGeometry = 1e-3;

    /// <summary>Any parallax between two acquisitions shows over this many metres of height.</summary>
    private const double Rise = 200;

    /// <summary>The correction in the swath's own pixels.</summary>
    /// <exception cref="InputException">The registration is another acquisition's, or has no sensor model.</exception>
    public static AffineTransform For(Swath swath, Registration registration)
    {
        var found = SensorTransform.Of(registration.Transform)
            ?? throw new InputException(
                "--registration has no sensor model; give one that register --dem wrote, or use geocode"
            );
        var toOwn = (swath.Sensor, found.Sensor) is (SensorModel own, SensorModel theirs)
            ? Between(theirs, own)
            : Between(found.Sensor, swath);
        return toOwn?.Inverse().Then(found.Correction).Then(toOwn) is { } correction
            ? Tidy(correction, found.Correction)
            : throw new InputException(
                $"--registration is for another acquisition than '{swath.Name}'; give the image that was registered"
            );
    }

    /// <summary>An offset stays exactly one, whatever the rounding.</summary>
    private static AffineTransform Tidy(AffineTransform carried, AffineTransform original) =>
        original is { A: 1, B: 0, D: 0, E: 1 } ? AffineTransform.Translation(new(carried.C, carried.F)) : carried;

    private static AffineTransform? Between(SensorModel theirs, SensorModel own)
    {
        bool isSame =
            theirs.FirstLineTimeS == own.FirstLineTimeS
            && theirs.OrbitEcef.PositionM[0].SequenceEqual(own.OrbitEcef.PositionM[0])
            && theirs.OrbitEcef.TimeS.SequenceEqual(own.OrbitEcef.TimeS);
        return isSame ? FromProduct(theirs).Inverse().Then(FromProduct(own)) : null;

        static AffineTransform FromProduct(SensorModel model)
        {
            var (scale, shift) = (model.PixelScale ?? new(1, 1), model.PixelShift ?? default);
            return new(scale.X, 0, shift.X, 0, scale.Y, shift.Y);
        }
    }

    /// <summary>
    /// Other models are the same if their pixels differ by a scale and a shift along each axis, at any height.
    /// </summary>
    private static AffineTransform? Between(ISensorModel theirs, Swath own)
    {
        var inner = own.Pixels.Grow(-Math.Min(own.Pixels.Width, own.Pixels.Height) / 4);
        Point2 first = new(inner.MinX, inner.MinY),
            last = new(inner.MaxX, inner.MaxY);
        var (start, span) = (Theirs(first, 0), Theirs(last, 0) - Theirs(first, 0));
        var toOwn = AffineTransform
            .Translation(-start)
            .Then(AffineTransform.Scaling(inner.Width / span.X, inner.Height / span.Y))
            .Then(AffineTransform.Translation(first));
        return inner.Grid(3).All(pixel => (toOwn.Apply(Theirs(pixel, Rise)) - pixel).Length < SameGeometry)
            ? toOwn
            : null;

        Point2 Theirs(Point2 pixel, double rise) => theirs.ToPixel(own.Sensor.Locate(pixel, own.Level + rise));
    }
}
