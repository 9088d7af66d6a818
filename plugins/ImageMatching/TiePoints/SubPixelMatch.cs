using System.Numerics;
using System.Runtime.CompilerServices;

namespace GeoSarReg.ImageMatching.TiePoints;

/// <summary>The shift at which the feature vectors of a window agree best, to a fraction of a pixel.</summary>
/// <param name="Weight">The inverse covariance of the shift.</param>
/// <param name="Radius">That of the window.</param>
internal sealed record SubPixelMatch(Point2 Shift, double Correlation, Symmetric2 Weight, int Radius)
{
    /// <summary>The peak is looked for this far from the disparity.</summary>
    private const int Search = 3;
    private const int Side = 2 * Search + 1;

    /// <summary>Smoothed features take about this many pixels to give one independent value.</summary>
    private const double PixelsPerSample = 4;

    /// <summary>Interpolation limits even identical images to about a fiftieth of a pixel.</summary>
    private const double LeastVariance = 4e-4;

    /// <summary>The standard error of the shift's length.</summary>
    public double Sigma => Math.Sqrt(Weight.Inverse().Trace);

    /// <summary>Null when the correlation has no peak near <paramref name="expected"/>.</summary>
    public static SubPixelMatch? Find(IImage from, IImage to, int x, int y, Point2 expected, int radius)
    {
        var window = new Window(x, y, 1, 1).Grow(radius);
        var whole = new Point2(Math.Round(expected.X), Math.Round(expected.Y));
        Vector4[] own = FeatureVectors.Packed(from, window);
        Vector4[] other = FeatureVectors.Packed(to, window.Offset((int)whole.X, (int)whole.Y).Grow(Search));

        // Weights that fall to the rim keep an edge that enters the window from pulling the peak.
        float[] weights = new float[own.Length];
        for (int i = 0; i < own.Length; i++)
        {
            weights[i] = own[i] == default ? 0 : Taper(i % window.Width - radius) * Taper(i / window.Width - radius);
        }

        double[] surface = new double[Side * Side];
        for (int i = 0; i < surface.Length; i++)
        {
            int start = i / Side * (window.Width + 2 * Search) + i % Side;
            surface[i] = Correlate(own, other.AsSpan(start), weights, window.Width);
        }

        int best = Array.IndexOf(surface, surface.Max());
        int column = best % Side;
        int row = best / Side;
        if (column is 0 or Side - 1 || row is 0 or Side - 1)
        {
            return null;
        }

        var slope = new Point2(At(1, 0) - At(-1, 0), At(0, 1) - At(0, -1)) / 2;
        var bend = new Symmetric2(
            2 * At(0, 0) - At(1, 0) - At(-1, 0),
            (At(1, -1) + At(-1, 1) - At(1, 1) - At(-1, -1)) / 4,
            2 * At(0, 0) - At(0, 1) - At(0, -1)
        );
        var fraction = bend.Inverse() * slope;
        bool isPeak = bend.Determinant > 0 && fraction.Length < 1 && At(0, 0) > 0;
        if (!isPeak)
        {
            return null;
        }

        double correlation = Math.Min(1, At(0, 0) + slope.Dot(fraction) / 2);
        double samples = weights.Sum() / PixelsPerSample;
        var shift = whole + new Point2(column - Search, row - Search) + fraction;
        return new(shift, correlation, bend.MapEigenvalues(curvature => 1 / Variance(curvature)), radius);

        double Variance(double curvature) =>
            (1 - correlation * correlation) / (samples * correlation * curvature) + LeastVariance;

        double At(int dx, int dy) => surface[best + dy * Side + dx];

        float Taper(int offset) => 1 - offset * offset / ((radius + 1f) * (radius + 1f));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double Correlate(Vector4[] own, ReadOnlySpan<Vector4> other, float[] weights, int side)
    {
        Vector4 product = default;
        Vector4 first = default;
        Vector4 second = default;
        for (int y = 0, i = 0; y < side; y++)
        {
            foreach (var b in other.Slice(y * (side + 2 * Search), side))
            {
                var a = own[i];
                float weight = b == default ? 0 : weights[i];
                product += a * b * weight;
                first += a * a * weight;
                second += b * b * weight;
                i++;
            }
        }

        // The two gradients are one vector, and share their scale.
        return Vector4.Sum(product / Vector4.SquareRoot(Pooled(first) * Pooled(second) + new Vector4(1e-9f)))
            / FeatureVectors.Length;

        static Vector4 Pooled(Vector4 power) => power with { Y = (power.Y + power.Z) / 2, Z = (power.Y + power.Z) / 2 };
    }
}
