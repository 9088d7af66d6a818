using System.Collections.Concurrent;
using GeoSarReg.Imaging;
using GeoSarReg.Sdk;

namespace GeoSarReg.Benchmarks;

/// <summary>
/// What structure matching accepts and refuses on simulated ground, from flat to mountainous, with no DEM.
/// </summary>
internal sealed class HillsSuite : Suite
{
    private const int ScenesPerRelief = 10,
        FirstSeed = 500;

    /// <summary>
    /// In pixels, RMS: a result that is further off than this is false, and one within the other is worth having.
    /// </summary>
    private const double False = 8,
        Good = 2;

    private static readonly int[] Reliefs = [0, 90, 130, 200, 260, 330, 450],
        Sides = [384, 512, 900];
    private static readonly string[] References = ["map.gpkg", "optical.tif", "map.gpkg", "sar-reference.tif"];

    public override void Measure()
    {
        ConcurrentBag<Trial> trials = [];
        new TileScheduler().For(ScenesPerRelief * Reliefs.Length, index =>
            trials.Add(Try(FirstSeed + index, Reliefs[index % Reliefs.Length]))
        );
        foreach (var group in trials.GroupBy(trial => trial.Relief).OrderBy(group => group.Key))
        {
            double[] accepted = [.. group.Where(trial => trial.Accepted).Select(trial => trial.Error)];
            double worst = accepted.DefaultIfEmpty().Max();
            int lost = group.Count(trial => !trial.Accepted && trial.Error <= Good);
            Target(
                worst <= False,
                $"hills of ±{group.Key} m: {accepted.Length} of {group.Count()} accepted, the worst "
                    + $"{worst:F1} px RMS; {lost} refused though within {Good} px"
            );
        }
    }

    private Trial Try(int seed, int relief)
    {
        string scene = At($"{seed}"),
            file = References[seed % References.Length];
        int side = Sides[seed % Sides.Length];
        Run(
            "simulate",
            new
            {
                Output = scene,
                seed,
                relief,
                Width = side,
                Height = side,
                LookAzimuth = 100,
                Parcels = seed % 5 > 0,
                View = Path.GetFileNameWithoutExtension(file),
            }
        );
        double? accepted = Error(maxError: null);
        return new(relief, accepted is not null, accepted ?? Error(maxError: 1000) ?? double.NaN);

        double? Error(double? maxError)
        {
            var found = RegistrationOutput.InMemory();
            try
            {
                Run(
                    "match-structure",
                    new
                    {
                        Input = $"{scene}/sar.tif",
                        Reference = $"{scene}/{file}",
                        maxError,
                        Registration = found,
                    }
                );
                return (double)
                    Run("evaluate", new { Registration = found.Value, Points = $"{scene}/check-points.csv" })["rms"]!;
            }
            catch (RefusalException)
            {
                return null;
            }
        }
    }

    /// <param name="Error">That of the best placement, accepted or not; NaN if none stands out.</param>
    private sealed record Trial(int Relief, bool Accepted, double Error);
}
