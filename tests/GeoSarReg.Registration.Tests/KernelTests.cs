using CsCheck;

namespace GeoSarReg.Registering.Tests;

/// <summary>The matcher's vectorised and Fourier shortcuts, against the plain sums that they stand for.</summary>
public class KernelTests
{
    [Fact]
    public void A_shift_surface_is_the_sum_of_products_at_each_shift() =>
        Gen.Int.Sample(
            seed =>
            {
                var overlay = RandomOverlay(seed, 48, 40);
                var window = new Window(5, 7, 24, 13);
                var surface = new ShiftSurface(overlay, window);
                foreach (var shift in new Window(-4, -4, 9, 9).Tiles(1, 1))
                {
                    Assert.Equal(
                        Product(overlay.Image, overlay.Reference, window, shift.X, shift.Y),
                        surface[shift.X, shift.Y],
                        1e-3
                    );
                    Assert.Equal(surface[shift.X, shift.Y], surface.At(shift.X, shift.Y), 1e-4);
                }

                float[] halves = new float[17 * 17];
                surface.AtHalfPixels(halves);
                Assert.All(halves, (value, i) =>
                    Assert.Equal(surface.At(i % 17 / 2f - 4, i / 17 / 2f - 4), value, 1e-3)
                );
            },
            seed: "0000000000aa",
            iter: 10
        );

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_search_tile_finds_a_template_as_it_is_or_turned(bool turned)
    {
        const int Margin = 12,
            X = 9,
            Y = 21;
        var reference = RandomOverlay(1, 64, 64).Reference;
        Plane[] template =
        [
            .. reference.Select(channel =>
                Plane.Generate(25, 25, (x, y) => turned ? channel[X + 24 - x, Y + 24 - y] : channel[X + x, Y + y])
            ),
        ];

        var peaks = new SearchTile(reference, Margin, 64, 25).Correlate([
            .. template.Select(channel => SearchTile.Hartley(channel, Margin, 64)),
        ]);

        var best = peaks.MaxBy(peak => peak.Score);
        Assert.Equal((X, Y, turned), (best.X, best.Y, best.Turned));
    }

    [Fact]
    public void Unrelated_fields_score_as_a_standard_normal()
    {
        double[] scores =
        [
            .. Enumerable.Range(0, 300).Select(seed => new Agreement(RandomOverlay(seed, 64, 48, new([1], [1]))).Score),
        ];

        Assert.InRange(scores.Average(), -0.2, 0.2);
        Assert.InRange(Math.Sqrt(scores.Average(score => score * score)), 0.85, 1.15);
    }

    [Fact]
    public void Edges_look_the_same_when_contrast_is_reversed_and_gaps_stay_empty()
    {
        static StructureField Of(float sign) => new([Plane.Generate(40, 40, (x, y) => (x, y) == (30, 30) ? float.NaN
                    : x + y / 2 > 25 ? sign
                    : 0)]);

        var (bright, dark) = (Of(1), Of(-1));

        Assert.Equal(bright.Cos.Values.ToArray(), dark.Cos.Values.ToArray());
        Assert.Equal(bright.Sin.Values.ToArray(), dark.Sin.Values.ToArray());
        Assert.True(bright.Sin[16, 20] > 0.3);
        Assert.Equal((0, 0), (bright.Valid[31, 30], bright.Cos[31, 30]));
    }

    private static Overlay RandomOverlay(int seed, int width, int height, AreaWeights? weights = null)
    {
        var random = new Random(seed);
        StructureField Field() => new([Plane.Generate(width, height, (_, _) => 3 * random.NextSingle())]);
        return new(Field(), Field(), weights);
    }

    private static double Product(Plane[] image, Plane[] reference, Window window, int dx, int dy) =>
        image
            .Zip(reference)
            .Sum(pair =>
                window.Tiles(1, 1).Sum(at => (double)pair.First[at.X, at.Y] * pair.Second[at.X + dx, at.Y + dy])
            );
}
