using System.Numerics;

namespace GeoSarReg.Simulation;

/// <summary>
/// Fully polarimetric scattering: each cover is a mixture of surface, double-bounce and volume scattering.
/// </summary>
internal static class Polarimetry
{
    private static readonly string[] Elements =
    [
        "T11",
        "T12_real",
        "T12_imag",
        "T13_real",
        "T13_imag",
        "T22",
        "T23_real",
        "T23_imag",
        "T33",
    ];

    /// <summary>
    /// The mean powers of the three Pauli components. Buildings at an angle to the track turn some double bounce into
    /// the third.
    /// </summary>
    public static Appearance Scattering { get; } = Appearance.Radar(1, 0) with { Bands = 3, Value = PauliPower };

    /// <summary>
    /// T3 with Wishart speckle: the mean of k·kᴴ over the looks, for circular Gaussian Pauli vectors k.
    /// </summary>
    public static Raster Coherency(IImage powers, Noise noise, int looks, Georeferencing georeferencing)
    {
        var pixels = new FilteredImage(powers, 0, Elements.Length, (input, output, tile) =>
            Speckle(input, output, tile, noise, looks)
        );
        return new(
            pixels,
            new()
            {
                Bands = [.. Elements.Select(name => new Band { Description = name })],
                Georeferencing = georeferencing,
            }
        );
    }

    private static double PauliPower(Patch patch, int band)
    {
        double mix = 97 * patch.Variety % 1;
        var (surface, bounce, volume) = patch.Cover switch
        {
            Cover.Field => (0.9 - 0.6 * mix, 0.05, 0.05 + 0.6 * mix),
            Cover.Forest => (0.1, 0.1, 0.8),
            Cover.BuiltUp => (0.25, 0.6 - 0.3 * mix, 0.15 + 0.3 * mix),
            _ => (0.93, 0.04, 0.03),
        };
        double share = band switch
        {
            0 => surface + volume / 2,
            1 => bounce + volume / 4,
            _ => volume / 4,
        };
        return 2 * Appearance.Radar(1, 0).Value(patch, 0) * share;
    }

    private static void Speckle(Plane[] input, Plane[] output, Window tile, Noise noise, int looks)
    {
        Array.ForEach(output, plane => plane.Values.Clear());
        for (int i = 0; i < tile.Area * looks; i++)
        {
            int x = i / looks % tile.Width;
            int y = i / looks / tile.Width;
            var draw = noise.Fork(i % looks);
            Complex a = Pauli(0);
            Complex b = Pauli(1);
            Complex c = Pauli(2);
            Complex ab = a * Complex.Conjugate(b);
            Complex ac = a * Complex.Conjugate(c);
            Complex bc = b * Complex.Conjugate(c);
            ReadOnlySpan<double> matrix =
            [
                Power(a),
                ab.Real,
                ab.Imaginary,
                ac.Real,
                ac.Imaginary,
                Power(b),
                bc.Real,
                bc.Imaginary,
                Power(c),
            ];
            for (int element = 0; element < matrix.Length; element++)
            {
                output[element][x, y] += (float)(matrix[element] / looks);
            }

            Complex Pauli(int k)
            {
                double amplitude = Math.Sqrt(input[k][x, y] * draw.Fork(k).Speckle(tile.X + x, tile.Y + y, 1));
                double phase = Math.Tau * draw.Fork(3 + k).Uniform(tile.X + x, tile.Y + y);
                return Complex.FromPolarCoordinates(amplitude, phase);
            }
        }
    }

    private static double Power(Complex z) => z.Real * z.Real + z.Imaginary * z.Imaginary;
}
