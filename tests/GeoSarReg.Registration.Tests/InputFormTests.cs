namespace GeoSarReg.Registering.Tests;

/// <summary>One scene, stored in each of the ways that users bring, is found where the clean file is.</summary>
public class InputFormTests : Scenes
{
    private const int Side = 256;

    private readonly string scene,
        map;
    private readonly Plane pixels;
    private readonly Georeferencing stated;

    public InputFormTests()
    {
        scene = Simulate(
            "scene",
            new
            {
                Seed = 4,
                Width = Side,
                Height = Side,
                View = "map",
            }
        );
        using var raster = Raster.Open($"{scene}/sar.tif");
        map = $"{scene}/map.gpkg";
        pixels = ReadPlanes(raster.Name)[0];
        stated = raster.Layout.Georeferencing;
    }

    [Theory]
    [InlineData("a.tif", "-ot Byte -scale 0 900 1 255")]
    [InlineData("a.jpg", "-ot Byte -scale 0 900 1 255 -b 1 -b 1 -b 1 -a_nodata none")]
    [InlineData("a.tif", "-ot CInt16")]
    [InlineData("a.tif", "-ot Int16 -scale 0 1000 -500 1500 -a_scale 0.5 -a_offset 250 -a_nodata none")]
    [InlineData("a.img", "-ot Float32")]
    [InlineData("GTIFF_DIR:1:a.tif", "")]
    public void Types_displays_and_containers(string name, string options)
    {
        string file = name.Split(':')[^1];
        Peer(
            "gdal_translate",
            [.. options.Split(' ', StringSplitOptions.RemoveEmptyEntries), $"{scene}/sar.tif", file]
        );

        AssertFound(name.Replace(file, At(file)), 0.3);
    }

    [Fact]
    public void A_palette_in_any_order()
    {
        Colour[] palette =
        [
            .. Enumerable
                .Range(0, 256)
                .Select(index => (byte)(index * 167))
                .Select(grey => new Colour(grey, grey, grey, 255)),
        ];

        // 23 is the inverse of 167 modulo 256.
        AssertFound(
            Write(
                (x, y) => (byte)(23 * (int)Math.Min(255, pixels[x, y] / 4)),
                new() { Palette = palette },
                PixelType.Byte
            ),
            0.3
        );
    }

    [Theory]
    [InlineData(0, true)]
    [InlineData(0, false)]
    [InlineData(-9999, true)]
    [InlineData(-9999, false)]
    [InlineData(-3.4e38, true)]
    [InlineData(-3.4028235e38, false)]
    [InlineData(double.NaN, false)]
    [InlineData(double.NegativeInfinity, false)]
    public void A_ragged_border_and_true_zeros(double fill, bool declared)
    {
        string path = Write(
            (x, y) =>
                x < 30 + y / 6 + y % 5 || y > 235 - x % 3 ? (float)fill
                : (x * 7 + y * y) % 97 == 0 ? 0
                : pixels[x, y],
            new() { NoData = 12345.5 }
        );
        Peer("gdal_translate", "-a_nodata", declared ? FormattableString.Invariant($"{fill}") : "none", path, "b.tif");

        AssertFound(At("b.tif"), 0.35);
    }

    [Theory]
    [InlineData(1, 0, 0, -1)]
    [InlineData(-1, 0, 0, 1)]
    [InlineData(0, 1, 1, 0)]
    public void South_up_mirrored_and_transposed_geotransforms(double a, double b, double d, double e)
    {
        var toOriginal = new AffineTransform(a, b, 0, d, e, 0).About(new(Side / 2, Side / 2));
        var plane = Plane.Generate(Side, Side, (x, y) =>
            toOriginal.Apply(new(x + 0.5, y + 0.5)) is var at ? pixels[(int)at.X, (int)at.Y] : 0
        );

        var found = Match(
            WriteRaster("a.tif", [plane], new() { Georeferencing = stated.Moved(toOriginal.Inverse()) }),
            map
        );

        Assert.InRange(Error(found with { Transform = toOriginal.Inverse().Then(found.Transform) }, scene), 0, 0.3);
        Assert.Empty(found.Warnings);
    }

    [Fact]
    public void A_world_file_has_no_crs_and_one_is_asked_for()
    {
        Peer(
            "gdal_translate",
            "-co",
            "WORLDFILE=YES",
            "--config",
            "GDAL_PAM_ENABLED",
            "NO",
            $"{scene}/sar.tif",
            "a.png"
        );

        Assert.Contains("--input-crs", Assert.Throws<InputException>(() => Match(At("a.png"), map)).Message);
        Assert.InRange(Error(Match(At("a.png"), map, new { InputCrs = "EPSG:32632" }), scene), 0, 0.3);
    }

    /// <summary>
    /// The scene is moved there whole. The map is in degrees, so every coordinate crosses a projection.
    /// </summary>
    [Theory]
    [InlineData("EPSG:3879", 25_496_000, 6_673_000, 1)]
    [InlineData("EPSG:2263", 990_000, 200_000, 3937.0 / 1200)]
    [InlineData("EPSG:3031", 100_000, -1_500_000, 1)]
    [InlineData("EPSG:3413", -1_500, 3_000, 1)]
    [InlineData("EPSG:32760", 818_000, 8_119_000, 1)]
    public void Northing_first_feet_polar_and_across_the_antimeridian(
        string crs,
        double east,
        double north,
        double unitsPerMetre
    )
    {
        var move = AffineTransform
            .Translation(new(-400_000, -5_400_000))
            .Then(AffineTransform.Scaling(unitsPerMetre))
            .Then(AffineTransform.Translation(new(east, north)));
        var mover = new NetTopologySuite.Geometries.Utilities.AffineTransformation(
            move.A,
            move.B,
            move.C,
            move.D,
            move.E,
            move.F
        );
        using (var original = VectorData.Open(map))
        {
            VectorWriter.Write(
                At("moved.gpkg"),
                [
                    .. original.Layers.Select(layer => new Layer(
                        layer.Name,
                        Crs.Parse(crs),
                        [
                            .. layer
                                .Read()
                                .Select(feature => feature with { Geometry = mover.Transform(feature.Geometry) }),
                        ]
                    )),
                ]
            );
        }

        Peer("ogr2ogr", "-t_srs", "EPSG:4326", "degrees.gpkg", "moved.gpkg");
        string image = WriteRaster(
            "a.tif",
            [pixels],
            new()
            {
                Georeferencing = new() { GeoTransform = stated.GeoTransform!.Then(move), Crs = Crs.Parse(crs) },
            }
        );

        Assert.All(["moved.gpkg", "degrees.gpkg"], reference =>
        {
            Run(
                "register",
                new
                {
                    Input = image,
                    Reference = At(reference),
                    Output = At($"{reference}.tif"),
                    Registration = At($"{reference}.json"),
                }
            );

            var (found, truth) = (
                RegistrationFile.Read(At($"{reference}.json")),
                RegistrationFile.Read($"{scene}/truth.json")
            );
            var back = found
                .Transform.Then(found.FrameTo(Crs.Parse(crs)))
                .Then(move.Inverse())
                .Then(truth.Transform.Inverse());
            using var output = Raster.Open(At($"{reference}.tif"));
            Assert.InRange(
                ErrorSummary.Of(truth.Footprint().Grid(5).Select(pixel => (back.Apply(pixel) - pixel).Length)).Rms,
                0,
                0.3
            );
            Assert.InRange(output.Width, Side, 1.5 * Side);
        });
    }

    [Theory]
    [InlineData("map.kml")]
    [InlineData("map.dxf")]
    [InlineData("map.geojson")]
    [InlineData("map.shp.zip")]
    public void Maps_in_other_formats(string name)
    {
        string all = string.Join(
            " union all ",
            "forest built_up water road"
                .Split(' ')
                .Select(layer => $"select geom, class{(name == "map.dxf" ? " as Layer" : "")} from {layer}")
        );
        Peer("ogr2ogr", [name, map, .. name is "map.dxf" or "map.geojson" ? new[] { "-sql", all } : []]);

        Assert.InRange(
            Error(
                Match($"{scene}/sar.tif", At(name), new { ReferenceCrs = name == "map.dxf" ? "EPSG:32632" : null }),
                scene
            ),
            0,
            0.3
        );
    }

    private string Write(Func<int, int, float> value, Band band, PixelType type = PixelType.Float32) =>
        WriteRaster(
            "a.tif",
            [Plane.Generate(Side, Side, value)],
            new()
            {
                Type = type,
                Bands = [band],
                Georeferencing = stated,
            }
        );

    private void AssertFound(string image, double pixelsOff)
    {
        var found = Match(image, map);

        Assert.InRange(Error(found, scene), 0, pixelsOff);
        Assert.DoesNotContain(found.Stages, stage => stage.Name.Contains("whole reference"));
    }
}
