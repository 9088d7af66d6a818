using System.Text.Json.Nodes;

namespace GeoSarReg.Sdk.Tests;

public class DoubtfulValueTests : BandWorkspace
{
    [Theory]
    [InlineData("multilook --range-looks 4")]
    [InlineData("despeckle --filter boxcar")]
    [InlineData("ground-range --height 10000 --near-range 12700 --range-spacing 6.5 --azimuth-spacing 10")]
    public void A_mask_by_itself_keeps_its_codes(string line)
    {
        Write("layover_shadow_mask=codes");

        Assert.Equal([0, 2, 5], Values(Output(line)[0]).Where(float.IsFinite).Distinct().Order());
    }

    [Theory]
    [InlineData("codes", "multilook", "looks like a mask")]
    [InlineData("power", "multilook --scale db", "suits intensity")]
    public void Unlikely_values_are_warned_of(string band, string line, string warning)
    {
        Write(band);
        Output(line, out var results);

        Assert.Contains(warning, OnlyWarning(results));
    }

    [Fact]
    public void Decibels_with_an_undeclared_factor_are_not_averaged_in_silence()
    {
        Write([Of(Decibels, value => 100 * value)], PixelType.Int16);
        Output("geocode --resolution 40 --resampling average", out var results);

        Assert.Contains("-a_scale 0.01", OnlyWarning(results));
    }

    [Theory]
    [InlineData(-99)]
    [InlineData(-32768)]
    public void An_undeclared_no_data_value_is_named_and_the_advice_works(int floor)
    {
        Write([Drawn((x, y) => x < 10 ? floor : Decibels[x, y])]);
        Output("geocode", out var results);
        var followed = Output($"geocode --nodata {floor}", out var then)[0];

        Assert.EndsWith($"--nodata {floor}", OnlyWarning(results));
        Assert.Equal(10 * Side, Values(followed).Count(float.IsNaN));
        Assert.Empty(then["warnings"]!.AsArray());
    }

    [Fact]
    public void One_part_of_a_complex_signal_is_no_decibels()
    {
        Write("i_VV=i q_VV=q");

        Assert.Contains("decibels never", Error("multilook --band i_VV"));
    }

    [Fact]
    public void A_tool_without_the_advised_option_names_another_way()
    {
        Write("Sigma0_VV_db=squared");

        Assert.Contains("-mo SAR_SCALE", Error("geocode"));
        Assert.EndsWith("correct --scale", Error("multilook"));
    }

    [Fact]
    public void A_seam_of_zeros_in_decibels_is_fill_and_a_lone_zero_is_not()
    {
        Write([Drawn((x, y) => x == 40 || y == 70 || (x, y) == (10, 10) ? 0 : Decibels[x, y])]);
        var copied = Output("geocode --resampling nearest")[0];

        Assert.Equal(2 * Side - 1, Values(copied).Count(float.IsNaN));
        Assert.Equal(0, copied[10, 10]);
    }

    private static string OnlyWarning(JsonObject results) => (string)Assert.Single(results["warnings"]!.AsArray())!;
}
