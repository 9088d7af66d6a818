namespace GeoSarReg.Mapping;

/// <summary>
/// From an image's pixels to longitude and latitude, by its sensor model, if all ground is at one height. It cannot be
/// stored in a registration.
/// </summary>
/// <param name="Meridian">
/// Longitudes are kept within half a turn of this one, so that the antimeridian does not cut the image.
/// </param>
public sealed record LevelTransform(ISensorModel Sensor, double Height, double Meridian) : Transform
{
    public override Point2 Apply(Point2 point)
    {
        var place = Sensor.LonLat(point, Height);
        return place with { X = Meridian + Math.IEEERemainder(place.X - Meridian, 360) };
    }

    public override Point2 ApplyInverse(Point2 point) => Sensor.PixelOf(point, Height);

    protected override bool HasFineDetail() => Sensor.FollowsTerrain;
}
