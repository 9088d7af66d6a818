using System.IO.Compression;

namespace GeoSarReg.Radar.Tests;

public class DamagedInputTests : SceneWorkspace
{
    private const string Manifest = "manifest.safe",
        Annotation = "annotation/s1a-iw-grd-vv-001.xml",
        Measurement = "measurement/s1a-iw-grd-vv-001.tiff";

    private static readonly GrdScene Scene = new(24, 20);

    private readonly string product;

    public DamagedInputTests() => product = WriteProduct(Scene, (_, _) => 100);

    [Theory]
    [InlineData(Manifest, ">GRD<", ">RAW<", "a product of type RAW")]
    [InlineData(Manifest, "./measurement/", "../", "not a file inside the product")]
    [InlineData(Manifest, "./measurement/", "measurement/../../", "not a file inside the product")]
    [InlineData(Manifest, "./measurement/", "/vsimem/", "not a file inside the product")]
    [InlineData(Manifest, "./measurement/", "file:///", "not a file inside the product")]
    [InlineData(Manifest, "./measurement/", @"..\", "not a file inside the product")]
    [InlineData(
        Annotation,
        "<product>",
        """<!DOCTYPE product [<!ENTITY e SYSTEM "../manifest.safe">]><product>&e;""",
        "not plain, well-formed XML"
    )]
    [InlineData(Annotation, "</product>", "", "not plain, well-formed XML at line")]
    [InlineData(Annotation, "numberOfLines", "lines", "has no <numberOfLines>")]
    [InlineData(Annotation, "<numberOfLines>20", "<numberOfLines>21", "24 × 21 px")]
    [InlineData(
        Annotation,
        "<azimuthTimeInterval>0.0015",
        "<azimuthTimeInterval>0.002",
        "contradicts its own geolocation grid"
    )]
    [InlineData(Annotation, "<polarisation>VV", "<polarisation>VH", "not the annotation of VV")]
    public void A_fault_in_the_xml_is_named(string file, string text, string replacement, string expected)
    {
        File.WriteAllText(In(file), File.ReadAllText(In(file)).Replace(text, replacement, StringComparison.Ordinal));

        Assert.Contains(expected, Calibrating(product));
    }

    [Fact]
    public void Oversized_files_are_refused_with_their_limit()
    {
        using (var stream = File.OpenWrite(In(Annotation)))
        {
            stream.SetLength(33 << 20);
        }

        ZipFile.CreateFromDirectory(product, At("large.zip"), CompressionLevel.Fastest, includeBaseDirectory: true);

        Assert.Contains("limit of 32 MB", Calibrating(product));
        Assert.Contains("limit of 32 MB", Calibrating(At("large.zip")));
        Assert.Contains(
            "limit of 8 MB",
            Problem(
                "terrain-correct",
                new
                {
                    Input = In(Measurement),
                    Geometry = In(Annotation),
                    Dem = WriteLevelDem(Scene, 0),
                    Output = At("out.tif"),
                }
            )
        );
        File.WriteAllText(In(Annotation), string.Concat(Enumerable.Repeat("<a>", 100_000)));
        Assert.Contains("100 deep", Calibrating(product));
    }

    [Fact]
    public void A_measurement_that_points_to_another_file_is_not_opened()
    {
        File.Move(In(Measurement), At("outside.tif"));
        Peer("gdal_translate", "-q", "-of", "VRT", At("outside.tif"), In(Measurement));

        Assert.Contains("is not a TIFF", Calibrating(product));
    }

    [Fact]
    public void A_zip_that_is_cut_off_or_has_a_changed_pixel_is_refused()
    {
        ZipFile.CreateFromDirectory(
            product,
            At("scene.zip"),
            CompressionLevel.NoCompression,
            includeBaseDirectory: true
        );
        byte[] bytes = File.ReadAllBytes(At("scene.zip"));
        bytes[bytes.AsSpan().IndexOf("d\0d\0d\0d\0"u8)]++;
        File.WriteAllBytes(At("changed.zip"), bytes);
        File.WriteAllBytes(At("cut.zip"), bytes[..^100]);

        Assert.Contains("fails its checksum", Calibrating(At("changed.zip")));
        Assert.Contains("not a whole zip", Calibrating(At("cut.zip")));
    }

    [Theory]
    [InlineData(Manifest, 60)]
    [InlineData(Annotation, 250)]
    [InlineData("annotation/calibration/calibration-s1a-iw-grd-vv-001.xml", 60)]
    [InlineData("annotation/calibration/noise-s1a-iw-grd-vv-001.xml", 100)]
    public void Mutated_xml_gives_a_result_or_an_input_error(string file, int rounds) =>
        Fuzz(
            In(file),
            rounds,
            new
            {
                Input = product,
                Dem = WriteLevelDem(Scene, 0),
                DemHeights = "ellipsoid",
                RemoveNoise = true,
                Resolution = 50,
                Output = RasterOutput.InMemory(),
            }
        );

    [Fact]
    public void A_mutated_zip_gives_a_result_or_an_input_error()
    {
        ZipFile.CreateFromDirectory(product, At("scene.zip"), CompressionLevel.Fastest, includeBaseDirectory: true);

        Fuzz(
            At("scene.zip"),
            150,
            new
            {
                Input = At("scene.zip"),
                Dem = WriteLevelDem(Scene, 0),
                DemHeights = "ellipsoid",
                Output = RasterOutput.InMemory(),
            }
        );
    }

    [Fact]
    public void A_mutated_geometry_gives_a_result_or_an_input_error()
    {
        var flight = new Flight("left");
        string geometry = WriteText("geometry.json", flight.Json),
            dem = WriteDem(Plane.Generate(60, 60, (x, _) => x), flight.Grid(60, 50));

        Fuzz(
            geometry,
            250,
            new
            {
                Input = In(Measurement),
                geometry,
                dem,
                DemHeights = "ellipsoid",
                Radiometry = "flattened",
                Scale = "amplitude",
                Resolution = 50,
                Output = RasterOutput.InMemory(),
            }
        );
    }

    private static void Fuzz(string path, int rounds, object arguments) =>
        Mutations.Survive(path, rounds, () => Run("terrain-correct", arguments));

    private string In(string file) => Path.Combine(product, file);

    private string Calibrating(string input) => Problem("calibrate", new { input, Output = At("out.tif") });
}
