using GeoSarReg.Mapping;
using GeoSarReg.Sdk;

namespace ExamplePlugin;

/// <summary>A picture taken straight down from above a place, with north up.</summary>
[SensorModelType("frame-camera")]
internal sealed record FrameCamera(Point2 LonLat, double Altitude, double FocalPixels, Point2 Centre) : ISensorModel
{
    private Point3 Up => Ellipsoid.Up(LonLat);

    private Point3 East => Ellipsoid.Up(new(LonLat.X + 90, 0));

    private Point3 Lens => Ellipsoid.Position(Up, Altitude);

    public Point2 ToPixel(Point3 position)
    {
        var ray = position - Lens;
        return Centre + new Point2(ray.Dot(East), ray.Dot(East.Cross(Up))) * (FocalPixels / -ray.Dot(Up));
    }

    public Point3 Locate(Point2 pixel, double height)
    {
        var (x, y) = (pixel - Centre) / FocalPixels;
        var ray = East * x + East.Cross(Up) * y - Up;
        var position = Lens;
        for (int round = 0; round < 5; round++)
        {
            position += ray * (Ellipsoid.Place(position).Height - height);
        }

        return position;
    }
}

/// <summary>NAME.frame.json, beside the picture that it names.</summary>
[ProductReader("Frame camera")]
internal sealed class FrameCameraReader : ProductReader
{
    public override bool Recognises(ProductFile file) => file.HasEnding(".frame.json");

    public override ProductDescription Read(ProductFile file, ProductOptions options, IToolContext context)
    {
        var root = MetadataNode.ReadJson(file);
        var (width, height) = (root["width"].Side(), root["height"].Side());
        var (lon, lat, altitude) = root["lens"].Vector();
        var picture = file.Beside(root["picture"].Text);
        return new()
        {
            Width = width,
            Height = height,
            Sensor = new FrameCamera(
                new(lon, lat),
                altitude,
                root["focal_pixels"].Number(),
                new(width / 2.0, height / 2.0)
            ),
            MeanHeight = root["ground"].Number(),
            Channels = [new("", () => picture.OpenTiff()) { Lack = picture.Lack("picture") }],
        };
    }
}
