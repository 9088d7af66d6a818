using GeoSarReg.Testing;

namespace GeoSarReg.Benchmarks;

/// <summary>
/// Caparrini's experiment: the mean absolute height error against three interpolations, over roughness, the exponent c
/// and the looks.
/// </summary>
internal sealed class CaparriniSuite : Suite
{
    private static readonly double[] Slopes = [0.03, 0.12, 0.3];
    private static readonly int[] Exponents = [1, 2, 4],
        Looks = [1, 4, 16];

    public override void Measure()
    {
        Dictionary<(double Slope, int Exponent, int Looks), double> ratios = [];
        Console.WriteLine(
            $"RMS slope  bilinear  cubic  spline  c  refined at {string.Join(", ", Looks)} looks: metres "
                + "(share of cubic)"
        );
        foreach (double slope in Slopes)
        {
            var truth = Shaded.Terrain(256, slope);
            var plain = Shaded.Coarsen(this, truth, 4);
            foreach (int exponent in Exponents)
            {
                var errors = Looks.Select(looks =>
                {
                    File.Delete(At("out.tif"));
                    Run(
                        "refine-dem",
                        new
                        {
                            Input = WriteRaster("image.tif", [Shaded.Image(truth, looks, exponent)], Shaded.Grid()),
                            Dem = At("coarse.tif"),
                            Incidence = 40,
                            LookAzimuth = 90,
                            Looks = looks,
                            Classes = 1,
                            Scale = "intensity",
                            Output = At("out.tif"),
                        }
                    );
                    double error = Shaded.Error(ReadPlanes(At("out.tif"))[0], truth);
                    return $"{error:F3} ({ratios[(slope, exponent, looks)] = error / plain["cubic"]:F2})";
                });
                Console.WriteLine(
                    $"{slope, 9}  {plain["bilinear"], 8:F3}  {plain["cubic"], 5:F3}  "
                        + $"{plain["cubicspline"], 6:F3}  {exponent}  {string.Join("  ", errors)}"
                );
            }
        }

        Improves("looks", key => key.Looks);
        Improves("c", key => key.Exponent);
        Improves("roughness", key => key.Slope);
        double worst = ratios.Where(each => each.Key.Slope == Slopes[0]).Max(each => each.Value);
        Target(worst <= 1.02, $"on gentle ground at most {worst:F2} of cubic's error (limit 1.02)");

        void Improves(string name, Func<(double Slope, int Exponent, int Looks), double> by)
        {
            double[] means =
            [
                .. ratios
                    .GroupBy(each => by(each.Key))
                    .OrderBy(group => group.Key)
                    .Select(group => group.Average(each => each.Value)),
            ];
            Target(
                means.Zip(means[1..]).All(pair => pair.Second < pair.First),
                $"the share falls with {name}: {string.Join(", ", means.Select(mean => $"{mean:F3}"))}"
            );
        }
    }
}
