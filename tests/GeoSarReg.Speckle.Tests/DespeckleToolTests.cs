namespace GeoSarReg.Speckle.Tests;

public class DespeckleToolTests : Workspace
{
    private static readonly Plane Fields = Speckled.Image(256, 256, 2, reflectivity: (x, y) =>
        0.02f * (1 + (x / 50 + y / 70) % 3 * 4)
    );

    [Theory]
    [InlineData("intensity")]
    [InlineData("amplitude")]
    [InlineData("db")]
    public void Each_scale_is_inferred_filtered_as_intensity_and_recorded(string scale)
    {
        Func<float, float> encode = scale switch
        {
            "db" => value => 10 * MathF.Log10(value),
            "amplitude" => MathF.Sqrt,
            _ => value => value,
        };
        var results = Run(
            "despeckle",
            new
            {
                Input = WriteRaster("in.tif", [Plane.Generate(256, 256, (x, y) => encode(Fields[x, y]))]),
                Output = At("out.tif"),
                Looks = 2,
            }
        );

        using var output = Raster.Open(At("out.tif"));
        Assert.Equal((scale, scale), ((string)results["scale"]!, output.Layout.Metadata[Backscatter.ScaleKey]));
        Assert.Equal(Lee(Fields).Select(encode), Speckled.InTiles(output.Pixels, 512), (a, b) =>
            Math.Abs(a - b) < 1e-4
        );
    }

    [Fact]
    public void Complex_comes_back_as_intensity()
    {
        Plane[] parts =
        [
            .. new Func<float, float>[] { MathF.Cos, MathF.Sin }.Select(part =>
                Plane.Generate(256, 256, (x, y) => MathF.Sqrt(Fields[x, y]) * part(x * y))
            ),
        ];
        var output = Despeckle(new(new MemoryImage(parts), new() { Type = PixelType.CFloat32 }));

        Assert.Equal(
            (PixelType.Float32, "intensity"),
            (output.Layout.Type, output.Layout.Metadata[Backscatter.ScaleKey])
        );
        Assert.Equal(Lee(Fields), Speckled.InTiles(output.Pixels, 512), (a, b) => Math.Abs(a / b - 1) < 1e-4);
    }

    [Fact]
    public void The_option_beats_the_metadata_which_beats_the_values()
    {
        var named = new Raster(new MemoryImage(Fields), new() { Bands = [new() { Description = "Amplitude_VV" }] });
        var recorded = new Raster(
            named.Pixels,
            named.Layout with
            {
                Metadata = new Dictionary<string, string> { [Backscatter.ScaleKey] = "dB" },
            }
        );

        Assert.Equal(
            ["amplitude", "db", "display"],
            [ScaleOf(Despeckle(named)), ScaleOf(Despeckle(recorded)), ScaleOf(Despeckle(recorded, "display"))]
        );

        static string ScaleOf(Raster raster) => raster.Layout.Metadata[Backscatter.ScaleKey];
    }

    [Fact]
    public void Every_band_gets_its_own_looks_and_the_layout_is_kept()
    {
        var layout = new RasterLayout
        {
            Bands = [new() { Description = "VV", NoData = -9999 }, new() { Description = "VH", NoData = -9999 }],
            Georeferencing = new() { GeoTransform = new(10, 0, 5e5, 0, -10, 4e6), Crs = Crs.Parse("EPSG:32631") },
            Metadata = new Dictionary<string, string> { ["ORBIT"] = "7" },
        };
        Plane[] planes =
        [
            .. Enumerable
                .Range(0, 2)
                .Select(band =>
                    Speckled.Image(500, 500, 1 + 4 * band, reflectivity: (x, y) => 1 + (x / 41 + y / 37) % 3 * 5)
                ),
        ];
        var bands = Run("despeckle", new { Input = WriteRaster("in.tif", planes, layout), Output = At("out.tif") })[
            "bands"
        ]!;

        using var output = Raster.Open(At("out.tif"));
        Assert.Equal(1, (double)bands[0]!["looks_before"]!, 0.06);
        Assert.Equal(5, (double)bands[1]!["looks_before"]!, 0.3);
        Assert.InRange((double)bands[1]!["looks_after"]!, 60, 5 * 49 * 1.3);
        Assert.Equal(
            [("VV", -9999), ("VH", -9999.0)],
            output.Layout.Bands.Select(band => (band.Description, band.NoData!.Value))
        );
        Assert.Equal(
            (layout.Georeferencing.GeoTransform, "7"),
            (output.Layout.Georeferencing.GeoTransform, output.Layout.Metadata["ORBIT"])
        );
    }

    [Fact]
    public void An_undeclared_border_of_zeros_is_no_data_and_a_lone_zero_is_not()
    {
        var image = Plane.Generate(256, 256, (x, y) => x < 30 - y / 10 || (x, y) == (100, 100) ? 0 : Fields[x, y]);
        var declared = Plane.Generate(256, 256, (x, y) => x < 30 - y / 10 ? float.NaN : image[x, y]);

        Assert.Equal(Lee(declared), Speckled.InTiles(Despeckle(new(new MemoryImage(image), new())).Pixels, 512));
    }

    [Theory]
    [InlineData("lee", 2, false, null, "give --looks")]
    [InlineData("quegan", 2, false, null, "a band for each date")]
    [InlineData("median", 16, false, null, "--radius 16")]
    [InlineData("lee", 2, true, null, "--structure belongs")]
    [InlineData("boxcar", 2, false, "complex", "not complex")]
    public void What_cannot_be_done_is_refused_with_the_mend(
        string filter,
        int radius,
        bool structure,
        string? scale,
        string message
    )
    {
        string input = WriteRaster("in.tif", [Speckled.Image(9, 9, 1)]);

        Assert.Contains(
            message,
            Assert
                .Throws<InputException>(() =>
                    Run(
                        "despeckle",
                        new
                        {
                            input,
                            Output = At("out.tif"),
                            filter,
                            radius,
                            structure,
                            scale,
                        }
                    )
                )
                .Message
        );
        Assert.Equal(["in.tif"], Contents());
    }

    [Fact]
    public void Multilook_averages_intensities_and_moves_the_georeferencing()
    {
        var amplitude = Speckled.Image(601, 600, 1);
        System.Numerics.Tensors.TensorPrimitives.Sqrt(amplitude.Values, amplitude.Values);
        var output = RasterOutput.InMemory();
        var input = new Raster(
            new MemoryImage(amplitude),
            new() { Georeferencing = new() { GeoTransform = new(10, 0, 500, 0, -10, 900) } }
        );
        var results = Run(
            "multilook",
            new
            {
                input,
                output,
                RangeLooks = 3,
                AzimuthLooks = 2,
            }
        );

        Assert.Equal((201, 300), (output.Value.Width, output.Value.Height));
        Assert.Equal(
            Math.Sqrt(amplitude.Crop(new(3, 2, 3, 2)).Values.ToArray().Average(value => value * value)),
            output.Value.Pixels.Read(new(1, 1, 1, 1))[0][0, 0],
            1e-5
        );
        Assert.Equal(
            [500, 30, 0, 900, 0, -20],
            output.Value.Layout.Georeferencing.GeoTransform!.ToGeoTransform(),
            (a, b) => Math.Abs(a - b) < 1e-9
        );
        Assert.Equal(6, (double)results["looks_after"]!, 0.4);
    }

    private static float[] Lee(Plane image) =>
        Speckled.InTiles(new SpeckleFilter(FilterName.Lee, 3).Apply(new MemoryImage(image), [2]), 512);

    private static Raster Despeckle(Raster input, string? scale = null)
    {
        var output = RasterOutput.InMemory();
        Run(
            "despeckle",
            new
            {
                input,
                output,
                Looks = 2,
                scale,
            }
        );
        return output.Value;
    }
}
