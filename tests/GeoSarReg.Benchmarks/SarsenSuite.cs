using System.Text.Json.Nodes;
using GeoSarReg.Testing;

namespace GeoSarReg.Benchmarks;

/// <summary>
/// Terrain flattening of a real product over Rome, filled with a pattern, by terrain-correct and by sarsen onto the
/// DEM's grid. It needs the real data.
/// </summary>
internal sealed class SarsenSuite : Suite
{
    private const string Python = "/usr/bin/python3";
    private const double MostPixels = 0.5,
        MostDecibels = 0.3,
        LeastRatio = 10;

    public override void Measure()
    {
        string script = Path.Combine(Checkout.Root, "tests", "GeoSarReg.Benchmarks", "beside_sarsen.py"),
            dem = RealProduct.RomeDem;
        Peer(
            "bash",
            "-c",
            "cd \"$0\" && . scripts/setup.sh && need python3-sarsen python3-dask python3-gdal",
            Checkout.Root
        );
        Peer(
            Python,
            script,
            "fill",
            Directory.GetFiles(Path.Combine(RealProduct.Rome.Folder, "measurement")).Single(),
            RealProduct.Rome.CopyTo(At("rome.SAFE"))
        );

        var peer = Time(1, Python, script, "flatten", "rome.SAFE", dem, "theirs.tif");
        var ours = Time(
            3,
            Launcher,
            "terrain-correct",
            "--input",
            "rome.SAFE",
            "--dem",
            dem,
            "--like",
            dem,
            "--polarisation",
            "VV",
            "--output",
            "out.tif",
            "--lookup",
            "out-lookup.tif"
        );
        var found = JsonNode.Parse(Peer(Python, script, "positions", "rome.SAFE", dem, "out-lookup.tif"))!;

        Target(
            (double)found["most_pixels"]! < MostPixels,
            $"positions differ by at most {(double)found["most_pixels"]!:F3} px: "
                + $"{(double)found["most_range"]!:F3} in range and {(double)found["most_azimuth"]!:F3} in azimuth"
        );
        Values(JsonNode.Parse(Peer(Python, script, "values", "theirs.tif", "out.tif"))!, "on the DEM as it is");
        Target(
            peer.Seconds / ours.Seconds >= LeastRatio && peer.Megabytes / ours.Megabytes >= LeastRatio,
            $"terrain-correct {ours}; sarsen {peer}; {peer.Seconds / ours.Seconds:F0} times as fast in "
                + $"1/{peer.Megabytes / ours.Megabytes:F0} of the memory"
        );

        // sarsen counts whole cells of the DEM into bins that hold one or two, and asks for a finer DEM. This one has
        // the same bilinear surface.
        Peer("gdal_translate", "-q", "-ot", "Float32", "-r", "bilinear", "-outsize", "400%", "400%", dem, "fine.tif");
        Values(Compare("fine.tif"), "on the DEM in cells a quarter as wide");

        // On level ground the answer is known: the product's own table of gamma0.
        Peer("gdal_translate", "-q", "-scale", "0", "1000", "50", "50", dem, "level.tif");
        double ourBias = (double)Compare("level.tif")["bias_db"]!,
            theirBias = (double)Compare("level.tif", "gamma0", again: false)["bias_db"]!;
        Target(
            Math.Abs(ourBias - theirBias) < MostDecibels,
            $"on level ground, terrain-correct is {ourBias - theirBias:+0.000;-0.000} dB from the product's "
                + $"gamma0 at the median, and sarsen {-theirBias:+0.000;-0.000} dB"
        );

        void Values(JsonNode figures, string where) =>
            Target(
                (double)figures["median_db"]! < MostDecibels,
                $"{where}, flattened values differ by {(double)figures["median_db"]!:F3} dB at the median, "
                    + $"and {(double)figures["bias_db"]!:+0.000;-0.000} dB with the sign"
            );

        JsonNode Compare(string heights, string radiometry = "flattened", bool again = true)
        {
            _ = again ? Peer(Python, script, "flatten", "rome.SAFE", heights, "theirs.tif") : "";
            Time(
                1,
                Launcher,
                "terrain-correct",
                "--input",
                "rome.SAFE",
                "--dem",
                heights,
                "--like",
                heights,
                "--radiometry",
                radiometry,
                "--output",
                "out.tif"
            );
            return JsonNode.Parse(Peer(Python, script, "values", "theirs.tif", "out.tif"))!;
        }
    }
}
