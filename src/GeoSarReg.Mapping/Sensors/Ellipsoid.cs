namespace GeoSarReg.Mapping;

/// <summary>
/// WGS 84. A place on it is named by its upward unit normal, which, unlike longitude, is smooth at the poles and the
/// antimeridian.
/// </summary>
public static class Ellipsoid
{
    private const double SemiMajorAxis = 6_378_137,
        Flattening = 1 / 298.257223563,
        EccentricitySquared = Flattening * (2 - Flattening);

    /// <summary>The normal at a longitude and latitude in degrees.</summary>
    public static Point3 Up(Point2 lonLat)
    {
        var (longitude, latitude) = (double.SinCosPi(lonLat.X / 180), double.SinCosPi(lonLat.Y / 180));
        return new(latitude.CosPi * longitude.CosPi, latitude.CosPi * longitude.SinPi, latitude.SinPi);
    }

    public static Point2 LonLat(Point3 up) =>
        new Point2(double.Atan2Pi(up.Y, up.X), double.Atan2Pi(up.Z, Math.Sqrt(up.X * up.X + up.Y * up.Y))) * 180;

    public static Point3 Position(Point3 up, double height)
    {
        double radius = SemiMajorAxis / Math.Sqrt(1 - EccentricitySquared * up.Z * up.Z);
        return new(
            up.X * (radius + height),
            up.Y * (radius + height),
            up.Z * (radius * (1 - EccentricitySquared) + height)
        );
    }

    /// <summary>The inverse of <see cref="Position"/>, to a micrometre near the ground.</summary>
    public static (Point3 Up, double Height) Place(Point3 position)
    {
        // The normal meets the axis at z = −N·e²·sin φ. Each round gains a factor of e².
        var up = (position with { Z = position.Z / (1 - EccentricitySquared) }).Unit();
        for (int round = 0; round < 4; round++)
        {
            double radius = SemiMajorAxis / Math.Sqrt(1 - EccentricitySquared * up.Z * up.Z);
            up = (position with { Z = position.Z + radius * EccentricitySquared * up.Z }).Unit();
        }

        return (up, (position - Position(up, 0)).Dot(up));
    }
}
