using System.IO.Compression;

namespace GeoSarReg.Radar.Tests;

public class CalibrateToolTests : SceneWorkspace
{
    private static readonly GrdScene Scene = new(90, 60) { Polarisations = ["VH", "VV"] };

    [Theory]
    [InlineData("beta0", false, "003.40")]
    [InlineData("sigma0", false, "003.40")]
    [InlineData("gamma0", true, "003.40")]
    [InlineData("sigma0", true, "002.70")]
    [InlineData("sigma0", true, "002.43")]
    public void Each_pixel_is_its_power_less_the_noise_over_the_squared_gain(
        string radiometry,
        bool removeNoise,
        string processor
    )
    {
        var scene = Scene with { Processor = processor };
        Run(
            "calibrate",
            new
            {
                Input = WriteProduct(scene, (x, y) => 2 * (100 + x + y)),
                Output = At("out.tif"),
                radiometry,
                removeNoise,
            }
        );

        var planes = ReadPlanes(At("out.tif"));
        Assert.Equal("VV VH", string.Join(' ', LayoutOf(At("out.tif")).Bands.Select(band => band.Description)));
        Assert.All(Cells(planes[0]), at =>
        {
            double gain = radiometry == "beta0"
                    ? GrdScene.Beta
                    : GrdScene.Sigma(at.X, at.Y) * (radiometry == "gamma0" ? 0.9 : 1),
                noise = removeNoise ? scene.Noise(at.X, at.Y) : 0;
            Assert.Equal((Math.Pow(100 + at.X + at.Y, 2) - noise) / (gain * gain), planes[0][at.X, at.Y], 1e-6);
            Assert.Equal((Math.Pow(2 * (100 + at.X + at.Y), 2) - noise) / (gain * gain), planes[1][at.X, at.Y], 1e-5);
        });
    }

    [Fact]
    public void Decibels_keep_what_is_under_the_noise_and_zeros_are_no_data()
    {
        Run(
            "calibrate",
            new
            {
                Input = WriteProduct(Scene, (x, _) => x < 3 ? 0
                    : x < 6 ? 10
                    : 940),
                Output = At("out.tif"),
                Radiometry = "beta0",
                Db = true,
                RemoveNoise = true,
                Polarisation = "vh",
            }
        );

        var plane = Assert.Single(ReadPlanes(At("out.tif")));
        Assert.Equal(
            [float.NaN, -50, 6],
            new[] { plane[2, 9], plane[5, 9], plane[6, 9] }.Select(value => MathF.Round(value, 1))
        );
        Assert.Equal("db", LayoutOf(At("out.tif")).Metadata[Backscatter.ScaleKey]);
    }

    [Theory]
    [InlineData("002.70", false, true)]
    [InlineData("002.70", true, false)]
    [InlineData("003.40", false, false)]
    public void The_rim_of_an_old_product_is_masked_and_dark_water_is_not(
        string processor,
        bool keepBorder,
        bool masked
    )
    {
        // The sea on the right is at the noise floor, and a lake is darker than the rim. One spike lies in the rim.
        static bool IsRim(int x, int y) => x < 20 + y / 30 || x >= 580 || y < 7 || y >= 290;
        var sea = Speckled.Image(600, 300, 5);
        string input = WriteProduct(new(600, 300) { Processor = processor }, (x, y) => (x, y) == (5, 50) ? 90
            : IsRim(x, y) ? 1 + x * y % 20
            : x > 400 ? MathF.Sqrt(1500 * sea[x, y])
            : x / 50 == 3 && y / 50 == 2 ? 8
            : 150);
        Run(
            "calibrate",
            new
            {
                input,
                Output = At("out.tif"),
                keepBorder,
            }
        );

        var plane = ReadPlanes(At("out.tif"))[0];
        Assert.DoesNotContain(Cells(plane), at => IsRim(at.X, at.Y) && float.IsNaN(plane[at.X, at.Y]) != masked);
        Assert.DoesNotContain(Cells(plane), at =>
            float.IsNaN(plane[at.X, at.Y])
            && !IsRim(at.X, at.Y)
            && (at.X <= 400 || (at.X < 565 && at.Y is > 22 and < 275))
        );
    }

    [Fact]
    public void A_folder_its_manifest_its_parent_and_its_zip_are_the_same_product()
    {
        string folder = WriteProduct(Scene, (x, y) => 50 + x * y, "down load/é.SAFE");
        ZipFile.CreateFromDirectory(folder, At("scene.zip"), CompressionLevel.Fastest, includeBaseDirectory: true);

        float[][] results =
        [
            .. new[]
            {
                folder,
                folder + "/",
                Path.Combine(folder, "manifest.safe"),
                At("down load"),
                At("scene.zip"),
            }.Select(
                (input, i) =>
                {
                    Run("calibrate", new { input, Output = At($"{i}.tif") });
                    return ReadPlanes(At($"{i}.tif"))[1].Values.ToArray();
                }
            ),
        ];

        Assert.All(results, result => Assert.Equal(results[0], result));
        Assert.Equal(Math.Pow(50 / GrdScene.Sigma(0, 0), 2), results[0][0], 1e-7);
    }

    [Fact]
    public void A_missing_polarisation_is_named_and_left_out_unless_it_is_asked_for()
    {
        string input = WriteProduct(Scene, (_, _) => 100);
        File.Delete(At("scene.SAFE/measurement/s1a-iw-grd-vh-001.tiff"));

        Assert.Contains(
            "VH measurement file 'measurement/s1a-iw-grd-vh-001.tiff'",
            Warnings(Run("calibrate", new { input, Output = At("out.tif") }))
        );
        Assert.Single(ReadPlanes(At("out.tif")));
        Assert.Contains(
            "s1a-iw-grd-vh-001.tiff",
            Problem(
                "calibrate",
                new
                {
                    input,
                    Output = At("vh.tif"),
                    Polarisation = "VV,VH",
                }
            )
        );
        Assert.Contains(
            "has no HH; choose from VV, VH",
            Problem(
                "calibrate",
                new
                {
                    input,
                    Output = At("hh.tif"),
                    Polarisation = "HH",
                }
            )
        );
    }

    [Fact]
    public void The_products_own_files_are_never_overwritten()
    {
        string input = WriteProduct(Scene, (_, _) => 100),
            measurement = At("scene.SAFE/measurement/s1a-iw-grd-vh-001.tiff");

        Assert.Contains(
            "never overwritten",
            Assert
                .Throws<InputException>(() =>
                    Checkout.Host.Run("calibrate", new { input, Output = measurement }, new() { Overwrite = true })
                )
                .Message
        );
        Assert.Equal(100, ReadPlanes(measurement)[0][0, 0]);
    }

    [Theory]
    [InlineData("window", "80,0,20,20", "reaches outside")]
    [InlineData("window", "1,2,3", "--window must be")]
    [InlineData("extent", "100,10,101,11", "--extent misses")]
    [InlineData("extent", "3,2,1,0", "--extent must be")]
    [InlineData("radiometry", "flattened", "one of beta0, sigma0, gamma0")]
    public void A_bad_option_is_named(string name, string value, string expected) =>
        Assert.Contains(
            expected,
            Problem(
                "calibrate",
                new Dictionary<string, object>
                {
                    ["input"] = WriteProduct(Scene, (_, _) => 1),
                    ["output"] = At("out.tif"),
                    [name] = value,
                }
            )
        );
}
