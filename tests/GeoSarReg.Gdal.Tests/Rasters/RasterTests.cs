namespace GeoSarReg.Gdal.Tests;

public class RasterTests : Workspace
{
    private static readonly Georeferencing Turned = new()
    {
        GeoTransform = new(8, 6, 500_000, -6, 8, 5_000_000),
        Crs = Crs.Parse("EPSG:32632"),
    };

    public static TheoryData<PixelType> Types => [.. Enum.GetValues<PixelType>()];

    [Theory]
    [MemberData(nameof(Types))]
    public void Every_type_keeps_its_values_and_gaps_with_or_without_a_no_data_value(PixelType type)
    {
        foreach (double? noData in new double?[] { null, 255 })
        {
            var layout = new RasterLayout
            {
                Type = type,
                Bands = [new() { NoData = noData }, new() { NoData = noData }],
            };
            Plane[] planes = [.. Enumerable.Range(0, layout.PlaneCount).Select(Pattern)];
            RasterWriter.Write(
                At($"{noData}.tif"),
                new(new MemoryImage(planes), layout),
                new(),
                new() { TileSize = noData is null ? 100 : 256 }
            );

            using var raster = Raster.Open(At($"{noData}.tif"));

            Assert.Equal(type, raster.Layout.Type);
            foreach (var window in new Window[] { raster.Pixels.Bounds, new(-3, 250, 320, 30), new(400, 0, 2, 2) })
            {
                Assert.All(raster.Pixels.Read(window), (plane, i) => AssertSame(planes[i].Crop(window), plane));
            }
        }
    }

    [Theory]
    [InlineData(PixelType.Byte, 0.0, new[] { 0.2f, -4, 1.5f, 300 }, new[] { 1f, 1, 2, 255 })]
    [InlineData(PixelType.Int16, -9999.0, new[] { -9999f, -2.6f, 1e6f, 0 }, new[] { -9998f, -3, 32767, 0 })]
    [InlineData(
        PixelType.Int32,
        null,
        new[] { 8_388_609f, 16_777_215, 0.49999997f },
        new[] { 8_388_609f, 16_777_215, 0 }
    )]
    [InlineData(PixelType.UInt32, -9999.0, new[] { float.NaN, 0 }, new[] { float.NaN, 0 })]
    [InlineData(PixelType.Int32, 0.5, new[] { float.NaN, 1 }, new[] { float.NaN, 1 })]
    [InlineData(
        PixelType.Float32,
        -3.4e38,
        new[] { float.MinValue, float.PositiveInfinity, 0 },
        new[] { float.NaN, float.NaN, 0 }
    )]
    public void Values_are_rounded_and_clamped_and_never_confused_with_gaps(
        PixelType type,
        double? noData,
        float[] written,
        float[] read
    ) =>
        Assert.Equal(
            read,
            ReadPlanes(
                WriteRaster(
                    "a.tif",
                    [new(written.Length, 1, written)],
                    new() { Type = type, Bands = [new() { NoData = noData }] }
                )
            )[0]
                .Values.ToArray()
        );

    [Theory]
    [InlineData("strips.tif", "")]
    [InlineData("lzw.tif", "-co COMPRESS=LZW -co BIGTIFF=YES")]
    [InlineData("point.tif", "-mo AREA_OR_POINT=Point")]
    [InlineData("tiff.jpg", "-of GTiff")]
    [InlineData("-l'été 雷达.tif", "-ot Float64")]
    [InlineData("alpha.tif", "-b 1 -b mask -a_nodata none -co ALPHA=YES")]
    [InlineData("mask.tif", "-mask mask -a_nodata none")]
    [InlineData("world.png", "-co WORLDFILE=YES")]
    [InlineData("view.vrt", "")]
    public void Other_forms_of_a_file_read_the_same(string name, string options)
    {
        WriteRaster(
            "a.tif",
            [Pattern(0)],
            new()
            {
                Type = PixelType.Byte,
                Bands = [new() { NoData = 255 }],
                Georeferencing = Turned,
            }
        );
        Peer("gdal_translate", [.. options.Split(' ', StringSplitOptions.RemoveEmptyEntries), "a.tif", At(name)]);

        using var raster = Raster.Open(At(name));

        AssertSame(
            Pattern(0),
            Assert.Single(
                new TileScheduler { TileSize = 64, Threads = 3 }
                    .Load(raster.Pixels, "")
                    .Planes
            )
        );
        Assert.Equal(Turned.GeoTransform, raster.Layout.Georeferencing.GeoTransform);
        Assert.True(Turned.Crs!.IsSameAs(raster.Layout.Georeferencing.Crs!));
    }

    [Fact]
    public void Signed_bytes_keep_their_sign()
    {
        File.WriteAllBytes(At("a.bil"), [0xF6, 0x80, 5, 0xFF]);
        WriteText("a.hdr", "NROWS 1\nNCOLS 4\nNBITS 8\nPIXELTYPE SIGNEDINT\nNODATA -128\n");

        using var raster = Raster.Open(At("a.bil"));
        RasterWriter.Write(At("b.tif"), raster, new(), new());

        Assert.Equal([-10, float.NaN, 5, -1], ReadPlanes(At("b.tif"))[0].Values.ToArray());
    }

    [Fact]
    public void Scale_and_offset_are_applied_and_undone()
    {
        var band = new Band
        {
            Scale = 0.5,
            Offset = -30,
            Unit = "dB",
            Description = "σ⁰",
        };
        using var raster = Raster.Open(
            WriteRaster("a.tif", [new(1, 1, [-12.5f])], new() { Type = PixelType.UInt16, Bands = [band] })
        );

        Assert.Equal("35", Peer("gdallocationinfo", "-valonly", "a.tif", "0", "0").Trim());
        Assert.Equal(-12.5f, raster.Pixels.Read(raster.Pixels.Bounds)[0][0, 0]);
        Assert.Equal(band, raster.Layout.Bands[0] with { Metadata = band.Metadata });
    }

    [Fact]
    public void Control_points_are_kept_and_leave_no_stale_geotransform()
    {
        var points = new Georeferencing
        {
            Crs = Crs.Wgs84,
            ControlPoints =
            [
                new(new(0.5, 1), new(9, 48), 120),
                new(new(9, 1), new(9.5, 48)),
                new(new(1, 7), new(9, 47.5)),
            ],
        };
        WriteRaster("a.tif", [Pattern(0)], new() { Georeferencing = points });
        RasterWriter.WriteVrt(
            At("b.vrt"),
            WriteRaster("b.tif", [Pattern(0)], new() { Georeferencing = Turned }),
            points
        );

        Assert.All(["a.tif", "b.vrt"], name =>
        {
            using var raster = Raster.Open(At(name));
            Assert.Equal(points.ControlPoints, raster.Layout.Georeferencing.ControlPoints);
            Assert.True(raster.Layout.Georeferencing is { GeoTransform: null, Crs.IsGeographic: true });
        });
    }

    [Fact]
    public void A_zip_with_one_raster_opens_and_a_container_of_several_names_them()
    {
        Directory.CreateDirectory(At("in"));
        WriteRaster("in/a.tif", [Pattern(0)]);
        System.IO.Compression.ZipFile.CreateFromDirectory(At("in"), At("a.zip"));
        Peer(
            "gdal_translate",
            "-of",
            "netCDF",
            WriteRaster("two.tif", [Pattern(0), Pattern(1)], new() { Bands = [new(), new()] }),
            "two.nc"
        );

        AssertSame(Pattern(0), ReadPlanes(At("a.zip"))[0]);
        Assert.Contains(
            "holds 2 rasters; name one",
            Assert.Throws<GdalException>(() => Raster.Open(At("two.nc"))).Message
        );
    }

    /// <summary>More than one block, with true zeros, and a gap that begins only in the last one.</summary>
    private static Plane Pattern(int phase) =>
        Plane.Generate(300, 270, (x, y) => x > 280 && y > 260 ? float.NaN : (x + 3 * y + 50 * phase) % 200);

    private static void AssertSame(Plane expected, Plane actual) => Assert.Equal(expected.Values, actual.Values);
}
