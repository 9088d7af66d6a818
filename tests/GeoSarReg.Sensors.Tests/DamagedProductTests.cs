using System.Text;

namespace GeoSarReg.Sensors.Tests;

public class DamagedProductTests : SensorWorkspace
{
    /// <summary>One sample for each parser.</summary>
    public static TheoryData<string> Parsers =>
        [
            "sicd RGAZIM left",
            "capella stripmap",
            "capella spotlight",
            "iceye tiff",
            "iceye xml",
            "iceye hdf5",
            "terrasar-x mgd",
            "terrasar-x ssc",
            "rcm grd",
            "nisar floats",
            "envisat imp",
            "gamma slc",
        ];

    [Theory]
    [MemberData(nameof(Parsers))]
    public void A_cut_off_product_is_named_with_its_format_in_plain_words(string name)
    {
        var sample = Sample.Write(name, Folder);
        foreach (string file in new[] { sample.Metadata, sample.Image }.Distinct())
        {
            byte[] whole = File.ReadAllBytes(file);
            File.WriteAllBytes(file, whole[..(whole.Length * 2 / 3)]);

            string message = Problem("multilook", new { sample.Input, Output = At("out.tif") });

            Assert.Matches(
                $"^(--input: )?{sample.Format}: '.*{Path.GetFileName(file)}' .*(cut.off|has no <|has an "
                    + "impossible <).*; download the product again$",
                message
            );
            File.WriteAllBytes(file, whole);
        }
    }

    [Theory]
    [InlineData("capella stripmap")]
    [InlineData("iceye xml")]
    [InlineData("terrasar-x ssc")]
    [InlineData("radarsat-2 slc")]
    [InlineData("gamma slc")]
    public void Without_its_pixels_a_product_can_only_be_located(string name)
    {
        var sample = Sample.Write(name, Folder);
        File.Delete(sample.Image);

        Assert.InRange(LocateError(sample.Input, Sample.Lattice(), sample.Shown), 0, 0.01);
        Assert.Matches(
            $"{sample.Format}: .* lacks the .*image file",
            Problem("geocode", new { sample.Input, Output = At("out.tif") })
        );
    }

    [Theory]
    [InlineData("sicd RGAZIM left", "MONOSTATIC", "BISTATIC  ", "is a bistatic collection, which is not read")]
    [InlineData("sicd RGAZIM left", ">RGAZIM<", ">RGAZIX<", "has an impossible <Type>")]
    [InlineData("capella stripmap", "slant_plane", "geotransform", "give its GeoTIFF")]
    [InlineData("capella stripmap", "\"rows\":", "\"rows\":[[", "not well-formed JSON at line 1")]
    [InlineData(
        "iceye xml",
        "<look_side>",
        "<data_orientation>shadows_down</data_orientation><look_side>",
        "turned from its native"
    )]
    [InlineData("terrasar-x ssc", ">SM<", ">SC<", "ScanSAR product of separate bursts")]
    [InlineData("terrasar-x ssc", ">IMAGEDATA<", ">../..<", "not a file inside the product")]
    [InlineData("rcm grd", "../imagery", "../../imagery", "not a file inside the product")]
    [InlineData("rcm grd", ">GRD<", ">GCD<", "already on the map")]
    [InlineData("rcm grd", "<numLines>40", "<numLines>41", "describes one band of 48 × 41 px")]
    [InlineData("envisat imp", "ASA_IMP", "ASA_WVI", "a product of type WVI")]
    [InlineData("gamma slc", "vectors: 6", "vectors: 0", "without state vectors")]
    [InlineData("gamma slc", "deskew: ON", "deskew: OFF", "not in zero-Doppler geometry")]
    public void What_is_unsupported_or_wrong_is_named(string name, string text, string replacement, string expected)
    {
        var sample = Sample.Write(name, Folder);
        string content = Encoding.Latin1.GetString(File.ReadAllBytes(sample.Metadata));
        File.WriteAllBytes(
            sample.Metadata,
            Encoding.Latin1.GetBytes(content.Replace(text, replacement, StringComparison.Ordinal))
        );

        string message = Problem("terrain-correct", new { sample.Input, Output = At("out.tif") });

        Assert.StartsWith($"{sample.Format}: ", message);
        Assert.Contains(expected, message);
    }

    [Fact]
    public void Json_has_limits_on_its_size_and_its_depth()
    {
        var sample = Sample.Write("capella stripmap", Folder);

        File.WriteAllText(sample.Input, new string('[', 100_000));
        Assert.Contains("100 deep", Problem("calibrate", new { sample.Input, Output = At("out.tif") }));

        File.WriteAllText(sample.Input, new string(' ', 33 << 20));
        Assert.Contains("limit of 32 MB", Problem("calibrate", new { sample.Input, Output = At("out.tif") }));
    }

    [Theory]
    [MemberData(nameof(Parsers))]
    public void A_mutated_product_gives_a_result_or_an_input_error(string name)
    {
        var sample = Sample.Write(name, Folder);

        Mutations.Survive(sample.Metadata, 50, () =>
            Run("multilook", new { sample.Input, Output = RasterOutput.InMemory() })
        );
    }

    [Theory]
    [InlineData("terrasar-x mgd", "ANNOTATION/GEOREF.xml")]
    [InlineData("rcm grd", "metadata/calibration/lutBeta_HH.xml")]
    public void A_mutated_side_file_gives_a_result_or_an_input_error(string name, string file)
    {
        var sample = Sample.Write(name, Folder);

        Mutations.Survive(At(file), 50, () => Run("calibrate", new { sample.Input, Output = RasterOutput.InMemory() }));
    }

    [Theory]
    [InlineData("capella spotlight")]
    [InlineData("sicd RGZERO left")]
    public void A_mutated_stored_model_gives_a_result_or_an_input_error(string name)
    {
        Run("multilook", new { Sample.Write(name, Folder).Input, Output = At("looked.tif") });
        using var looked = Raster.Open(At("looked.tif"));
        string stored = WriteText("model.json", looked.Layout.Metadata["SAR_GEOMETRY"]);

        Mutations.Survive(stored, 60, () =>
        {
            var metadata = new Dictionary<string, string>(looked.Layout.Metadata)
            {
                ["SAR_GEOMETRY"] = File.ReadAllText(stored),
            };
            Run(
                "geocode",
                new
                {
                    Input = new Raster(looked.Pixels, looked.Layout with { Metadata = metadata }),
                    Output = RasterOutput.InMemory(),
                }
            );
        });
    }

    [Fact]
    public void A_mutated_annotation_of_bursts_gives_a_result_or_an_input_error()
    {
        string input = BurstSample.Write(Folder);

        Mutations.Survive(Directory.GetFiles(At("annotation")).Single(), 80, () => Run(
                "calibrate",
                new
                {
                    input,
                    Radiometry = "beta0",
                    Output = RasterOutput.InMemory(),
                }
            ));
    }
}
