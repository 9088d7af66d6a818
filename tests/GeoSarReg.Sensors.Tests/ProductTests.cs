using System.IO.Compression;

namespace GeoSarReg.Sensors.Tests;

/// <summary>What holds for a product of every format.</summary>
public class ProductTests : SensorWorkspace
{
    public static TheoryData<string> Samples =>
        [
            "sicd RGAZIM left",
            "sicd RGAZIM right",
            "sicd RGAZCOMP right",
            "sicd RGZERO left",
            "sicd RGZERO right",
            "sicd XRGYCR left",
            "sicd XCTYAT right",
            "sicd amplitude-and-phase",
            "sicd segments",
            "capella stripmap",
            "capella spotlight",
            "iceye tiff",
            "iceye xml",
            "iceye hdf5",
            "terrasar-x ssc",
            "terrasar-x mgd",
            "radarsat-2 slc",
            "radarsat-2 sgf",
            "rcm slc",
            "rcm grd",
            "nisar floats",
            "nisar halves",
            "envisat ims",
            "envisat imp",
            "gamma slc",
            "gamma grd",
        ];

    [Theory]
    [MemberData(nameof(Samples))]
    public void Locate_finds_the_ground_in_the_image_and_just_beyond_it(string name)
    {
        var sample = Write(name);
        Point2[] pixels = [.. Sample.Lattice(), new(-1, -30), new(Sample.Width + 1, Sample.Height + 30)];
        double metres = sample.Format == "Envisat" ? 0.1 : 0.005;

        Assert.InRange(LocateError(sample.Input, pixels, sample.Shown), 0, metres);
        Assert.InRange(InverseError(sample.Input, pixels, sample.Shown), 0, 0.02);
    }

    [Theory]
    [MemberData(nameof(Samples))]
    public void Calibrate_applies_the_vendors_factor_or_says_that_it_knows_none(string name)
    {
        var sample = Write(name);
        if (sample.Radiometry == Radiometry.None)
        {
            Assert.StartsWith(
                $"{sample.Format}: '{sample.Input}' has no calibration",
                Problem("calibrate", new { sample.Input, Output = At("out.tif") })
            );
            return;
        }

        Run(
            "calibrate",
            new
            {
                sample.Input,
                Output = At("out.tif"),
                sample.Radiometry,
            }
        );

        var found = Assert.Single(ReadPlanes(At("out.tif")));
        Assert.All(found.Bounds.Tiles(1, 1), at =>
            Assert.Equal(1, found[at.X, at.Y] / Math.Pow(Sample.Amplitude(at.X, at.Y), 2) / Sample.Factor, 1e-5)
        );
    }

    [Theory]
    [MemberData(nameof(Samples))]
    public void The_geometry_survives_despeckle_and_multilook(string name)
    {
        var sample = Write(name);

        Run(
            "despeckle",
            new
            {
                sample.Input,
                Output = At("smooth.tif"),
                Looks = 1,
                Radius = 1,
            }
        );
        Run(
            "multilook",
            new
            {
                Input = At("smooth.tif"),
                Output = At("looked.tif"),
                RangeLooks = 2,
                AzimuthLooks = 4,
            }
        );

        Point2[] pixels = [new(1, 1), new(20, 9)];
        Assert.InRange(
            LocateError(At("looked.tif"), pixels, pixel => sample.Shown(new(2 * pixel.X, 4 * pixel.Y))),
            0,
            0.1
        );
    }

    [Theory]
    [MemberData(nameof(Samples))]
    public void Terrain_correct_puts_a_pixel_on_its_ground(string name)
    {
        var sample = Write(name);
        var (place, height) = Pass.Geodetic(sample.Shown(new(30.5, 12.5)));
        var grid = new Georeferencing
        {
            GeoTransform = new(1e-3, 0, place.X - 0.02, 0, -1e-3, place.Y + 0.02),
            Crs = Crs.Wgs84,
        };
        string dem = WriteRaster("dem.tif", [Plane.Filled(40, 40, (float)height)], new() { Georeferencing = grid });

        // On a grid as fine as the pixels, no low-pass filter bends the ramp of their values.
        double resolution = new Point2[] { new(31.5, 12.5), new(30.5, 13.5) }.Min(pixel =>
            (sample.Shown(pixel) - sample.Shown(new(30.5, 12.5))).Length
        );

        var results = Run(
            "terrain-correct",
            new
            {
                sample.Input,
                dem,
                resolution,
                DemHeights = "ellipsoid",
                Radiometry = "none",
                Output = At("out.tif"),
            }
        );

        // A complex or an intensity image comes out as intensity. One column is 5 in amplitude.
        double value = ValueAt(At("out.tif"), place);
        Assert.Equal(Sample.Amplitude(30, 12), value > 1000 ? Math.Sqrt(value) : value, 0.5);
        Assert.Equal("", Warnings(results));
    }

    [Theory]
    [InlineData("iceye tiff")]
    [InlineData("radarsat-2 sgf")]
    [InlineData("gamma grd")]
    public void Without_a_dem_the_mean_height_places_it_and_its_cost_is_told(string name)
    {
        var sample = Write(name);
        var place = Pass.Geodetic(sample.Shown(new(30.5, 12.5))).LonLat;

        foreach (string tool in new[] { "geocode", "terrain-correct" })
        {
            var results = Redo(
                tool,
                new
                {
                    sample.Input,
                    Output = At("out.tif"),
                    Radiometry = tool == "geocode" ? null : "none",
                }
            );

            Assert.Equal(
                Sample.Amplitude(30, 12),
                Math.Pow(ValueAt(At("out.tif"), place), sample.Format == "GAMMA" ? 0.5 : 1),
                0.8
            );
            Assert.Matches(
                @"mean height, 300 m above .* 100 m higher or lower lies 1\d\d m \(\d+ px\) off",
                Warnings(results)
            );
        }
    }

    [Theory]
    [InlineData("sicd RGAZIM left")]
    [InlineData("iceye tiff")]
    public void One_radiometry_gives_the_others_by_the_incidence_angle(string name)
    {
        var sample = Write(name);
        var (ground, time) = (sample.Shown(new(0.5, 0.5)), sample.Format == "SICD" ? 4 : 0);
        var normal = (Pass.Position(time) - ground).Cross(Pass.Velocity(time)).Unit();
        double sine = Math.Abs(normal.Dot(Ellipsoid.Place(ground).Up));

        var (beta, sigma, gamma) = (Calibrated("beta0"), Calibrated("sigma0"), Calibrated("gamma0"));

        Assert.Equal(sine, sigma / beta, 1e-4);
        Assert.Equal(Math.Sqrt(1 - sine * sine), sigma / gamma, 1e-4);

        double Calibrated(string radiometry)
        {
            Redo(
                "calibrate",
                new
                {
                    sample.Input,
                    radiometry,
                    Output = At("out.tif"),
                }
            );
            return ReadPlanes(At("out.tif"))[0][0, 0];
        }
    }

    [Theory]
    [InlineData("sicd RGZERO left")]
    [InlineData("capella stripmap")]
    [InlineData("iceye xml")]
    [InlineData("iceye hdf5")]
    [InlineData("terrasar-x ssc")]
    [InlineData("rcm grd")]
    [InlineData("nisar floats")]
    [InlineData("envisat imp")]
    public void Its_folder_and_its_zip_are_the_same_product(string name)
    {
        var sample = Write(name);
        ZipFile.CreateFromDirectory(
            At("l'été 雷达"),
            At("product.zip"),
            CompressionLevel.Fastest,
            includeBaseDirectory: true
        );

        float[][] results =
        [
            .. new[] { sample.Input, At("l'été 雷达"), At("product.zip") }.Select(input =>
            {
                Redo("multilook", new { input, Output = At("out.tif") });
                return ReadPlanes(At("out.tif"))[0].Values.ToArray();
            }),
        ];

        Assert.All(results, result => Assert.Equal(results[0], result));
    }

    [Theory]
    [InlineData("envisat ims")]
    [InlineData("envisat imp")]
    public void Envisat_pixels_are_those_that_gdal_reads(string name)
    {
        var sample = Write(name);
        Peer("gdal_translate", "-q", sample.Input, "copy.tif");

        Run("multilook", new { sample.Input, Output = At("ours.tif") });
        Run("multilook", new { Input = At("copy.tif"), Output = At("theirs.tif") });

        Assert.Equal(ReadPlanes(At("theirs.tif"))[0].Values.ToArray(), ReadPlanes(At("ours.tif"))[0].Values.ToArray());
    }

    [Fact]
    public void A_products_files_are_never_overwritten()
    {
        var sample = Write("rcm grd");

        var arguments = new { sample.Input, Output = sample.Image };

        Assert.Contains("never overwritten", Problem("despeckle", arguments));
        Assert.Contains("never overwritten", Problem("terrain-correct", arguments));
    }

    [Fact]
    public void A_cut_of_a_vendors_tiff_is_not_taken_for_the_whole()
    {
        var sample = Write("iceye tiff");
        Peer("gdal_translate", "-q", "-srcwin", "10", "10", "20", "20", sample.Input, "cut.tif");

        Assert.Contains(
            "has no sensor model",
            Problem("terrain-correct", new { Input = At("cut.tif"), Output = At("out.tif") })
        );
    }

    [Fact]
    public void Rpcs_that_fit_the_tie_points_replace_a_noisy_orbit()
    {
        var (sound, rpc) = RadarsatWithRpc();
        var noisy = RadarsatSample.Write(At("noisy"), new(), isRcm: true, isComplex: false, speedError: 0.3, rpc);

        Assert.Contains("the RPCs of", Said(noisy));
        Assert.InRange(LocateError(noisy.Input, Sample.Lattice(), sound.Shown), 0, 0.01);
    }

    [Fact]
    public void Rpcs_that_miss_the_tie_points_are_set_aside()
    {
        var (sound, rpc) = RadarsatWithRpc();
        var wrong = RadarsatSample.Write(
            At("wrong"),
            new(),
            isRcm: true,
            isComplex: false,
            rpc: rpc.Moved(new(1, 1), new(20, 0))
        );

        Assert.Contains("the orbit of", Said(wrong));
        Assert.InRange(LocateError(wrong.Input, Sample.Lattice(), sound.Shown), 0, 0.01);
    }

    [Fact]
    public void An_orbit_that_misses_the_tie_points_is_warned_of_and_then_refused()
    {
        var noisy = RadarsatSample.Write(At("noisy"), new(), isRcm: true, isComplex: false, speedError: 0.5);
        var wrong = RadarsatSample.Write(At("wrong"), new(), isRcm: true, isComplex: false, speedError: 50);

        Assert.Contains("from its own tie points", Said(noisy));
        Assert.Contains(
            "contradicts its own tie points",
            Problem("despeckle", new { wrong.Input, Output = At("out.tif") })
        );
    }

    private Sample Write(string name) => Sample.Write(name, Directory.CreateDirectory(At("l'été 雷达")).FullName);

    private (Sample Sample, Rpc Rpc) RadarsatWithRpc()
    {
        var sample = Write("rcm grd");
        Run("calibrate", new { sample.Input, Output = At("sound.tif") });
        using var raster = Raster.Open(At("sound.tif"));
        return (
            sample,
            RpcFit.Of(SensorGeometry.Of(raster).Model, new(0, 0, Sample.Width, Sample.Height), 200, 400).Rpc
        );
    }

    private string Said(Sample sample)
    {
        List<string> messages = [];
        Redo("calibrate", new { sample.Input, Output = At("out.tif") }, (_, message) => messages.Add(message));
        return string.Join('\n', messages);
    }
}
