using GeoSarReg.Gdal;
using GeoSarReg.Imaging;
using GeoSarReg.Testing;

namespace GeoSarReg.Benchmarks;

/// <summary>
/// The speckle filters and the ratio edge detector beside Orfeo ToolBox, and beside a plain copy of the file, which is
/// the limit.
/// </summary>
internal sealed class FiltersSuite : Suite
{
    private const int Side = 8192,
        Runs = 5;
    private const double MostMegabytes = 300;

    /// <summary>
    /// A radius of 25 has 53 times the pixels of a radius of 3, and its halo adds a fifth to what a tile reads.
    /// </summary>
    private const double MostGrowth = 1.3;

    public override void Measure()
    {
        Write("in.tif", Side, Side);
        var copy = Time(Runs, "dd", "if=in.tif", "of=out.tif", "bs=1M");
        Console.WriteLine(
            $"       {Side} × {Side} Float32, radius 3, {Environment.ProcessorCount} cores; a plain copy by dd: {copy}"
        );
        foreach (
            var (name, theirs, setting, least) in new[]
            {
                ("lee", "lee", "nblooks", 15),
                ("kuan", "kuan", "nblooks", 15),
                ("gamma-map", "gammamap", "nblooks", 15),
                ("frost", "frost", "deramp", 10),
            }
        )
        {
            Compare(
                name,
                least,
                copy,
                Ours(Runs, "in.tif", "despeckle", "--filter", name, "--radius", "3", "--looks", "4", "--damping", "4"),
                Orfeo("Despeckle", "-filter", theirs, $"-filter.{theirs}.rad", "3", $"-filter.{theirs}.{setting}", "4")
            );
        }

        Compare(
            "touzi",
            10,
            copy,
            Ours(Runs, "in.tif", "detect-edges", "--radius", "3"),
            Orfeo("EdgeExtraction", "-filter", "touzi", "-filter.touzi.xradius", "3", "-filter.touzi.yradius", "3")
        );

        Cost small = Ours(Runs, "in.tif", "despeckle", "--radius", "3"),
            large = Ours(Runs, "in.tif", "despeckle", "--radius", "25");
        Target(large.Seconds < MostGrowth * small.Seconds, $"lee at radius 3: {small}; at radius 25: {large}");

        File.Delete(At("in.tif"));
        Write("scene.tif", 25_000, 17_000);
        Cost lee = Ours(1, "scene.tif", "despeckle"),
            touzi = Ours(1, "scene.tif", "detect-edges");
        Target(Math.Max(lee.Megabytes, touzi.Megabytes) < MostMegabytes, $"25000 × 17000: lee {lee}; touzi {touzi}");
    }

    private void Compare(string name, double least, Cost copy, Cost ours, Cost theirs) =>
        Target(
            theirs.Seconds / ours.Seconds >= least && ours.Megabytes < MostMegabytes,
            $"{name}: {ours}; Orfeo ToolBox {theirs}; {theirs.Seconds / ours.Seconds:F1} times as fast "
                + $"(target {least}), {ours.Seconds / copy.Seconds:F2} times the copy's time"
        );

    private Cost Ours(int runs, string input, params string[] words) =>
        Time(runs, Launcher, [.. words, "--input", input, "--output", "out.tif", "--co", "COMPRESS=NONE"]);

    private Cost Orfeo(string application, params string[] words) =>
        Time(1, $"otbcli_{application}", ["-in", "in.tif", "-out", "out.tif", .. words]);

    /// <summary>
    /// Fields of three brightnesses in four looks, in uncompressed strips as most programs write them.
    /// </summary>
    private void Write(string name, int width, int height)
    {
        const int Period = 1020;
        var fields = Speckled.Image(Period, Period, looks: 4, reflectivity: (x, y) =>
            0.05f * (1 + (x / 60 + y / 85) % 3)
        );
        using var writer = new RasterWriter(
            At(name),
            width,
            height,
            new(),
            new(CreationOptions: ["COMPRESS=NONE", "TILED=NO"]),
            new()
        );
        foreach (var tile in new Window(0, 0, width, height).Tiles(512, 512))
        {
            writer.Write(
                tile,
                [
                    Plane.Generate(tile.Width, tile.Height, (x, y) =>
                        fields[(tile.X + x) % Period, (tile.Y + y) % Period]
                    ),
                ]
            );
        }

        writer.Finish();
    }
}
