using MathNet.Numerics.Statistics;
using Xunit.Abstractions;

namespace GeoSarReg.Features.Tests;

/// <summary>The AIRSAR scenes, against their published powers and labels. Each test prints its figures.</summary>
public class RealAreaTests(ITestOutputHelper log) : Workspace
{
    private const int Urban = 4,
        Forest = 3;

    internal static double Overlap(IEnumerable<(bool Found, bool True)> pixels) =>
        pixels.Where(pixel => pixel.Found || pixel.True).Average(pixel => pixel.Found && pixel.True ? 1.0 : 0);

    [RealDataFact]
    public void The_powers_rank_as_the_published_ones_and_sum_to_the_span()
    {
        Run("decompose", new { Input = SanFrancisco("T3"), Output = At("powers.tif") });

        Plane[] powers = ReadPlanes(At("powers.tif")),
            t3 = ReadPlanes(SanFrancisco("T3"));
        foreach (var (name, power) in "Ps Pd Pv".Split().Zip(powers))
        {
            var pairs = power
                .Values.ToArray()
                .Zip(ReadPlanes(SanFrancisco($"freeman_published/{name}.png"))[0].Values.ToArray())
                .Where(pair => pair.Second is > 1 and < 255)
                .ToList();
            Check(
                name,
                Correlation.Spearman(
                    pairs.Select(pair => (double)pair.First),
                    pairs.Select(pair => (double)pair.Second)
                ),
                0.9
            );
        }

        double worst = 0;
        for (int i = 0; i < t3[0].Values.Length; i++)
        {
            float span = t3[0].Values[i] + t3[5].Values[i] + t3[8].Values[i];
            float sum = powers.Sum(power => power.Values[i]);
            worst = Math.Max(worst, Math.Abs(sum / span - 1.0));
        }

        Check("agreement with the span", 1 - worst, 0.99999);
    }

    [RealDataFact]
    public void T3_and_C3_of_one_scene_give_the_same_powers()
    {
        float[][] volumes =
        [
            .. "T3 C3"
                .Split()
                .Select(form =>
                {
                    Run(
                        "decompose",
                        new { Input = RealData.At($"polsar/polsartools_manitoba/{form}"), Output = At($"{form}.tif") }
                    );
                    return ReadPlanes(At($"{form}.tif")).SelectMany(plane => plane.Values.ToArray()).ToArray();
                }),
        ];

        Check(
            "share that agrees",
            volumes[0].Zip(volumes[1]).Average(pair => Math.Abs(pair.First - pair.Second) < 1e-5 ? 1.0 : 0),
            0.99
        );
    }

    [RealDataTheory]
    [InlineData(true)]
    [InlineData(false)]
    public void Trained_on_one_half_it_finds_the_town_in_the_other(bool left)
    {
        var labels = ReadPlanes(SanFrancisco("labels.png"))[0];
        var half = Plane.Generate(labels.Width, labels.Height, (x, y) =>
        {
            bool isInHalf = left ? x < labels.Width / 2 : x >= labels.Width / 2;
            if (!isInHalf || labels[x, y] == 0)
            {
                return float.NaN;
            }

            return labels[x, y] == Urban ? 1 : 0;
        });

        Run(
            "train-built-up",
            new
            {
                Input = SanFrancisco("T3"),
                Labels = WriteRaster("half.tif", [half]),
                Output = At("model.json"),
            }
        );

        Check(
            $"trained on the {(left ? "left" : "right")}",
            Score("built-up", "sanfrancisco", Urban, At("model.json"), x => x < labels.Width / 2 != left),
            0.75
        );
    }

    [RealDataFact]
    public void The_shipped_model_and_the_forest_detector_hold_their_figures()
    {
        // The least that rounds to the 0.42 of docs/figures.md.
        Check("shipped model", Score("built-up", "sanfrancisco", Urban, null, _ => true), 0.415);
        Check("forest", Score("forest", "flevoland", Forest, null, _ => true), 0.6);
    }

    private static string SanFrancisco(string name) => RealData.At($"polsar/airsar_sanfrancisco/{name}");

    /// <summary>Intersection over union on the labelled pixels of some columns.</summary>
    private double Score(string cover, string scene, int label, string? model, Func<int, bool> isScored)
    {
        Run(
            $"detect-{cover}",
            new
            {
                Input = RealData.At($"polsar/airsar_{scene}/T3"),
                model,
                Output = At($"{cover}.tif"),
            }
        );
        Plane found = ReadPlanes(At($"{cover}.tif"))[0],
            labels = ReadPlanes(RealData.At($"polsar/airsar_{scene}/labels.png"))[0];
        return Overlap(
            labels
                .Bounds.Tiles(1, 1)
                .Where(at => labels[at.X, at.Y] > 0 && isScored(at.X))
                .Select(at => (found[at.X, at.Y] > 0.5, labels[at.X, at.Y] == label))
        );
    }

    private void Check(string name, double figure, double least)
    {
        log.WriteLine($"{name}: {figure:G7}");
        Assert.InRange(figure, least, 1);
    }
}
