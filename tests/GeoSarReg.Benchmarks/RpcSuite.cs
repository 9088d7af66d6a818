using GeoSarReg.Gdal;
using GeoSarReg.Imaging;
using GeoSarReg.Mapping;
using GeoSarReg.Testing;

namespace GeoSarReg.Benchmarks;

/// <summary>
/// An 8192² image with RPCs over hills, orthorectified onto one grid by terrain-correct and by gdalwarp.
/// </summary>
internal sealed class RpcSuite : Suite
{
    private const int Side = 8192,
        DemSide = 3900;
    private const double LeastSpeedUp = 3,
        MostMegabytes = 400,
        MostPixels = 0.1;

    /// <summary>
    /// The positions are compared on a grid this many metres wide, since gdalwarp takes minutes to be exact on the
    /// whole.
    /// </summary>
    private const string CoarseCell = "100";

    private static readonly GrdScene Scene = new(Side, Side);
    private static readonly string[] Plain = ["-co", "COMPRESS=NONE", "-co", "TILED=YES"];
    private static readonly string[] Warp = ["-q", "-rpc", "-to", "RPC_DEM=dem.tif", "-r", "bilinear"];

    public override void Measure()
    {
        var zone = WriteScene();
        string[] ours =
        [
            "terrain-correct",
            "--dem",
            "dem.tif",
            "--dem-heights",
            "ellipsoid",
            "--co",
            "COMPRESS=NONE",
            "--threads",
            "2",
        ];
        var cost = Time(2, Launcher, [.. ours, "--input", "image.tif", "--output", "out.tif"]);
        string[] grid =
        [
            "-multi",
            "-wo",
            "NUM_THREADS=2",
            "-t_srs",
            zone.Wkt,
            .. GridOf("out.tif"),
            .. Plain,
            "image.tif",
            "out.tif",
        ];

        // With a DEM, gdalwarp's default is to be exact.
        foreach (string[] tolerance in new string[][] { [], ["-et", "0.125"] })
        {
            var peer = Time(1, "gdalwarp", [.. Warp, .. tolerance, .. grid]);
            string figure =
                $"terrain-correct {cost}; gdalwarp {string.Join(' ', tolerance)} {peer}; "
                + $"{peer.Seconds / cost.Seconds:F1} times as fast";
            Target(peer.Seconds / cost.Seconds >= LeastSpeedUp && cost.Megabytes < MostMegabytes, figure);
        }

        Peer(
            Launcher,
            [
                .. ours,
                "--input",
                "positions.tif",
                "--resolution",
                CoarseCell,
                "--output",
                "exact.tif",
                "--lookup",
                "lookup.tif",
            ]
        );
        Peer(
            "gdalwarp",
            [
                .. Warp,
                "-et",
                "0",
                "-wo",
                "XSCALE=1",
                "-wo",
                "YSCALE=1",
                "-wo",
                "INIT_DEST=nan",
                "positions.tif",
                "exact.tif",
            ]
        );
        double worst = Furthest(ReadPlanes(At("lookup.tif")), ReadPlanes(At("exact.tif")));
        Target(worst <= MostPixels, $"positions differ from those of gdalwarp -et 0 by up to {worst:F3} px");
    }

    private static double Furthest(Plane[] ours, Plane[] theirs)
    {
        var inner = new Box(2, 2, Side - 2, Side - 2);
        return ours[0]
            .Bounds.Tiles(1, 1)
            .Where(at => inner.Contains(Position(ours, at)))
            .Select(at => (Position(ours, at) - Position(theirs, at)).Length)
            .Aggregate(Math.Max);

        static Point2 Position(Plane[] planes, Window at) => new(planes[0][at.X, at.Y], planes[1][at.X, at.Y]);
    }

    private string[] GridOf(string name)
    {
        using var raster = Raster.Open(At(name));
        var box = raster.Layout.Georeferencing.GeoTransform!.Cover(new(0, 0, raster.Width, raster.Height));
        return
        [
            "-te",
            $"{box.MinX}",
            $"{box.MinY}",
            $"{box.MaxX}",
            $"{box.MaxY}",
            "-ts",
            $"{raster.Width}",
            $"{raster.Height}",
        ];
    }

    private Crs WriteScene()
    {
        var sight = Scene.Sighter();
        var placed = new Georeferencing
        {
            Rpc = RpcFit.Of(new SceneModel(position => sight(position).Pixel), new(0, 0, Side, Side), -500, 2500).Rpc,
        };
        var random = new Random(1);
        Write("image.tif", Plane.Generate(Side, Side, (_, _) => random.NextSingle()));
        Write(
            "positions.tif",
            Plane.Generate(Side, Side, (x, _) => x + 0.5f),
            Plane.Generate(Side, Side, (_, y) => y + 0.5f)
        );

        var zone = Crs.LocalZone(Scene.Centre);
        var centre = Crs.Wgs84.To(zone, Box.Around([Scene.Centre])).Apply(Scene.Centre);
        var toMap = new AffineTransform(
            30,
            0,
            Math.Round(centre.X) - 15 * DemSide,
            0,
            -30,
            Math.Round(centre.Y) + 15 * DemSide
        );
        var hills = Plane.Generate(DemSide, DemSide, (x, y) =>
            1000 + 700 * MathF.Sin(x / 90f) * MathF.Cos(y / 130f) + 40 * MathF.Sin(x / 4f + y / 7f)
        );
        RasterWriter.Write(
            At("dem.tif"),
            new(
                new MemoryImage(hills),
                new()
                {
                    Georeferencing = new() { GeoTransform = toMap, Crs = zone },
                }
            ),
            new("GTiff", ["COMPRESS=NONE"]),
            new()
        );
        return zone;

        void Write(string name, params Plane[] planes)
        {
            var layout = new RasterLayout { Bands = [.. planes.Select(_ => new Band())], Georeferencing = placed };
            RasterWriter.Write(At(name), new(new MemoryImage(planes), layout), new("GTiff", ["COMPRESS=NONE"]), new());
        }
    }

    private sealed record SceneModel(Func<Point3, Point2> Sight) : ISensorModel
    {
        public Point2 ToPixel(Point3 position) => Sight(position);

        public Point3 Locate(Point2 pixel, double height) => GrdScene.Ecef(Scene.Locate(pixel, height), height);
    }
}
