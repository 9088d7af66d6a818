using System.Numerics;

namespace GeoSarReg.Imaging.Tests;

public class Fft2DTests
{
    [Fact]
    public void Forward_is_the_transposed_dft_and_inverse_undoes_it() =>
        Planes.ForAll(
            random =>
            {
                int width = Fft2D.GoodSize(random.Next(1, 150)),
                    height = Fft2D.GoodSize(random.Next(1, 150));
                Plane real = random.Noise(width, height),
                    imaginary = random.Noise(width, height);

                var (re, im) = Fft2D.Forward(real, imaginary);
                var back = Fft2D.Inverse(re, im);

                for (int probe = 0; probe < 6; probe++)
                {
                    int u = random.Next(width),
                        v = random.Next(height);
                    var expected = real
                        .Bounds.Tiles(1, 1)
                        .Aggregate(Complex.Zero, (sum, p) =>
                            sum
                            + new Complex(real[p.X, p.Y], imaginary[p.X, p.Y])
                                * Complex.FromPolarCoordinates(
                                    1,
                                    -Math.Tau * ((double)u * p.X / width + (double)v * p.Y / height)
                                )
                        );
                    Assert.InRange((new Complex(re[v, u], im[v, u]) - expected).Magnitude, 0, 2e-3);
                }

                back.Real.AssertIs((x, y) => (double)real[x, y] * width * height, 1e-5 * width * height);
                back.Imaginary.AssertIs((x, y) => (double)imaginary[x, y] * width * height, 1e-5 * width * height);
            },
            cases: 30
        );

    [Fact]
    public void Other_sizes_are_refused() =>
        Assert.Throws<ArgumentException>(() => Fft2D.Forward(new(40, 8), new(40, 8)));
}
