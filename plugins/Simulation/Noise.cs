namespace GeoSarReg.Simulation;

/// <summary>
/// Random values that depend only on a seed and a position, so that any window of a scene can be made on its own.
/// </summary>
internal readonly record struct Noise(ulong Seed)
{
    /// <summary>An independent source for another purpose.</summary>
    public Noise Fork(int purpose) => new(Mix(Seed + 0x9E3779B97F4A7C15 * (ulong)(purpose + 1)));

    /// <summary>Uniform in (0, 1).</summary>
    public double Uniform(int x, int y) =>
        ((Mix(Seed ^ Mix((ulong)(uint)x << 32 | (uint)y)) >> 11) + 0.5) / (1UL << 53);

    /// <summary>Fully developed speckle: Gamma with mean one and variance 1 / looks.</summary>
    public float Speckle(int x, int y, int looks)
    {
        double product = 1;
        for (int look = 0; look < looks; look++)
        {
            product *= Fork(look).Uniform(x, y);
        }

        return (float)(-Math.Log(product) / looks);
    }

    /// <summary>Smooth noise from −1 to 1, with features about one unit wide.</summary>
    public double Smooth(Point2 at)
    {
        int x = (int)Math.Floor(at.X);
        int y = (int)Math.Floor(at.Y);
        double u = Fade(at.X - x);
        double v = Fade(at.Y - y);
        double upper = double.Lerp(Uniform(x, y), Uniform(x + 1, y), u);
        double lower = double.Lerp(Uniform(x, y + 1), Uniform(x + 1, y + 1), u);
        return 2 * double.Lerp(upper, lower, v) - 1;

        static double Fade(double t) => t * t * t * (t * (6 * t - 15) + 10);
    }

    /// <summary>
    /// Octaves of <see cref="Smooth"/>, each half as wide and half as high, and turned so that their lattices do not
    /// line up.
    /// </summary>
    public double Fractal(Point2 at, int octaves)
    {
        double sum = 0;
        double height = 0.5;
        for (int octave = 0; octave < octaves; octave++, height /= 2)
        {
            at = new(0.8 * at.X - 0.6 * at.Y, 0.6 * at.X + 0.8 * at.Y);
            sum += height * Fork(octave).Smooth(at * (1 << octave));
        }

        return sum;
    }

    /// <summary>A generator for things that are made in sequence.</summary>
    public Random Sequence() => new((int)(Mix(Seed) >> 33));

    /// <summary>The finaliser of SplitMix64.</summary>
    private static ulong Mix(ulong value)
    {
        value = (value ^ (value >> 30)) * 0xBF58476D1CE4E5B9;
        value = (value ^ (value >> 27)) * 0x94D049BB133111EB;
        return value ^ (value >> 31);
    }
}
