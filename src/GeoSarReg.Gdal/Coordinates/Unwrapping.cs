using GeoSarReg.Mapping;

namespace GeoSarReg.Gdal;

/// <summary>
/// Keeps longitudes within half a turn of a meridian, so that data on the antimeridian, or in longitudes from 0 to 360,
/// is found where it lies. It cannot be stored in a registration.
/// </summary>
public sealed record Unwrapping(double Meridian) : Transform
{
    public override Point2 Apply(Point2 point) =>
        point with
        {
            X = Meridian + Math.IEEERemainder(point.X - Meridian, 360),
        };

    public override Point2 ApplyInverse(Point2 point) => point;
}
