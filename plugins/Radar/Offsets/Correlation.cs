using System.Numerics.Tensors;

namespace GeoSarReg.Radar;

/// <summary>
/// How well a patch fits at each shift, up to a radius. Shift (0, 0) is the middle of the plane, and NaN marks a shift
/// that cannot be judged.
/// </summary>
internal sealed class Correlation(Plane surface)
{
    /// <summary>A normal distribution's standard deviation over its median absolute value.</summary>
    private const double DeviationsPerMedian = 1.4826;

    /// <summary>The share of a patch's energy that must lie on data.</summary>
    private const double LeastOverlap = 0.6;

    private int Side => surface.Width;

    /// <summary>The spread of the surface away from its peaks; zero if it has no values.</summary>
    public double Deviation { get; } = DeviationsPerMedian * MedianMagnitude(Judged(surface));

    /// <summary>The depth of the deepest hollow, in deviations.</summary>
    public double Hollow => -Judged(surface).DefaultIfEmpty().Min() / Deviation;

    /// <summary>
    /// The evidence of several patches together, scaled so that chance is alike however many can judge a shift.
    /// </summary>
    public static Correlation Sum(IReadOnlyList<Correlation> parts, int fewest) =>
        new(Plane.Generate(parts[0].Side, parts[0].Side, (x, y) =>
            {
                var (sum, count) = (0.0, 0);
                foreach (var part in parts)
                {
                    double value = part.At(x, y);
                    if (!double.IsNaN(value))
                    {
                        sum += value;
                        count++;
                    }
                }

                return count < fewest ? float.NaN : (float)(sum / Math.Sqrt(count));
            }));

    /// <summary>Normalised cross-correlation of planes that have no mean, and zero for no data.</summary>
    /// <param name="area">The surroundings of the patch, to the radius on every side.</param>
    public static Correlation Of(Plane patch, Plane area)
    {
        int width = Fft2D.GoodSize(area.Width);
        int height = Fft2D.GoodSize(area.Height);
        int side = area.Width - patch.Width + 1;
        using var products = Slide(patch, area, Same, Same);
        using var ofPatch = Slide(patch, area, Square, IsData);
        using var ofArea = Slide(patch, area, IsData, Square);

        // Both energies are of the overlap, or the peak would lean away from the image's edge. Where little overlaps,
        // chance would score high.
        double least = LeastOverlap * width * height * TensorPrimitives.SumOfSquares<float>(patch.Values);
        var result = Plane.Generate(side, side, (x, y) =>
            ofPatch[x, y] > least && ofArea[x, y] > 0
                ? (float)(products[x, y] / Math.Sqrt((double)ofPatch[x, y] * ofArea[x, y]))
                : float.NaN
        );

        return new(result);

        static float Same(float value) => value;

        static float Square(float value) => value * value;

        static float IsData(float value) => value != 0 ? 1 : 0;

        Plane Slide(Plane small, Plane large, Func<float, float> ofSmall, Func<float, float> ofLarge)
        {
            using var a = Spectrum(small, ofSmall);
            using var b = Spectrum(large, ofLarge);
            Span<float> re = a[0].Values,
                im = a[1].Values,
                otherRe = b[0].Values,
                otherIm = b[1].Values;
            for (int i = 0; i < re.Length; i++)
            {
                (re[i], im[i]) = (re[i] * otherRe[i] + im[i] * otherIm[i], re[i] * otherIm[i] - im[i] * otherRe[i]);
            }

            var (real, imaginary) = Fft2D.Inverse(a[0], a[1]);
            imaginary.Dispose();
            return real;
        }

        PlaneSet Spectrum(Plane plane, Func<float, float> change)
        {
            using var padded = Plane.Filled(width, height, 0);
            using var zeros = Plane.Filled(width, height, 0);
            padded.Paste(plane, 0, 0);
            foreach (ref float value in padded.Values)
            {
                value = change(value);
            }

            return new(Fft2D.Forward(padded, zeros));
        }
    }

    /// <summary>
    /// The local maxima, best first, with their heights in deviations. The shift of one on the rim is undefined, since
    /// the true peak may lie beyond.
    /// </summary>
    public List<(Point2 Shift, double Score)> Peaks()
    {
        List<(Point2 Shift, double Score)> peaks = [];
        for (int y = 0; y < surface.Height; y++)
        {
            for (int x = 0; x < surface.Width; x++)
            {
                if (surface[x, y] > 0 && IsPeak(x, y))
                {
                    peaks.Add((Refined(x, y), surface[x, y] / Deviation));
                }
            }
        }

        return [.. peaks.OrderByDescending(peak => peak.Score)];
    }

    public bool CanJudge(Point2 shift) =>
        !double.IsNaN(At((int)Math.Round(shift.X) + Side / 2, (int)Math.Round(shift.Y) + Side / 2));

    private static float[] Judged(Plane plane) => Array.FindAll(plane.Values.ToArray(), float.IsFinite);

    private static float MedianMagnitude(float[] values) =>
        values.Select(Math.Abs).Order().ElementAtOrDefault(values.Length / 2);

    private bool IsPeak(int x, int y)
    {
        for (int i = 0; i < 9; i++)
        {
            if (At(x + i % 3 - 1, y + i / 3 - 1) > surface[x, y])
            {
                return false;
            }
        }

        return true;
    }

    private double At(int x, int y) =>
        x >= 0 && y >= 0 && x < surface.Width && y < surface.Height ? surface[x, y] : double.NaN;

    /// <summary>
    /// The top of the quadratic through the nine values, or of the parabolas along the axes where that is a saddle or
    /// far off.
    /// </summary>
    private Point2 Refined(int x, int y)
    {
        var slope = new Point2(At(x + 1, y) - At(x - 1, y), At(x, y + 1) - At(x, y - 1)) / 2;
        var bend = new Symmetric2(
            2 * At(x, y) - At(x + 1, y) - At(x - 1, y),
            (At(x + 1, y - 1) + At(x - 1, y + 1) - At(x + 1, y + 1) - At(x - 1, y - 1)) / 4,
            2 * At(x, y) - At(x, y + 1) - At(x, y - 1)
        );
        var step =
            bend.Determinant > 0 && bend.Inverse() * slope is { Length: < 1.5 } joint
                ? joint
                : new(slope.X / bend.Xx, slope.Y / bend.Yy);
        return new Point2(x - surface.Width / 2, y - surface.Height / 2) + step;
    }
}
