namespace GeoSarReg.Products.Tests;

/// <summary>A small image with a hole, and the registration that turns it onto the map.</summary>
public abstract class RegisteredImageWorkspace : Workspace
{
    protected static readonly Crs Utm = Crs.Parse("EPSG:32632");
    protected static readonly AffineTransform Truth = AffineTransform
        .Rotation(0.3)
        .Then(new AffineTransform(10, 0, 500_003, 0, -10, 5_300_007));

    protected RegisteredImageWorkspace()
    {
        var random = new Random(1);
        var plane = Plane.Generate(200, 150, (x, y) =>
            double.Hypot(x - 80, y - 60) < 20 || random.Next(200) == 0 ? float.NaN : random.NextSingle()
        );
        var layout = new RasterLayout { Bands = [new() { NoData = -9999 }] };
        WriteRaster("plain.tif", [plane], layout);
        WriteRaster(
            "placed.tif",
            [plane],
            layout with
            {
                Georeferencing = new() { GeoTransform = Truth, Crs = Utm },
            }
        );
        Registration = new()
        {
            Image = new(200, 150, At("plain.tif")),
            Transform = Truth,
            Crs = Utm.Wkt,
        };
    }

    protected Registration Registration { get; }
}
