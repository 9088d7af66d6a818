namespace GeoSarReg.Sdk.Tests;

public class FillTests : BandWorkspace
{
    private const string Copy = "geocode --resampling nearest";

    [Theory]
    [InlineData("db", PixelType.Float32)]
    [InlineData("db", PixelType.Float32, true)]
    [InlineData("power", PixelType.Float32)]
    [InlineData("amplitude", PixelType.UInt16)]
    [InlineData("amplitude", PixelType.Byte)]
    public void Zeros_at_the_border_and_inside_are_no_data_in_every_output(
        string kind,
        PixelType type,
        bool isNegative = false
    )
    {
        string[] lines = [Copy, "geocode --resolution 13", "despeckle", "multilook"];
        Write([Filled(Kind(kind), float.NaN)], type);
        float[][] expected = [.. lines.Select(line => Values(Output(line)[0]))];
        File.Delete(At("in.tif"));
        Write([Filled(Kind(kind), isNegative ? float.NegativeZero : 0)], type);

        Assert.Equal(expected, lines.Select(line => Values(Output(line)[0])));
    }

    [Fact]
    public void Fill_that_the_sample_misses_is_found_in_any_tile()
    {
        var speckle = Speckled.Image(1200, 20, 4);
        Write([Plane.Generate(1200, 20, (x, y) => x is >= 510 and < 513 && y is >= 5 and < 8 ? 0 : speckle[x, y])]);

        Assert.Equal(9, Values(Output(Copy)[0]).Count(float.IsNaN));
    }

    [Fact]
    public void A_complex_pixel_is_fill_where_both_parts_are()
    {
        Write([Filled(Kind("i"), 0), Filled(Kind("q"), 0)], PixelType.CFloat32, [new()]);

        Assert.Equal(Values(Filled(Kind("q"), float.NaN)), Values(Output(Copy)[1]));
    }

    [Theory]
    [InlineData("counts")]
    [InlineData("codes")]
    public void Each_date_of_a_stack_of_whole_numbers_keeps_its_own_ground(string third)
    {
        var date = Kind("counts");
        Write([Filled(date, 0), Drawn((x, y) => x >= Side - 20 ? 0 : date[x, y]), Kind(third)], PixelType.UInt16);
        var copied = Output(Copy);

        Assert.Equal(Values(Filled(date, float.NaN)), Values(copied[0]));
        Assert.Equal(20 * Side, Values(copied[1]).Count(float.IsNaN));
        Assert.Equal(Values(Kind(third)), Values(copied[2]));
    }

    [Fact]
    public void Black_water_stays_where_the_border_goes()
    {
        var amplitude = Kind("amplitude");
        var clipped = Drawn(
            (x, y) =>
                x + y < 40 ? 0
                : IsLake(x, y) ? Math.Max(0, amplitude[x, y] - 95)
                : amplitude[x, y]
        );
        Write([clipped], PixelType.Byte);
        var copied = Output(Copy)[0];

        Assert.Equal(float.NaN, copied[10, 10]);
        Assert.DoesNotContain(float.NaN, Values(copied.Crop(new(30, 30, 60, 60))));
    }

    [Fact]
    public void The_sea_of_a_dem_and_the_zeros_of_a_mask_stay()
    {
        var coast = Of(Kind("heights"), value => Math.Max(0, value - 400));
        Write([coast]);
        Assert.Equal(Values(coast), Values(Output(Copy)[0]));

        Write([Filled(Decibels, 0), Kind("codes")]);
        Assert.Equal(Values(Kind("codes")), Values(Output(Copy)[1]));
        Assert.Equal(Values(Kind("codes")), Values(Output($"{Copy} --nodata 0")[1]));
    }

    [Fact]
    public void Beside_a_declared_value_zeros_are_fill_in_decibels_and_else_warned_of()
    {
        Band[] declared = [new() { NoData = -99 }];
        Write([Filled(Decibels, 0)], bands: declared);
        Assert.DoesNotContain(0, Values(Output(Copy)[0]));

        Write([Filled(Power, 0)], bands: declared);
        Assert.Contains(0, Values(Output(Copy, out var results)[0]));
        Assert.Contains("give --nodata 0", (string)results["warnings"]![0]!);
        Assert.DoesNotContain(0, Values(Output($"{Copy} --nodata 0")[0]));
    }

    [Fact]
    public void Nodata_none_keeps_the_zeros()
    {
        Write([Filled(Power, 0)]);

        Assert.Equal(Values(Filled(Power, 0)), Values(Output($"{Copy} --nodata none")[0]));
        Assert.DoesNotContain(float.NaN, Values(Output("despeckle --nodata none")[0]));
    }

    [Fact]
    public void Nodata_is_the_stored_value_and_an_error_advises_it()
    {
        Write([Filled(Decibels, -32768)]);
        Assert.Contains("give --nodata -32768", Error("despeckle"));
        Assert.Equal(float.NaN, Output("despeckle --nodata -32768")[0][0, 0]);

        Write([Filled(Decibels, -327.68f)], PixelType.Int16, [new() { Scale = 0.01 }]);
        Assert.Equal(
            Values(Filled(Decibels, float.NaN)).Select(float.IsNaN),
            Values(Output($"{Copy} --nodata -32768")[0]).Select(float.IsNaN)
        );
    }

    [Theory]
    [InlineData("-9999", "cannot hold")]
    [InlineData("0,5", "must be a number")]
    public void A_value_that_cannot_be_stored_is_an_error(string value, string message)
    {
        Write([Kind("amplitude")], PixelType.UInt16);

        Assert.Contains(message, Error($"{Copy} --nodata {value}"));
    }

    private static bool IsLake(int x, int y) => double.Hypot(x - 60, y - 60) < 22;

    private static Plane Filled(Plane plane, float fill) =>
        Drawn((x, y) => x + y < 30 || IsLake(x, y) ? fill : plane[x, y]);
}
