using System.Numerics.Tensors;

namespace GeoSarReg.Registering;

/// <summary>A Gaussian belief about a shift, in level pixels.</summary>
internal readonly record struct Belief(Point2 Mean, Symmetric2 Covariance)
{
    /// <summary>
    /// The logarithm of the integral of the same Gaussian when it is scaled to be one at zero, but for a constant.
    /// </summary>
    public double LogPartition => (Math.Log(Covariance.Determinant) + Covariance.Inverse().Quadratic(Mean)) / 2;

    /// <summary>The belief as it would be without one of the measurements in it.</summary>
    public Belief Without(Measured measured)
    {
        var precision = Covariance.Inverse();
        var rest = (precision + measured.Weight * -1).Inverse();
        return new(rest * (precision * Mean - measured.Pull), rest);
    }
}

/// <summary>
/// A Gaussian measurement of a shift: its inverse covariance, which may be singular, and that times the shift.
/// </summary>
internal readonly record struct Measured(Symmetric2 Weight, Point2 Pull)
{
    public Measured Towards(Measured other, double share) =>
        new(Weight * (1 - share) + other.Weight * share, Pull * (1 - share) + other.Pull * share);
}

/// <summary>
/// How much likelier a cell's correlation is if the image shows it at a shift than if the two are unrelated.
/// </summary>
internal sealed class CellLikelihood
{
    private const double Spacing = 0.5;
    private const int Reach = (int)(ShiftSurface.Radius / Spacing),
        Side = 2 * Reach + 1;

    /// <summary>
    /// This share of the ground has changed or shows different things to the two sensors, and matches nowhere.
    /// </summary>
    private const double Unmatched = 0.2;

    /// <summary>
    /// No cell is expected to match by more standard deviations than this, and no peak counts for more than this
    /// log-likelihood.
    /// </summary>
    private const double Strongest = 3.5,
        Sharpest = 10;

    /// <summary>A belief is summed over this many of its standard deviations.</summary>
    private const double Deviations = 3.6;

    /// <summary>The likelihood ratio less one, which is its mean beyond the surface.</summary>
    private readonly float[] excess = new float[Side * Side];

    /// <param name="gain">What a cell's correlation is expected to be where it matches, over its variance.</param>
    public CellLikelihood(Cell cell, double gain)
    {
        gain = Math.Min(gain, Strongest / Math.Sqrt(cell.Variance));
        cell.Surface.AtHalfPixels(excess);

        // The surface slides the reference, and a cell's shift slides the image.
        Array.Reverse(excess);
        TensorPrimitives.Subtract(excess, (float)(gain * cell.Variance / 2), excess);
        double top = Math.Max(0, gain * TensorPrimitives.Max<float>(excess));
        double temper = Math.Min(1, Sharpest / top);
        TensorPrimitives.Multiply(excess, (float)(temper * gain), excess);
        TensorPrimitives.Exp(excess, excess);
        TensorPrimitives.Subtract(excess, 1, excess);
        TensorPrimitives.Multiply(excess, (float)(1 - Unmatched), excess);
    }

    /// <summary>
    /// The Gaussian measurement that changes a belief as this cell does, and the logarithm of how well the belief
    /// foresaw the cell.
    /// </summary>
    /// <param name="belief">From all the other cells.</param>
    /// <param name="scatter">How far one cell's own match may stray from any model, in level pixels.</param>
    public (Measured Measured, double LogLikelihood) Observe(Belief belief, double scatter)
    {
        var spread = belief.Covariance + Symmetric2.Identity * (scatter * scatter);
        var precision = spread.Inverse();
        var (mass, first, second) = Moments(belief.Mean, spread, precision);

        // The slope and the curvature of the log-likelihood by the belief's mean. Where it curves upwards, the cell
        // says nothing.
        double total = Math.Max(Unmatched / 2, 1 + mass);
        var slope = precision * first / total;
        var curvature = Symmetric2.Outer(slope) + (precision * mass + Between(precision, second) * -1) * (1 / total);
        var root = curvature.MapEigenvalues(value => Math.Sqrt(Math.Max(0, value)));
        var remaining = Symmetric2.Identity + Between(root, belief.Covariance) * -1;
        var weight = Between(root, remaining.MapEigenvalues(value => 1 / Math.Max(value, 0.01)));
        return (new(weight, slope + weight * (belief.Mean + belief.Covariance * slope)), Math.Log(total));
    }

    /// <summary>outer · inner · outer.</summary>
    private static Symmetric2 Between(Symmetric2 outer, Symmetric2 inner)
    {
        var first = new Point2(outer.Xx, outer.Xy);
        var second = new Point2(outer.Xy, outer.Yy);
        return new(inner.Quadratic(first), first.Dot(inner * second), inner.Quadratic(second));
    }

    /// <summary>Of the excess times a Gaussian, about that Gaussian's mean.</summary>
    private (double Mass, Point2 First, Symmetric2 Second) Moments(Point2 mean, Symmetric2 spread, Symmetric2 precision)
    {
        var (left, right) = Range(mean.X, spread.Xx);
        var (top, bottom) = Range(mean.Y, spread.Yy);
        double mass = 0;
        Point2 first = default;
        Symmetric2 second = default;

        // Along a row each value of a Gaussian is the last times a ratio, which falls by a constant factor.
        double fall = Math.Exp(-precision.Xx * Spacing * Spacing);
        for (int y = top; y <= bottom && left <= right; y++)
        {
            var (offX, offY) = new Point2(left, y) * Spacing - mean;
            double gaussian = Math.Exp(precision.Quadratic(new(offX, offY)) / -2);
            if (gaussian == 0)
            {
                continue;
            }

            double ratio = Math.Exp(-Spacing * (precision.Xx * (offX + Spacing / 2) + precision.Xy * offY));
            double sum = 0;
            double sumByX = 0;
            double sumByXx = 0;
            foreach (float value in excess.AsSpan((y + Reach) * Side + left + Reach, right - left + 1))
            {
                double weight = value * gaussian;
                sum += weight;
                sumByX += weight * offX;
                sumByXx += weight * offX * offX;
                offX += Spacing;
                gaussian *= ratio;
                ratio *= fall;
            }

            mass += sum;
            first += new Point2(sumByX, sum * offY);
            second += new Symmetric2(sumByXx, sumByX * offY, sum * offY * offY);
        }

        double density = Spacing * Spacing / (Math.Tau * Math.Sqrt(spread.Determinant));
        return (mass * density, first * density, second * density);

        static (int First, int Last) Range(double middle, double variance)
        {
            double reach = Deviations * Math.Sqrt(variance);
            return (
                (int)Math.Max(-Reach, Math.Ceiling((middle - reach) / Spacing)),
                (int)Math.Min(Reach, Math.Floor((middle + reach) / Spacing))
            );
        }
    }
}
