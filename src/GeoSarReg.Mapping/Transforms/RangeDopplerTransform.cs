namespace GeoSarReg.Mapping;

/// <summary>The <see cref="SensorTransform"/> of a zero-Doppler image whose correction is an offset.</summary>
/// <param name="Offset">
/// Where things show in the image, less where the sensor model puts them: columns of range and lines of azimuth.
/// </param>
public sealed record RangeDopplerTransform(SensorModel Sensor, Point2 Offset, PackedTerrain Terrain) : Transform
{
    internal SensorTransform General => new(Sensor, AffineTransform.Translation(Offset), Terrain);

    public override Point2 ApplyInverse(Point2 point)
    {
        var onGrid = Terrain.ToFrame.ApplyInverse(point);
        return Sensor.ToPixel(Terrain.Position(onGrid, Terrain.HeightAt(onGrid))) + Offset;
    }

    public override Point2 Apply(Point2 point) => General.Apply(point);

    public override AffineTransform Linearise(Point2 at, double reach = 0.5) => General.Linearise(at, reach);

    public override Box DomainIn(Box box) => General.DomainIn(box);
}
