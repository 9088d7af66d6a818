namespace GeoSarReg.Benchmarks;

/// <summary>Whole runs of register on a 500 px image, beside gdalwarp only warping it.</summary>
internal sealed class SearchSuite : Suite
{
    private const double NearSeconds = 1.5,
        LostSeconds = 3;

    public override void Measure()
    {
        Run(
            "simulate",
            new
            {
                Output = At("small"),
                Width = 500,
                Height = 500,
                Rotation = 130,
                Mirror = true,
            }
        );
        Run(
            "simulate",
            new
            {
                Output = At("wide"),
                Width = 500,
                Height = 500,
                Rotation = 90,
                Surround = 5,
                Seed = 2,
            }
        );
        var warp = Time(3, "gdalwarp", "-multi", "-r", "bilinear", "small/sar.tif", "out.tif");
        Console.WriteLine($"       gdalwarp: {warp}");
        foreach (string reference in new[] { "map.gpkg", "optical.tif" })
        {
            Case($"{reference}, near", NearSeconds, "small", reference);
            Case($"{reference}, lost", LostSeconds, "small", reference, "--ignore-georeferencing");
            Case($"{reference}, lost on 25 times the area", LostSeconds, "wide", reference, "--ignore-georeferencing");
        }

        void Case(string name, double aim, string scene, string reference, params string[] more)
        {
            var cost = Time(
                3,
                Launcher,
                [
                    "register",
                    "--input",
                    $"{scene}/sar.tif",
                    "--reference",
                    $"{scene}/{reference}",
                    "--output",
                    "out.tif",
                    .. more,
                ]
            );
            Target(
                cost.Seconds <= aim,
                $"{name}: {cost}, {cost.Seconds / warp.Seconds:F1} times gdalwarp (aim: {aim} s)"
            );
        }
    }
}
