namespace GeoSarReg.Registering;

/// <summary>
/// The shifts that relief allows a tile: any along one direction, and across it only what a fault of the pose causes.
/// </summary>
/// <param name="Angle">Of the direction, in radians.</param>
/// <param name="Offset">The shift across it in the middle of the volume, in level pixels.</param>
/// <param name="Turn">What that gains towards the rim along the direction.</param>
/// <param name="Stretch">What it gains towards the rim across the direction.</param>
internal sealed record ReliefLine(double Angle, double Offset = 0, double Turn = 0, double Stretch = 0)
{
    public Point2 Direction => new(Math.Cos(Angle), Math.Sin(Angle));

    public Point2 Normal => new(-Math.Sin(Angle), Math.Cos(Angle));

    /// <summary>How the shift across the direction changes from the middle of the volume to its rim.</summary>
    public Point2 Slope => Direction * Turn + Normal * Stretch;

    /// <summary>The change of pose that takes up the shifts across the direction.</summary>
    public AffineTransform Correction(ShiftVolume volume) =>
        volume.Correction(Normal * Offset, Normal * Slope.X, Normal * Slope.Y);
}
