using GeoSarReg.Gdal;
using GeoSarReg.Imaging;
using GeoSarReg.Testing;

namespace GeoSarReg.Benchmarks;

/// <summary>
/// A whole IW scene of speckle over mountains goes through the ready chain, and a sixteenth of one shows that memory is
/// flat. It needs 10 GB of disk.
/// </summary>
internal sealed class SentinelSuite : Suite
{
    private const double MostMegabytes = 1500,
        CellDegrees = 1 / 3600.0;

    public override void Measure()
    {
        foreach (var scene in new GrdScene[] { new(6500, 4250), new(26_000, 17_000) })
        {
            Write(scene);
            var chain = Time(
                1,
                Launcher,
                "run",
                "sentinel-1",
                "--set",
                "scene=scene.SAFE",
                "--set",
                "dem=dem.tif",
                "--set",
                $"out={scene.Width}",
                "--set",
                "dem-heights=egm96"
            );
            Target(chain.Megabytes < MostMegabytes, $"{scene.Width} × {scene.Height} px: the chain takes {chain}");
            Directory.Delete(At($"{scene.Width}"), recursive: true);
            string[] files = ["--input", "scene.SAFE", "--output", "out.tif", "--co", "COMPRESS=NONE"];
            var calibration = Time(1, Launcher, ["calibrate", .. files, "--remove-noise"]);
            Console.WriteLine($"       calibrate alone takes {calibration}");
            var correction = Time(1, Launcher, ["terrain-correct", .. files, "--dem", "dem.tif"]);
            Console.WriteLine($"       terrain-correct alone takes {correction}");
        }
    }

    private void Write(GrdScene scene)
    {
        var (speckle, hills) = (Speckled.Image(1021, 1019, 4), Shaded.Terrain(1024, 0.9));
        scene.Write(At("scene.SAFE"), _ => new Pattern(scene.Width, scene.Height, (x, y) =>
            1 + 150 * MathF.Sqrt(speckle[x % speckle.Width, y % speckle.Height])
        ));

        // The hills repeat, on swells that reach 3000 m.
        var box = Mapping
            .Box.Around(
                new Mapping.Box(0, 0, scene.Width, scene.Height).Grid(2).Select(corner => scene.Locate(corner, 1500))
            )
            .Grow(0.05);
        var heights = new Pattern((int)(box.Width / CellDegrees), (int)(box.Height / CellDegrees), (x, y) =>
            hills[x % 1024, y % 1024] + 1200 + 1200 * MathF.Sin(x / 300f) * MathF.Sin(y / 250f)
        );
        var grid = new Georeferencing
        {
            GeoTransform = new(CellDegrees, 0, box.MinX, 0, -CellDegrees, box.MaxY),
            Crs = Crs.Wgs84,
        };
        RasterWriter.Write(At("dem.tif"), new(heights, new() { Georeferencing = grid }), new(), new());
    }

    private sealed record Pattern(int Width, int Height, Func<int, int, float> ValueAt) : IImage
    {
        public int PlaneCount => 1;

        public Plane[] Read(Window window) =>
            Clipped.Read(this, window, inside =>
                [Plane.Generate(inside.Width, inside.Height, (x, y) => ValueAt(inside.X + x, inside.Y + y))]
            );
    }
}
