namespace GeoSarReg.Sdk.Tests;

public class BandMeaningTests : BandWorkspace
{
    [Theory]
    [InlineData("Amplitude_VV=amplitude Intensity_VV=squared", "amplitude intensity")]
    [InlineData("i_IW1_VV=i q_IW1_VV=q Intensity_IW1_VV=squared", "complex complex intensity")]
    [InlineData("Sigma0_VV=power Sigma0_VV_db=db elevation=heights", "intensity db other")]
    [InlineData("Gamma0_VH=power projectedLocalIncidenceAngle=slopes layoverShadowMask=zeros", "intensity angle mask")]
    [InlineData("VV=db angle=ramp", "db angle")]
    [InlineData("VV=power scatteringArea=slopes shadowMask=codes dataMask=ones", "intensity other mask mask")]
    [InlineData("HH=nan HV=zeros VV=db", "empty empty db")]
    [InlineData("VV=db VV/VH=power coh_VV=power Phase_ifg=i", "db other other phase")]
    [InlineData("VV_angle_corrected=db VH_mask_applied=db", "db db")]
    [InlineData("region_a=counts", "amplitude")]
    [InlineData("amplitude squared", "amplitude intensity")]
    [InlineData("i q", "complex complex")]
    [InlineData("ramp db codes nan", "angle db mask empty")]
    [InlineData("power slopes heights ones", "intensity angle other mask")]
    [InlineData("amplitude ramp", "amplitude angle")]
    [InlineData("db power", "db intensity")]
    [InlineData("codes", "mask")]
    [InlineData("heights", "other")]
    public void Bands_are_known_by_their_names_and_without_them(string bands, string taken)
    {
        Write(bands);

        Assert.Equal(taken, Taken());
    }

    [Theory]
    [InlineData("codes ones codes", "display display display")]
    [InlineData("counts counts faint", "display display display")]
    [InlineData("counts counts codes", "display display mask")]
    public void A_colour_of_a_picture_is_no_mask(string kinds, string taken)
    {
        BandColour[] colours = [BandColour.Red, BandColour.Green, BandColour.Blue];
        Write(
            [.. kinds.Split(' ').Select(Kind)],
            PixelType.Byte,
            [.. colours.Select(colour => new Band { Colour = colour })]
        );

        Assert.Equal(taken, Taken());
    }

    [Theory]
    [InlineData(false, "display")]
    [InlineData(true, "mask")]
    public void A_palette_means_classes_unless_it_is_grey(bool isColoured, string taken)
    {
        var levels = Enumerable.Range(0, 256).Select(level => (byte)level);
        Colour[] palette = [.. levels.Select(level => new Colour(isColoured ? default : level, level, level, 255))];
        Write([Kind("counts")], PixelType.Byte, [new() { Palette = palette }]);

        Assert.Equal(taken, Taken());
    }

    [Fact]
    public void A_stack_keeps_each_role_and_scale_whatever_the_files_are_called()
    {
        Write("slopes power");
        Output("despeckle");
        File.Move(At("out.tif"), At("date_1.tif"));
        Run(
            "stack",
            new
            {
                Input = At("date_1.tif"),
                Reference = At("date_1.tif"),
                Folder = At("dates"),
            }
        );

        Assert.Equal("angle intensity", Taken("dates/stack.vrt"));
    }

    [Fact]
    public void Metadata_beats_the_name()
    {
        Write(
            [Power, Decibels, Power],
            bands:
            [
                Item("VV", "BAND_ROLE", "other"),
                Item("", "units", "dB"),
                Item("Intensity", "SAR_SCALE", "amplitude"),
            ]
        );

        Assert.Equal("other db amplitude", Taken());

        static Band Item(string name, string key, string value) =>
            new()
            {
                Description = name,
                Metadata = new Dictionary<string, string> { [key] = value },
            };
    }

    [Fact]
    public void A_band_with_data_that_the_sample_misses_is_not_empty()
    {
        var wide = Speckled.Image(1200, 20, 4);
        Write([wide, Plane.Generate(1200, 20, (x, y) => x is > 200 and < 300 ? wide[x, y] : float.NaN)]);

        Assert.DoesNotContain("empty", Taken());
    }

    [Theory]
    [InlineData("Amplitude_VV=amplitude Intensity_VV=squared", "")]
    [InlineData("Amplitude_VV=amplitude Intensity_VV=squared", " --scale amplitude")]
    [InlineData("amplitude squared", "")]
    public void Each_band_is_averaged_in_its_own_scale_and_records_it(string bands, string option)
    {
        Write(bands);
        var looked = Output($"multilook --range-looks 4{option}");

        double mean = Values(Kind("squared")).Average();
        Assert.Equal(1, Values(looked[0]).Average(value => value * value) / mean, 1e-4);
        Assert.Equal(1, Values(looked[1]).Average() / mean, 1e-4);
        Assert.Equal("amplitude intensity", Taken("out.tif"));
    }

    [Theory]
    [InlineData("i_VV=i q_VV=q")]
    [InlineData("i q")]
    public void Two_parts_become_one_intensity_and_are_not_blended(string bands)
    {
        Write(bands);

        Assert.Equal(1, Values(Assert.Single(Output("multilook"))).Average() / Values(Kind("squared")).Average(), 1e-4);
        Assert.Empty(Values(Output("geocode --resolution 7")[1]).Where(float.IsFinite).Except(Values(Kind("q"))));
    }

    [Fact]
    public void A_filter_copies_the_other_bands_and_they_keep_their_roles()
    {
        Write("slopes power codes");
        var filtered = Output("despeckle");

        Assert.Equal(Values(Kind("slopes")), Values(filtered[0]));
        Assert.Equal(Values(Kind("codes")), Values(filtered[2]));
        Assert.Equal("angle intensity mask", Taken("out.tif"));
    }

    [Theory]
    [InlineData("mask=codes", "")]
    [InlineData("mask=codes", " --resampling cubic")]
    [InlineData("codes", "")]
    [InlineData("db codes", " --resampling average")]
    public void Codes_are_not_blended(string bands, string option)
    {
        Write(bands);

        Assert.Equal(
            [0, 2, 5],
            Values(Output($"geocode --resolution 17{option}")[^1]).Where(float.IsFinite).Distinct().Order()
        );
    }

    [Fact]
    public void What_only_looks_like_codes_is_blended_on_request_with_a_warning()
    {
        Write("codes");

        Assert.Contains(Values(Output("geocode --resolution 40 --resampling average", out var results)[0]), value =>
            value is > 0 and < 2
        );
        Assert.Contains("nearest", (string)results["warnings"]![0]!);
    }

    [Theory]
    [InlineData("Sigma0_VV_db=db", "average")]
    [InlineData("db", "bilinear")]
    public void Decibels_are_averaged_as_power(string band, string resampling)
    {
        Write(band);
        var coarse = Values(Output($"geocode --resolution 40 --resampling {resampling}")[0]);

        Assert.Equal(1, coarse.Average(value => Math.Pow(10, value / 10)) / Values(Power).Average(), 0.005);
    }

    [Fact]
    public void Heights_below_the_sea_are_not_taken_for_decibels()
    {
        var heights = Of(Kind("heights"), value => value / 5 - 100);
        Write([heights]);

        Assert.Equal(
            Values(heights).Average(),
            Values(Output("geocode --resolution 80 --resampling average")[0]).Average(),
            1e-3
        );
    }

    [Theory]
    [InlineData("cubic")]
    [InlineData("lanczos")]
    public void Power_stays_positive_beside_a_bright_target(string resampling)
    {
        var power = Drawn((x, y) => x % 20 == 0 && y % 20 == 0 ? 500 : Power[x, y]);
        Write([power, Of(power, value => 10 * MathF.Log10(value))]);
        var warped = Output($"geocode --resolution 7 --resampling {resampling}");

        Assert.InRange(Values(warped[0]).Where(float.IsFinite).Min(), 0, 1);
        Assert.InRange(Values(warped[1]).Where(float.IsFinite).Min(), Values(Decibels).Min() - 10, 0);
        Assert.Equal(Values(warped[0]).Count(float.IsFinite), Values(warped[1]).Count(float.IsFinite));
    }

    [Fact]
    public void Intensity_with_the_noise_removed_keeps_its_mean()
    {
        var noisy = Speckled.Image(Side, Side, 4, reflectivity: (x, _) => x < 48 ? 0.006f : 0.025f);
        var denoised = Of(noisy, value => value - 0.005f);
        Write([denoised]);

        Assert.Equal(1, Sea(Output("despeckle")[0]) / Sea(denoised), 0.1);

        static double Sea(Plane plane) => Values(plane.Crop(new(0, 0, 40, Side))).Average();
    }

    [Theory]
    [InlineData(100, "multilook --scale db", "-a_scale 0.01")]
    [InlineData(10, "multilook --scale db", "-a_scale 0.1`")]
    [InlineData(100, "multilook", "-a_scale 0.01")]
    [InlineData(1, "multilook --scale amplitude", "--scale db")]
    [InlineData(1, "multilook --scale intensity", "--scale db")]
    public void Impossible_values_are_an_error(int factor, string line, string advice)
    {
        Write([Of(Decibels, value => factor * value)], PixelType.Int16);

        Assert.Contains(advice, Error(line));
    }

    [Theory]
    [InlineData("3", "ramp")]
    [InlineData("sigma0_vh", "power")]
    [InlineData("VH", "power")]
    [InlineData("angle,1", "ramp db")]
    public void Band_chooses_by_number_name_or_word(string band, string kinds)
    {
        Write("Sigma0_VV_db=db Sigma0_VH=power angle=ramp");

        Assert.Equal(
            kinds.Split(' ').Select(Kind).Select(Values),
            Output($"geocode --resampling nearest --band {band}").Select(Values)
        );
    }

    [Theory]
    [InlineData("4")]
    [InlineData("HH")]
    public void A_band_that_is_not_there_is_an_error_that_lists_those_that_are(string band)
    {
        Write("VV=db angle=ramp");

        Assert.EndsWith("choose from 1 VV, 2 angle", Error($"despeckle --band {band}"));
    }

    [Fact]
    public void Filtering_what_is_no_backscatter_is_warned_of()
    {
        Write("VV=db angle=ramp");
        Output("multilook --band angle", out var results);

        Assert.Contains("has no backscatter", (string)results["warnings"]![0]!);
    }

    [Fact]
    public void Info_gives_the_roles_of_a_map()
    {
        string map = WriteText(
            "map.geojson",
            """
            {"type": "FeatureCollection", "features": [{"type": "Feature", "properties": {"highway": "primary"},
              "geometry": {"type": "LineString", "coordinates": [[4, 43], [4.1, 43.1]]}}]}
            """
        );
        var role = Assert.Single(Run("info", new { Input = map })["roles"]!.AsArray())!;

        Assert.Equal(("road", 1), ((string)role["role"]!, (int)role["features"]!));
    }
}
