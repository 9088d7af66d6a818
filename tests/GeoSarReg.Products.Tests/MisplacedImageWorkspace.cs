using System.Text.Json.Nodes;

namespace GeoSarReg.Products.Tests;

/// <summary>
/// A small image whose georeferencing is 100 m west and 50 m north of where it belongs, and its registration.
/// </summary>
public abstract class MisplacedImageWorkspace : Workspace
{
    protected static readonly Crs Utm = Crs.Parse("EPSG:32632");
    protected static readonly AffineTransform Stated = new(10, 0, 500_000, 0, -10, 5_300_000);
    protected static readonly AffineTransform Shift = AffineTransform.Translation(new(100, -50));

    protected MisplacedImageWorkspace()
    {
        using var image = Raster.Open(Image("first.tif", Stated));
        Registration = new()
        {
            Image = image.Describe(),
            Transform = Stated.Then(Shift),
            Crs = Utm.Wkt,
        };
    }

    protected Registration Registration { get; }

    protected static Georeferencing PlaceOf(string path)
    {
        using var raster = Raster.Open(path);
        return raster.Layout.Georeferencing;
    }

    protected static string Warnings(JsonObject results) => string.Join('\n', results["warnings"]!.AsArray());

    protected static Plane Pixels(int width = 40, int height = 30)
    {
        var random = new Random(1);
        return Plane.Generate(width, height, (_, _) => 1 + random.NextSingle());
    }

    protected string Image(string name, AffineTransform grid, int width = 40, int height = 30, Crs? crs = null) =>
        WriteRaster(
            name,
            [Pixels(width, height)],
            new()
            {
                Georeferencing = new() { GeoTransform = grid, Crs = crs ?? Utm },
            }
        );

    /// <summary>Into out.tif.</summary>
    protected JsonObject Geocode(string input, Registration? registration = null, string? resampling = null) =>
        Run(
            "geocode",
            new
            {
                input,
                Registration = registration ?? Registration,
                resampling,
                Output = At("out.tif"),
            }
        );
}
