using System.Text.Json.Nodes;

namespace GeoSarReg.Radar.Tests;

/// <summary>
/// An image that is placed only by RPCs. They are fitted to a Sentinel-1 scene, whose own geometry is the truth.
/// </summary>
public class RpcTests : SceneWorkspace
{
    private const int Side = 160;
    private static readonly GrdScene Scene = new(380, 360);
    private static readonly Georeferencing Grid = GridUnder(Scene, Side, Side, 30, 500);
    private static readonly Plane Hills = Shaded.Terrain(Side, 0.6);
    private static readonly Lazy<Plane> Beta = new(() => Facets.Image(Scene, Hills, Grid, 4, _ => 0.1, default));

    private readonly string dem;
    private readonly Rpc rpc;

    public RpcTests()
    {
        dem = WriteDem(Hills, Grid);
        string product = Scene.Write(At("scene.SAFE"), _ =>
            Facets.Numbers(Speckled.Image(Scene.Width, Scene.Height, 4, 1, (x, y) => Beta.Value[x, y] + 0.002f))
        );
        Run(
            "calibrate",
            new
            {
                Input = product,
                Radiometry = "beta0",
                Output = At("orbit.tif"),
            }
        );
        using var raster = Raster.Open(At("orbit.tif"));
        rpc = RpcFit.Of(SensorGeometry.Of(raster).Model, new(0, 0, Scene.Width, Scene.Height), -500, 1500).Rpc;
    }

    [Fact]
    public void Terrain_correct_takes_each_cell_from_where_gdalwarp_does()
    {
        Plane[] positions =
        [
            Plane.Generate(Scene.Width, Scene.Height, (x, _) => x + 0.5f),
            Plane.Generate(Scene.Width, Scene.Height, (_, y) => y + 0.5f),
        ];
        string input = WriteRaster(
            "positions.tif",
            positions,
            new()
            {
                Bands = [new(), new()],
                Georeferencing = new() { Rpc = rpc },
            }
        );

        Run(
            "terrain-correct",
            new
            {
                input,
                dem,
                DemHeights = "ellipsoid",
                Resolution = 8,
                Output = At("out.tif"),
                Lookup = At("lookup.tif"),
            }
        );
        Peer(
            "gdalwarp",
            "-q",
            "-rpc",
            "-et",
            "0",
            "-to",
            $"RPC_DEM={dem}",
            "-r",
            "bilinear",
            "-wo",
            "XSCALE=1",
            "-wo",
            "YSCALE=1",
            "-wo",
            "INIT_DEST=nan",
            input,
            "out.tif"
        );

        var (ours, theirs) = (ReadPlanes(At("lookup.tif")), ReadPlanes(At("out.tif")));
        var inner = new Box(2, 2, Scene.Width - 2, Scene.Height - 2);
        Assert.InRange(
            Cells(ours[0])
                .Where(at => inner.Contains(Position(ours, at)))
                .Select(at => (Position(ours, at) - Position(theirs, at)).Length)
                .Aggregate(Math.Max),
            0,
            0.02
        );

        static Point2 Position(Plane[] planes, (int X, int Y) at) => new(planes[0][at.X, at.Y], planes[1][at.X, at.Y]);
    }

    [Fact]
    public void They_survive_multilook_as_gdal_reads_them()
    {
        Run(
            "multilook",
            new
            {
                Input = WriteImage(rpc),
                RangeLooks = 4,
                AzimuthLooks = 2,
                Output = At("looked.tif"),
            }
        );

        Assert.InRange(
            (PixelByGdal("looked.tif", Scene.Locate(new(100, 60), 700), 700) - new Point2(25, 30)).Length,
            0,
            0.01
        );
        Assert.DoesNotContain("GCP", Peer("gdalinfo", "looked.tif"));
    }

    [Fact]
    public void Flattening_the_mask_and_the_angles_are_those_of_the_orbit()
    {
        var (byOrbit, byRpc) = (Corrected(At("orbit.tif"), "orbit"), Corrected(WriteImage(rpc), "rpc"));

        Assert.InRange(Quantile(Differences(0).Select(Math.Abs), 0.9), 0, 0.5);
        Assert.InRange(Differences(0).Average(), -0.05, 0.05);
        Assert.InRange(Differences(1).Count(difference => difference != 0), 0, 0.01 * Differences(1).Count());

        // RPCs do not show that the zero-Doppler plane leans from the vertical, which it does by up to 0.19°.
        Assert.InRange(Quantile(Differences(2).Select(Math.Abs), 0.99), 0, 0.25);

        float[][] Corrected(string input, string name)
        {
            string[] outputs = [At($"{name}-db.tif"), At($"{name}-mask.tif"), At($"{name}-angle.tif")];
            Run(
                "terrain-correct",
                new
                {
                    input,
                    dem,
                    DemHeights = "ellipsoid",
                    Like = dem,
                    Radiometry = "flattened",
                    Db = true,
                    Output = outputs[0],
                    Mask = outputs[1],
                    Incidence = outputs[2],
                }
            );
            return Array.ConvertAll(outputs, path => ReadPlanes(path)[0].Values.ToArray());
        }

        IEnumerable<double> Differences(int layer) =>
            byOrbit[layer].Zip(byRpc[layer], (a, b) => (double)a - b).Where(double.IsFinite);
    }

    [Theory]
    [InlineData(0, "offset", "rpc.RPB")]
    [InlineData(0.012, "affine", "rpc_RPC.TXT")]
    [InlineData(0.012, "affine", "copy.tif")]
    public void Register_removes_their_bias_and_writes_them_for_gdal(double stretch, string correction, string rpcs)
    {
        string input = WriteImage(rpc.Moved(new(1 + stretch, 1 - stretch), new(5, -3)));

        var results = Run(
            "register",
            new
            {
                input,
                dem,
                DemHeights = "ellipsoid",
                Output = At("out.tif"),
                Registration = At("j.json"),
                Rpcs = At(rpcs),
                Quality = At("quality.tif"),
            }
        );

        Assert.Equal(correction, (string?)results["correction"]);
        var registration = RegistrationFile.Read(At("j.json"));
        Assert.All(new[] { (X: 45, Y: 45), (X: 115, Y: 50), (X: 80, Y: 115) }, at =>
        {
            var (cell, height) = (new Point2(at.X + 0.5, at.Y + 0.5), Hills[at.X, at.Y]);
            var (place, truth) = (CellsToLonLat(Grid).Apply(cell), Truth(cell, height));
            Assert.InRange(
                (registration.Transform.ApplyInverse(Grid.GeoTransform!.Apply(cell)) - truth).Length,
                0,
                0.5
            );
            Assert.InRange((PixelByGdal(rpcs == "copy.tif" ? rpcs : input, place, height) - truth).Length, 0, 0.5);
        });
        Assert.Equal(ReadPlanes(At("out.tif"))[0].Bounds, ReadPlanes(At("quality.tif"))[0].Bounds);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_reference_calls_for_an_affine_correction_with_a_dem_and_without(bool withDem)
    {
        var terrain = new { Dem = withDem ? dem : null, DemHeights = withDem ? "ellipsoid" : null };
        Run(
            "terrain-correct",
            new
            {
                Input = WriteImage(rpc, "true.tif"),
                terrain.Dem,
                terrain.DemHeights,
                Output = At("reference.tif"),
            }
        );
        string input = WriteImage(rpc.Moved(new(1.015, 0.99), new(-6, 4)));

        var results = Run(
            "register",
            new
            {
                input,
                terrain.Dem,
                terrain.DemHeights,
                Reference = At("reference.tif"),
                Output = At("out.tif"),
                Rpcs = At("rpc.RPB"),
            }
        );

        Assert.Equal("affine", (string?)results["correction"]);
        Assert.Equal(!withDem, Warnings(results).Contains("mean height", StringComparison.Ordinal));
        Assert.InRange((PixelByGdal(input, Scene.Locate(new(40, 300), 500), 500) - new Point2(40, 300)).Length, 0, 0.2);
    }

    [Fact]
    public void Register_takes_a_product_and_fits_rpcs_to_its_orbit()
    {
        var results = Run(
            "register",
            new
            {
                Input = At("scene.SAFE"),
                dem,
                DemHeights = "ellipsoid",
                Output = At("out.tif"),
                Rpcs = At("copy.tif"),
                Report = At("r.html"),
            }
        );

        Assert.InRange((double)results["rpc_error"]!, 0, 0.01);
        Assert.InRange(
            (PixelByGdal("copy.tif", Scene.Locate(new(40, 300), 700), 700) - new Point2(40, 300)).Length,
            0,
            0.3
        );
    }

    [Fact]
    public void A_correction_holds_for_a_reduced_copy_and_not_for_another_image()
    {
        string input = WriteImage(rpc.Moved(new(1, 1), new(5, -3)));
        Run(
            "match-orbit",
            new
            {
                input,
                dem,
                DemHeights = "ellipsoid",
                Registration = At("j.json"),
            }
        );
        Run("multilook", new { input, Output = At("looked.tif") });
        var cell = new Point2(80.5, 80.5);
        var (place, truth) = (CellsToLonLat(Grid).Apply(cell), Truth(cell, Hills[80, 80]) / 2);
        string points = WriteText("p.csv", $"lon,lat\n{place.X},{place.Y}\n");

        Run(
            "locate",
            new
            {
                Input = At("looked.tif"),
                Registration = At("j.json"),
                points,
                dem,
                DemHeights = "ellipsoid",
                Inverse = true,
                Output = At("out.csv"),
            }
        );

        double[] row = Row("out.csv");
        Assert.Equal(Hills[80, 80], row[2], 0.01);
        Assert.InRange((new Point2(row[3], row[4]) - truth).Length, 0, 0.2);
        var other = new Rpc(
            rpc.Longitude,
            rpc.Latitude,
            rpc.Height with
            {
                Scale = 1.01 * rpc.Height.Scale,
            },
            rpc.Sample,
            rpc.Line with
            {
                Numerator = rpc.Sample.Numerator.Zip(rpc.Line.Numerator, (a, b) => b + a / 100).ToArray(),
            }
        );
        Assert.Contains(
            "another acquisition",
            Problem(
                "terrain-correct",
                new
                {
                    Input = WriteImage(other, "other.tif"),
                    dem,
                    Registration = At("j.json"),
                    Output = At("out.tif"),
                }
            )
        );
    }

    [Fact]
    public void Locate_finds_the_height_on_a_dem_and_leaves_out_what_is_beyond_it()
    {
        var slope = Plane.Generate(Side, Side, (x, y) => 400 + x + 2 * y);
        var cell = new Point2(60.5, 70.5);
        var pixel = Truth(cell, slope[60, 70]);
        string points = WriteText("p.csv", $"pixel,line\n{pixel.X},{pixel.Y}\n100,-400\n");

        JsonObject results = Run(
            "locate",
            new
            {
                Input = At("scene.SAFE"),
                points,
                Dem = WriteDem(slope, Grid, "slope.tif"),
                DemHeights = "ellipsoid",
                Output = At("out.csv"),
            }
        );

        double[] row = Row("out.csv");
        Assert.Equal(slope[60, 70], row[2], 0.05);
        Assert.InRange((new Point2(row[3], row[4]) - CellsToLonLat(Grid).Apply(cell)).Length, 0, 1e-6);
        Assert.Equal("100,-400,,,", File.ReadLines(At("out.csv")).Last());
        Assert.Contains("1 of the points", Warnings(results));
    }

    private static Point2 Truth(Point2 cell, double height) =>
        Scene.Sighter()(GrdScene.Ecef(CellsToLonLat(Grid).Apply(cell), height)).Pixel;

    private double[] Row(string name) =>
        Array.ConvertAll(File.ReadLines(At(name)).ElementAt(1).Split(','), double.Parse);

    private string WriteImage(Rpc model, string name = "rpc.tif")
    {
        var metadata = new Dictionary<string, string> { [Backscatter.ScaleKey] = "intensity" };
        return WriteRaster(
            name,
            ReadPlanes(At("orbit.tif")),
            RadiometryMetadata.With(
                new()
                {
                    Georeferencing = new() { Rpc = model },
                    Metadata = metadata,
                },
                Radiometry.Beta0
            )
        );
    }

    private Point2 PixelByGdal(string image, Point2 place, double height)
    {
        string[] words = Peer("sh", "-c", $"echo {place.X} {place.Y} {height} | gdaltransform -rpc -i \"$0\"", image)
            .Split(' ');
        return new(double.Parse(words[0], provider: null), double.Parse(words[1], provider: null));
    }
}
