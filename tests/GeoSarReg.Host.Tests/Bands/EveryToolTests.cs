using System.Text.Json.Nodes;

namespace GeoSarReg.Host.Tests;

/// <summary>
/// Every tool that reads a raster gives the same result for a clean scene, and for that scene as other programs export
/// it: with an empty band, an angle, a mask and a border of zeros.
/// </summary>
public class EveryToolTests : ReleaseWorkspace
{
    private const int Side = 256;

    private const string Flight = "--geometry ./given/flight.json --dem ./given/flight-dem.tif --dem-heights ellipsoid";

    /// <summary>
    /// ./@ is the folder of the clean rasters or of the exported ones. Later runs read earlier ones' files.
    /// </summary>
    private static readonly string[] Runs =
    [
        "multilook --input ./@/sar.tif --output ./@/looked.tif",
        "despeckle --input ./@/sar.tif --output ./@/smooth.tif",
        "ground-range --input ./@/sar.tif --output ./@/ground.tif --height 10000 --near-range 12700 "
            + "--range-spacing 6.5 --azimuth-spacing 10",
        "decompose --input ./@/t3.tif --output ./@/powers.tif",
        "detect-built-up --input ./@/sar.tif --output ./@/towns.tif --polygons ./@/towns.gpkg",
        "detect-forest --input ./@/looked.tif --output ./@/forests.tif",
        "detect-water --input ./@/sar.tif --output ./@/lakes.tif --polygons ./@/lakes.gpkg",
        "detect-edges --input ./@/looked.tif --output ./@/edges.tif",
        "detect-lines --input ./@/looked.tif --output ./@/lines.tif",
        "segment --input ./@/looked.tif --output ./@/segments.tif",
        "train-built-up --input ./@/looked.tif --labels ./s/map.gpkg --output ./@/model.json",
        "register --input ./@/sar.tif --reference ./@/sar-reference.tif --search-radius 20 --model affine "
            + "--output ./@/placed.tif --registration ./@/placed.json",
        "match-structure --input ./@/sar.tif --reference ./s/map.gpkg --search-radius 20 --model affine "
            + "--registration ./@/structure.json",
        "verify --input ./@/sar.tif --reference ./s/map.gpkg --registration ./@/placed.json",
        "geocode --input ./@/sar.tif --registration ./@/placed.json --resampling cubic --output ./@/geocoded.tif",
        "report --registration ./@/placed.json --output ./@/report.html",
        "consensus --input ./@/sar.tif --objects ./@/towns.gpkg ./@/lakes.gpkg --reference ./s/map.gpkg "
            + "--output ./@/rough.json",
        "match-objects --input ./@/sar.tif --reference ./s/map.gpkg --registration ./@/objects.json --no-verify",
        "refine-contours --input ./@/sar.tif --reference ./s/map.gpkg --registration ./@/placed.json "
            + "--output ./@/contours.json",
        "refine-lines --input ./@/sar.tif --reference ./s/map.gpkg --registration ./@/placed.json --output "
            + "./@/lines.json",
        "tie-points --input ./@/sar.tif --reference ./@/sar-reference.tif --registration ./@/ties.json --no-verify",
        "match-regions --input ./@/sar.tif --reference ./@/optical.tif --registration ./@/regions.json --no-verify",
        "refine-edges --input ./@/sar.tif --reference ./@/sar-reference.tif --registration ./@/placed.json "
            + "--output ./@/by-edges.json",
        "stack --input ./@/sar-2.tif --reference ./@/sar.tif --model translation --output ./@/stack.tif",
        "adjust-block --input ./@/sar.tif ./@/sar-2.tif --output ./@/block",
        "fit-boundaries --input ./@/farm.tif --reference ./farm/map.gpkg --registration "
            + "./@/boundaries.json --no-verify",
        "estimate-dem --input ./@/farm.tif --reference ./farm/map.gpkg --incidence 40 --look-azimuth 100 "
            + "--nodes 5 --output ./@/farm-placed.tif",
        "refine-dem --input ./@/looked.tif --dem ./coarse.tif --incidence 40 --look-azimuth 100 --looks 4 "
            + "--output ./@/fine.tif",
        $"terrain-correct --input ./@/sar.tif {Flight} --output ./@/corrected.tif",
        $"terrain-correct --input ./@/sar.tif {Flight} --radiometry flattened --db --output ./@/flattened.tif",
        $"match-orbit --input ./@/sar.tif {Flight} --reference ./@/corrected.tif --registration ./@/orbit.json",
    ];

    /// <summary>
    /// The first shows the bands themselves, and the second reads only products, whose bands are known.
    /// </summary>
    private static readonly string[] OtherTools = ["info", "calibrate"];

    /// <summary>The outputs that have the input's bands.</summary>
    private static readonly string[] Carrying =
    [
        "looked",
        "smooth",
        "ground",
        "placed",
        "geocoded",
        "stack",
        "farm-placed",
        "corrected",
        "flattened",
    ];

    [Fact]
    public void Every_tool_with_an_image_takes_band_and_nodata_and_is_run_here()
    {
        var reading = Checkout.Host.Catalog.Tools.Where(tool =>
            tool.Options.Any(option => option is { Name: "input", Kind: OptionKind.Raster } or { Name: "band" })
        );

        Assert.All(reading, tool => Assert.Equal(2, tool.Options.Count(option => option.Name is "band" or "nodata")));
        Assert.Equal(
            reading.Select(tool => tool.Name).Order(),
            Runs.Select(run => run.Split(' ')[0]).Union(OtherTools).Order()
        );
    }

    [Fact]
    public void Other_bands_and_a_border_of_zeros_change_no_result()
    {
        WriteScenes();

        Assert.All(Runs, run => Assert.Equal(Results(run, "clean"), Results(run, "exported")));
        Assert.All(Directory.GetFiles(At("clean"), "*.json", SearchOption.AllDirectories), AssertSameRegistration);
        Assert.All(Directory.GetFiles(At("clean"), "*.tif").Where(IsOutput), AssertSameBackscatter);
        Assert.Equal(Pictures("clean"), Pictures("exported"));

        RunLine($"terrain-correct --input ./exported/sar.tif --band mask {Flight} --output ./codes.tif");
        Assert.Equal(
            [0, 2, 5],
            ReadPlanes(At("codes.tif"))[0].Values.ToArray().Where(float.IsFinite).Distinct().Order()
        );
    }

    private static bool IsBorder(int x, int y) => x + y < 40 || x >= Side - 6;

    private static bool IsOutput(string path)
    {
        using var raster = Raster.Open(path);
        return raster.Layout.Metadata.ContainsKey("GEOSARREG_PROVENANCE");
    }

    private static string Exported(string clean) =>
        clean.Replace($"{Path.DirectorySeparatorChar}clean", $"{Path.DirectorySeparatorChar}exported");

    private static void AssertSameRegistration(string clean)
    {
        var expected = JsonNode.Parse(File.ReadAllText(clean))!;
        var actual = JsonNode.Parse(File.ReadAllText(Exported(clean)))!;
        Assert.True(
            JsonNode.DeepEquals(expected["transform"] ?? expected["weights"], actual["transform"] ?? actual["weights"])
        );
    }

    private static void AssertSameBackscatter(string clean)
    {
        float[][] expected = [.. ReadPlanes(clean).Select(plane => plane.Values.ToArray())];
        float[][] actual = [.. ReadPlanes(Exported(clean)).Select(plane => plane.Values.ToArray())];
        Assert.Contains(expected[0], float.IsFinite);
        if (!Carrying.Contains(Path.GetFileNameWithoutExtension(clean)))
        {
            Assert.Equal(expected, actual);
            return;
        }

        Assert.Equal(expected, actual[1..^2]);
        Assert.All(actual[0], value => Assert.Equal(float.NaN, value));
        Assert.InRange(actual[^2].Where(float.IsFinite).Min(), 29.9, 35);
        Assert.InRange(actual[^2].Max(), 35, 43);
        Assert.Equal([0, 2, 5], actual[^1].Where(float.IsFinite).Distinct().Order());
    }

    private string[] Pictures(string folder) =>
        [
            .. File.ReadAllText(At($"{folder}/report.html"))
                .Split('"')
                .Where(part => part.StartsWith("data:image/", StringComparison.Ordinal)),
        ];

    private string Results(string run, string folder)
    {
        var results = RunLine(run.Replace("@", folder));
        foreach (string key in (string[])["files", "seconds", "stages"])
        {
            results.Remove(key);
        }

        if (run.StartsWith("stack", StringComparison.Ordinal))
        {
            results.Remove("bands");
        }

        return results.ToJsonString().Replace(folder, "@");
    }

    private void WriteScenes()
    {
        string size = $"--width {Side} --height {Side}";
        RunLine($"simulate --output ./s --seed 1 {size} --offset 8 --quad --second-pass 0");
        RunLine($"simulate --output ./farm --seed 3 {size} --parcels --relief 60 --look-azimuth 100 --view map");
        Directory.CreateDirectory(At("clean"));
        Directory.CreateDirectory(At("exported"));
        foreach (string name in (string[])["sar", "sar-2", "sar-reference", "optical", "t3"])
        {
            WriteBothWays($"s/{name}.tif", $"{name}.tif");
        }

        WriteBothWays("farm/sar.tif", "farm.tif");
        using var scene = Raster.Open(At("s/sar.tif"));
        var cells = scene.Layout.Georeferencing.Moved(AffineTransform.Scaling(1.0 / 8));
        var hills = Plane.Generate(Side / 8, Side / 8, (x, y) => 100 + 20 * MathF.Sin(x / 3f) * MathF.Cos(y / 4f));
        WriteRaster("coarse.tif", [hills], new() { Georeferencing = cells });
    }

    private void WriteBothWays(string source, string name)
    {
        using var raster = Raster.Open(At(source));
        var planes = raster.Pixels.Read(raster.Pixels.Bounds);
        Band[] bands = [.. raster.Layout.Bands.Select(band => new Band { Description = band.Description })];
        var layout = new RasterLayout { Bands = bands, Georeferencing = raster.Layout.Georeferencing };
        WriteRaster($"clean/{name}", [.. planes.Select(plane => Drawn((x, y) => plane[x, y], float.NaN))], layout);
        WriteRaster(
            $"exported/{name}",
            [
                Drawn((_, _) => float.NaN, float.NaN),
                .. planes.Select(plane => Drawn((x, y) => plane[x, y], 0)),
                Drawn((x, _) => 30 + 12f * x / raster.Width, 0),
                Drawn((x, y) => (x / 40 + y / 50) % 3 is var part && part == 2 ? 5 : 2 * part, 0),
            ],
            layout with
            {
                Bands =
                [
                    new() { Description = "HH" },
                    .. bands,
                    new() { Description = "angle" },
                    new() { Description = "mask" },
                ],
            }
        );

        Plane Drawn(Func<int, int, float> valueAt, float border) =>
            Plane.Generate(raster.Width, raster.Height, (x, y) => IsBorder(x, y) ? border : valueAt(x, y));
    }
}
