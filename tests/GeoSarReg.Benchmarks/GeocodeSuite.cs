using GeoSarReg.Gdal;
using GeoSarReg.Mapping;

namespace GeoSarReg.Benchmarks;

/// <summary>
/// An 8192² Float32 scene with no-data, turned by 12°, resampled bilinearly onto the same grid by geocode and by
/// gdalwarp.
/// </summary>
internal sealed class GeocodeSuite : Suite
{
    private const int Side = 8192;
    private const double LeastSpeedUp = 3,
        MostMegabytes = 300;

    public override void Measure()
    {
        WriteScene();
        string[] plain = ["-co", "COMPRESS=NONE"];
        Peer("gdal_translate", ["-q", .. plain, "-co", "TILED=YES", "scene.tif", "tiles.tif"]);
        Peer("gdal_translate", ["-q", .. plain, "scene.tif", "strips.tif"]);
        foreach (string input in new[] { "tiles.tif", "strips.tif" })
        {
            var ours = Time(
                3,
                Launcher,
                "geocode",
                "--input",
                input,
                "--output",
                "out.tif",
                "--co",
                "COMPRESS=NONE",
                "--threads",
                "2"
            );
            var peer = Time(
                2,
                "gdalwarp",
                "-q",
                "-multi",
                "-wo",
                "NUM_THREADS=2",
                "-r",
                "bilinear",
                "-tr",
                "10",
                "10",
                "-tap",
                "-co",
                "TILED=YES",
                input,
                "out.tif"
            );
            Target(
                peer.Seconds / ours.Seconds >= LeastSpeedUp && ours.Megabytes < MostMegabytes,
                $"{input}: geocode {ours}; gdalwarp {peer}; {peer.Seconds / ours.Seconds:F1} times as fast"
            );
        }
    }

    private void WriteScene()
    {
        var random = new Random(1);
        var speckle = Plane.Generate(Side, Side, (x, y) => x < 200 + y / 40 ? float.NaN : random.NextSingle());
        var place = AffineTransform
            .Rotation(double.DegreesToRadians(12))
            .Then(new AffineTransform(10, 0, 460_000, 0, -10, 5_300_000));
        WriteRaster(
            "scene.tif",
            [speckle],
            new()
            {
                Bands = [new() { NoData = -9999 }],
                Georeferencing = new() { GeoTransform = place, Crs = Crs.Parse("EPSG:32632") },
            }
        );
    }
}
