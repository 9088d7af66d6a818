using System.Numerics.Tensors;

namespace GeoSarReg.Registering;

/// <summary>What one window says of the shift between image and reference, in grid pixels.</summary>
/// <param name="Centre">Where in the window its evidence lies.</param>
/// <param name="Weight">The inverse covariance of the shift. Along a straight edge it is zero.</param>
/// <param name="Agreement">The window's correlation as it lies, and the variance of that under chance.</param>
internal sealed record WindowMatch(
    Point2 Centre,
    Point2 Shift,
    Symmetric2 Weight,
    (double Sum, double Variance) Agreement
)
{
    /// <summary>Neighbouring pixels of a field are alike, so this many count as one independent sample.</summary>
    private const double PixelsPerSample = 5;

    /// <summary>
    /// The highest log-likelihood that a peak is given. Beyond it, real differences between the sources limit a match,
    /// and not noise.
    /// </summary>
    private const double Sharpest = 25;

    /// <summary>A peak below this many standard deviations is what noise gives somewhere in any window.</summary>
    private const double LeastPeak = 2;

    /// <summary>A match must be good to a pixel in at least one direction.</summary>
    private const double LeastWeight = 1;

    /// <summary>Per pixel of a window's side: about one clear edge that runs half way across it.</summary>
    private const float LeastEdgeEnergy = 0.4f;

    /// <summary>
    /// The deviation of the shift expected beforehand, and the spacing at which the likelihood is summed.
    /// </summary>
    private const double PriorPixels = 1.8;
    private const double Spacing = 0.25;

    /// <summary>
    /// Treats the correlation as a log-likelihood, and takes the mean and covariance of the resulting distribution.
    /// That serves a sharp peak, a ridge and a doubtful bump alike. The prior is then divided out, so that it does not
    /// pull the answer.
    /// </summary>
    public static WindowMatch Measure(Overlay overlay, Window window)
    {
        var (centre, variance) = Energy(overlay, window);
        var surface = new ShiftSurface(overlay, window);
        var nothing = new WindowMatch(centre, default, default, (surface[0, 0], variance));
        if (!HasEdges(overlay.Image, window) || !HasEdges(overlay.Reference, window))
        {
            return nothing;
        }

        int reach = (int)(ShiftSurface.Radius / Spacing);
        int side = 2 * reach + 1;
        float[] values = new float[side * side];
        for (int i = 0; i < values.Length; i++)
        {
            values[i] = surface.At((float)((i % side - reach) * Spacing), (float)((i / side - reach) * Spacing));
        }

        double top = TensorPrimitives.Max<float>(values);
        double peak = top / Math.Sqrt(variance);
        if (double.IsNaN(peak) || peak < LeastPeak)
        {
            return nothing;
        }

        double gain = Math.Min(peak * peak, Sharpest) / top;
        double total = 0;
        double precision = 1 / (PriorPixels * PriorPixels);
        var mean = default(Point2);
        var moment = default(Symmetric2);
        for (int i = 0; i < values.Length; i++)
        {
            var shift = new Point2(i % side - reach, i / side - reach) * Spacing;
            double log = gain * (values[i] - top) - precision * shift.Dot(shift) / 2;
            if (log > -16)
            {
                double weight = Math.Exp(log);
                total += weight;
                mean += shift * weight;
                moment += Symmetric2.Outer(shift) * weight;
            }
        }

        mean /= total;
        var covariance = moment * (1 / total) + Symmetric2.Outer(mean) * -1;
        var posterior = (covariance + Symmetric2.Identity * (Spacing * Spacing / 12)).Inverse();

        // A direction in which the window knows less than the prior did is one that it does not measure.
        if (posterior.Eigen().Larger - precision < LeastWeight)
        {
            return nothing;
        }

        var withoutPrior = posterior.MapEigenvalues(value => value > 2 * precision ? value / (value - precision) : 1);
        var measured = posterior.MapEigenvalues(value => value > 2 * precision ? value - precision : 0);
        return nothing with { Shift = withoutPrior * mean, Weight = measured };
    }

    /// <summary>
    /// A window in an empty part of a map holds only the tails of what lies around it, which would match anything.
    /// </summary>
    private static bool HasEdges(Plane[] channels, Window window)
    {
        float energy = 0;
        for (int y = window.Y; y < window.Bottom; y++)
        {
            energy +=
                TensorPrimitives.SumOfSquares(channels[0].Row(y).Slice(window.X, window.Width))
                + TensorPrimitives.SumOfSquares(channels[1].Row(y).Slice(window.X, window.Width));
        }

        return energy >= LeastEdgeEnergy * window.Width;
    }

    private static (Point2 Centre, double Variance) Energy(Overlay overlay, Window window)
    {
        double variance = 0.0;
        var moment = default(Point2);
        float[] image = new float[window.Width];
        float[] reference = new float[window.Width];
        for (int y = window.Y; y < window.Bottom; y++)
        {
            Array.Clear(image);
            Array.Clear(reference);
            for (int channel = 0; channel < overlay.Image.Length; channel++)
            {
                Span<float> a = overlay.Image[channel].Row(y).Slice(window.X, window.Width);
                Span<float> b = overlay.Reference[channel].Row(y).Slice(window.X, window.Width);
                TensorPrimitives.MultiplyAdd(a, a, image, image);
                TensorPrimitives.MultiplyAdd(b, b, reference, reference);
            }

            for (int x = 0; x < image.Length; x++)
            {
                double product = image[x] * reference[x];
                variance += product;
                moment += new Point2(window.X + x + 0.5, y + 0.5) * product;
            }
        }

        return (moment / variance, variance * PixelsPerSample / overlay.Image.Length);
    }
}
