namespace GeoSarReg.Benchmarks;

/// <summary>
/// All of register on a scene the size of a Sentinel-1 swath, beside gdalwarp only warping it. It needs 6 GB of disk.
/// </summary>
internal sealed class ScaleSuite : Suite
{
    private const double MostMegabytes = 1500,
        MostError = 0.3;

    public override void Measure()
    {
        Peer(
            Launcher,
            "simulate --output . --width 25000 --height 17000 --surround 1.02 --warp 3 --view map optical".Split(' ')
        );

        // Its towns and lakes have 1.3 million vertices.
        Peer("ogr2ogr", "areas.gpkg", "map.gpkg", "built_up", "water");
        Peer("sync");
        string[] plain = ["--co", "COMPRESS=NONE"];
        var bare = Time(2, "gdalwarp", "-q", "-multi", "sar.tif", "out.tif");
        var alike = Time(
            1,
            "gdalwarp",
            "-q",
            "-multi",
            "-wo",
            "NUM_THREADS=ALL_CPUS",
            "-r",
            "bilinear",
            "-co",
            "TILED=YES",
            "-co",
            "COMPRESS=DEFLATE",
            "-co",
            "ZLEVEL=1",
            "-co",
            "NUM_THREADS=ALL_CPUS",
            "sar.tif",
            "out.tif"
        );
        Console.WriteLine(
            $"       gdalwarp -multi, nearest and uncompressed: {bare}; bilinear and compressed on all cores: {alike}"
        );
        foreach (string reference in new[] { "areas.gpkg", "optical.tif" })
        {
            foreach (bool lost in new[] { false, true })
            {
                Case(reference, lost, "uncompressed", bare, plain);
                Case(reference, lost, "compressed", alike);
            }
        }

        void Case(string reference, bool lost, string kind, Cost peer, params string[] more)
        {
            var cost = Time(
                1,
                Launcher,
                [
                    "register",
                    "--input",
                    "sar.tif",
                    "--reference",
                    reference,
                    "--output",
                    "out.tif",
                    "--registration",
                    "out.json",
                    $"--ignore-georeferencing={lost}",
                    .. more,
                ]
            );
            double error = (double)
                Run("evaluate", new { Registration = At("out.json"), Points = At("check-points.csv") })["rms"]!;
            Target(
                cost.Seconds < (lost ? 2 : 1) * peer.Seconds && cost.Megabytes < MostMegabytes && error < MostError,
                $"{reference}, {(lost ? "lost" : "near")}, {kind}: {cost}, {error:F2} px; "
                    + $"{cost.Seconds / peer.Seconds:F2} of gdalwarp's time for such a file, "
                    + $"{cost.Seconds / bare.Seconds:F2} of the bare one's"
            );
        }
    }
}
