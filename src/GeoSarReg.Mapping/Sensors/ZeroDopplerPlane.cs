namespace GeoSarReg.Mapping;

/// <summary>The plane through the sensor, square to its velocity, in which one line of an image lies.</summary>
/// <param name="Across">The unit vector to the side that is looked at.</param>
/// <param name="Down">The unit vector that is nearest to the earth's centre.</param>
public readonly record struct ZeroDopplerPlane(Point3 Sensor, Point3 Across, Point3 Down)
{
    private const double ToleranceMetres = 1e-4;
    private const int MostRounds = 20;

    /// <summary>A position as metres across and down from the sensor.</summary>
    public Point2 Project(Point3 position) => new((position - Sensor).Dot(Across), (position - Sensor).Dot(Down));

    /// <summary>
    /// The position at this slant range and height above the ellipsoid. Undefined if the range does not reach it.
    /// </summary>
    public Point3 AtRange(double range, double height)
    {
        // The law of cosines on a sphere gives the first look angle.
        double orbit = Sensor.Length,
            ground = orbit - Ellipsoid.Place(Sensor).Height + height;
        double angle = Math.Acos((orbit * orbit + range * range - ground * ground) / (2 * orbit * range));
        for (int round = 0; round < MostRounds && angle > 0; round++)
        {
            var (sin, cos) = Math.SinCos(angle);
            var position = Sensor + (Across * sin + Down * cos) * range;
            var (up, found) = Ellipsoid.Place(position);
            if (Math.Abs(found - height) < ToleranceMetres)
            {
                return position;
            }

            angle -= (found - height) / (range * (Across * cos - Down * sin).Dot(up));
        }

        return Point3.Undefined;
    }

    /// <summary>The position that is so many metres across, at this height above the ellipsoid.</summary>
    public Point3 AtDistance(double across, double height)
    {
        var position = Sensor + Across * across;
        for (int round = 0; round < MostRounds; round++)
        {
            var (up, found) = Ellipsoid.Place(position);
            if (Math.Abs(found - height) < ToleranceMetres)
            {
                return position;
            }

            position -= Down * ((found - height) / Down.Dot(up));
        }

        return Point3.Undefined;
    }
}
