namespace GeoSarReg.Imaging.Tests;

public class ConvolutionTests
{
    [Fact]
    public void Separable_is_the_double_sum_with_zeros_outside() =>
        Planes.ForAll(random =>
        {
            var source = random.Noise(gaps: 0.002);
            int r = random.Next(5);
            float[] taps = random.Noise(2 * r + 1, 1).Values.ToArray();

            Convolution
                .Separable(source, taps)
                .AssertIs(
                    (x, y) =>
                        new Window(x, y, 1, 1)
                            .Grow(r)
                            .Intersect(source.Bounds)
                            .Tiles(1, 1)
                            .Sum(p => (double)taps[p.X - x + r] * taps[p.Y - y + r] * source[p.X, p.Y]),
                    1e-4
                );
        });

    [Fact]
    public void Skipping_gaps_is_the_mean_of_the_neighbours_with_data() =>
        Planes.ForAll(
            random =>
            {
                var source = random.Noise(gaps: 0.3);

                Convolution
                    .SkippingGaps(source, Convolution.Gaussian(0.9))
                    .AssertIs(
                        (x, y) =>
                            float.IsNaN(source[x, y])
                                ? double.NaN
                                : source.Mean(new Window(x, y, 1, 1).Grow(3), (i, j) =>
                                    Math.Exp(-((i - x) * (i - x) + (j - y) * (j - y)) / (2 * 0.81))
                                )
                    );
            },
            cases: 20
        );
}
