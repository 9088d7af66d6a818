namespace GeoSarReg.Benchmarks;

/// <summary>
/// Every tool that reads pixels, on a scene and on one of ten times as many. Calibrate, terrain-correct, refine-dem and
/// adjust-block have benchmarks of their own.
/// </summary>
internal sealed class GrowthSuite : Suite
{
    private const double MostTimeRatio = 12;

    /// <summary>
    /// Flat memory may still grow by GDAL's cache, which fills only on the larger scene, and by the garbage between two
    /// collections.
    /// </summary>
    private const double MostMoreMegabytes = 120;

    private static readonly string[] Streaming =
    [
        "geocode --registration @/truth.json --output out.tif",
        "despeckle --filter refined-lee --output out.tif",
        "multilook --range-looks 2 --azimuth-looks 2 --output out.tif",
        "ground-range --height 700000 --near-range 850000 --range-spacing 6 --azimuth-spacing 10 --output out.tif",
        "detect-edges --output out.tif",
        "detect-lines --output out.tif",
        "detect-water --output out.tif",
        "detect-forest --output out.tif",
        "detect-built-up --output out.tif",
    ];

    private static readonly string[] Others =
    [
        "register --reference @/map.gpkg --output out.tif",
        "register --reference @/optical.tif --output out.tif --ignore-georeferencing",
        "report --registration @/truth.json --reference @/map.gpkg --output out.html",
        "detect-edges --edges out.gpkg",
        "detect-forest --polygons out.gpkg",
        "segment --output out.tif",
        "train-built-up --labels @/map.gpkg --output out.json",
        "match-objects --reference @/map.gpkg --registration out.json",
        "refine-contours --reference @/map.gpkg --registration @/truth.json --output out.json",
        "refine-lines --reference @/map.gpkg --registration @/truth.json --output out.json",
        "fit-boundaries --reference @/map.gpkg --registration out.json",
        "tie-points --reference @/sar-reference.tif --output out.gpkg",
        "match-regions --reference @/optical.tif --output out.gpkg",
        "refine-edges --reference @/sar-reference.tif --registration @/truth.json --output out.json",
        "stack --reference @/sar-reference.tif --output out.tif",
        "estimate-dem --reference @/map.gpkg --look-azimuth 90 --output out.tif",
    ];

    public override void Measure()
    {
        Pair("", "simulate --output out --overwrite", 1024, streams: false);
        Scenes(1024, "map", "optical", "sar-reference");
        Array.ForEach(Others, command => Pair("@/sar.tif", command, 1024, streams: false));
        Pair("@/t3.tif", "decompose --output out.tif", 1024, streams: true);

        Scenes(2048, "map");
        Array.ForEach(Streaming, command => Pair("@/sar.tif", command, 2048, streams: true));

        string[] many =
        [
            "despeckle",
            "--input",
            $"{Tenfold(2048)}/sar.tif",
            "--filter",
            "refined-lee",
            "--output",
            "out.tif",
            "--threads",
            "32",
            "--memory",
        ];
        var (tight, ample) = (Time(1, Launcher, [.. many, "16"]), Time(1, Launcher, [.. many, "1024"]));
        Target(
            tight.Megabytes < 16 + 200 && tight.Megabytes < ample.Megabytes,
            $"despeckle on 32 threads: {tight} with --memory 16, {ample} with 1024"
        );
    }

    private static int Tenfold(int side) => (int)Math.Ceiling(side * Math.Sqrt(10));

    private void Scenes(int side, params string[] views) => Array.ForEach([side, Tenfold(side)], each => Run(
                "simulate",
                new
                {
                    Output = At($"{each}"),
                    Width = each,
                    Height = each,
                    Surround = 1.05,
                    View = views,
                    Quad = views.Length > 1,
                }
            ));

    private void Pair(string input, string command, int side, bool streams)
    {
        var (small, large) = (On(side), On(Tenfold(side)));
        Target(
            large.Seconds <= MostTimeRatio * small.Seconds
                && (!streams || large.Megabytes < small.Megabytes + MostMoreMegabytes),
            $"{command.Replace("@/", "")}: {small} at {side}², {large} at ten times that; "
                + $"{large.Seconds / small.Seconds:F1} times as long"
        );

        Cost On(int each) =>
            Time(
                1,
                Launcher,
                $"{command} {(input == "" ? $"--width {each} --height {each}" : $"--input {input}")}"
                    .Replace("@", $"{each}")
                    .Split(' ')
            );
    }
}
