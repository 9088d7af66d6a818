using MathNet.Numerics.RootFinding;

namespace GeoSarReg.Features;

/// <summary>The speckle that a detector must not answer to, and how often it may.</summary>
internal sealed record Clutter(SpeckleEstimate Speckle, double FalseAlarmRate)
{
    /// <summary>Beyond this many pixels the correlation of any image worth searching is gone.</summary>
    private const int LongestLag = 6;

    /// <summary>The variance of one pixel in dB², by the first terms of the trigamma function.</summary>
    public double DecibelVariance =>
        Math.Pow(10 / Math.Log(10), 2) * (1 / Math.Pow(Speckle.Looks, 2) + 1 / (Speckle.Looks + 0.5));

    /// <summary>
    /// The variance of a weighted sum of pixels, over that of one. The correlation is taken to fall like a Gaussian.
    /// </summary>
    public double Gain(IReadOnlyDictionary<Offset, double> weights)
    {
        double gain = 0;
        foreach (var lag in Stencil.Square(LongestLag))
        {
            double correlation =
                Math.Pow(Speckle.CorrelationX, lag.X * lag.X) * Math.Pow(Speckle.CorrelationY, lag.Y * lag.Y);
            if (correlation != 0)
            {
                gain +=
                    correlation
                    * weights.Sum(pixel =>
                        pixel.Value * weights.GetValueOrDefault(new(pixel.Key.X + lag.X, pixel.Key.Y + lag.Y))
                    );
            }
        }

        return gain;
    }

    /// <summary>
    /// The looks that each pixel is worth when the means of two regions are compared: fewer where neighbours are
    /// correlated.
    /// </summary>
    public double LooksBetween(Offset[] one, Offset[] other)
    {
        var weights = one.Select(at => (at, 1.0 / one.Length))
            .Concat(other.Select(at => (at, -1.0 / other.Length)))
            .ToDictionary();
        return Speckle.Looks * Math.Min(1, (1.0 / one.Length + 1.0 / other.Length) / Gain(weights));
    }

    /// <summary>
    /// The ratio, from 0 to 1, at which one of so many independent tests fires at the false-alarm rate.
    /// </summary>
    /// <param name="chanceBelow">The chance that one test's ratio is below a value.</param>
    public double Ratio(double tests, Func<double, double> chanceBelow)
    {
        double each = 1 - Math.Pow(1 - FalseAlarmRate, 1 / tests);
        Func<double, double> excess = ratio => chanceBelow(ratio) / each - 1;
        if (Brent.TryFindRoot(excess, 1e-9, 1, accuracy: 1e-4, maxIterations: 200, out double root))
        {
            return root;
        }

        return chanceBelow(1) < each ? 1 : 0;
    }
}
