namespace GeoSarReg.Mapping;

/// <summary>What can be asked of any sensor model.</summary>
public static class SensorModels
{
    /// <summary>Half the height over which the slope of a pixel's path is measured, in metres.</summary>
    private const double Rise = 25;

    /// <summary>The model of an image whose pixels were moved: cut, reduced, mirrored or corrected.</summary>
    public static ISensorModel Moved(this ISensorModel model, AffineTransform oldToNew)
    {
        bool keepsAxes = oldToNew is { B: 0, D: 0 };
        return model switch
        {
            SensorModel radar when keepsAxes => radar.Moved(new(oldToNew.A, oldToNew.E), new(oldToNew.C, oldToNew.F)),
            Rpc rpc when keepsAxes => rpc.Moved(new(oldToNew.A, oldToNew.E), new(oldToNew.C, oldToNew.F)),
            MovedModel moved => new MovedModel(moved.Model, moved.OldToNew.Then(oldToNew)),
            _ => oldToNew == AffineTransform.Identity ? model : new MovedModel(model, oldToNew),
        };
    }

    /// <summary>The longitude and latitude that a pixel position shows at a height.</summary>
    public static Point2 LonLat(this ISensorModel model, Point2 pixel, double height) =>
        Ellipsoid.LonLat(Ellipsoid.Place(model.Locate(pixel, height)).Up);

    /// <summary>Where a longitude and latitude shows at a height.</summary>
    public static Point2 PixelOf(this ISensorModel model, Point2 lonLat, double height) =>
        model.ToPixel(Ellipsoid.Position(Ellipsoid.Up(lonLat), height));

    /// <summary>Metres on level ground between columns and between lines.</summary>
    public static Point2 SpacingAt(this ISensorModel model, Point2 pixel, double height)
    {
        var here = model.Locate(pixel, height);
        var right = model.Locate(pixel + new Point2(1, 0), height);
        var below = model.Locate(pixel + new Point2(0, 1), height);
        return new((right - here).Length, (below - here).Length);
    }

    /// <summary>
    /// How what a pixel shows moves for each metre of height. For a radar this is square to the slant plane, and its
    /// length is one over the sine of the incidence angle.
    /// </summary>
    public static Point3 HeightDrift(this ISensorModel model, Point2 pixel, double height) =>
        (model.Locate(pixel, height + Rise) - model.Locate(pixel, height - Rise)) / (2 * Rise);
}

/// <summary>A sensor model followed by an affine change of its pixels.</summary>
[SensorModelType("moved")]
public sealed record MovedModel(ISensorModel Model, AffineTransform OldToNew) : ISensorModel
{
    bool ISensorModel.FollowsTerrain => Model.FollowsTerrain;

    public Point2 ToPixel(Point3 position) => OldToNew.Apply(Model.ToPixel(position));

    public Point3 Locate(Point2 pixel, double height) => Model.Locate(OldToNew.ApplyInverse(pixel), height);
}
