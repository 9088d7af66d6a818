using System.Numerics.Tensors;

namespace GeoSarReg.Registering;

/// <summary>
/// Places the straight border between the ground that agrees as it lies and the ground that agrees at one other shift.
/// </summary>
internal sealed class SeamLine : IDisposable
{
    private const int Directions = 72;

    /// <summary>
    /// Seams mostly follow the image's rows or columns. Any other direction must gain this much more log-likelihood,
    /// and this share more.
    /// </summary>
    private const double ObliqueCost = 6,
        ObliqueShare = 0.1;

    /// <summary>
    /// Neighbouring lines of pixels are alike, so the border's likelihood is this much flatter than their sum says.
    /// </summary>
    private const double Temper = 2;

    /// <summary>The search over all directions runs on blocks, about this many along a side.</summary>
    private const int Blocks = 64;

    private readonly AffineTransform toImage;
    private readonly Point2 shift;

    /// <summary>
    /// For each pixel: the log-likelihood that it gains by the shift, and its correlation and the variance of that at
    /// the shift.
    /// </summary>
    private readonly Plane gains,
        correlations,
        variances;

    /// <param name="toImage">From the overlay's pixels to the image's.</param>
    /// <param name="dx">Where the part's ground lies in the overlay, less where the part does.</param>
    /// <param name="fit">On the same level; it says how strongly these sources match.</param>
    public SeamLine(Overlay overlay, AffineTransform toImage, int dx, int dy, DenseFit fit)
    {
        this.toImage = toImage;
        shift = toImage.Apply(new(dx, dy)) - toImage.Apply(default);
        using var unshifted = Product(overlay.Image, overlay.Reference, 0, 0);
        using var energy = Product(overlay.Reference, overlay.Reference, 0, 0);
        using var here = Product([overlay.ImageValid], [energy], 0, 0);
        correlations = Product(overlay.Image, overlay.Reference, dx, dy);
        variances = Product([overlay.ImageValid], [energy], dx, dy);

        // Variances are in proportion to the reference's energy, and together as large as the cells'.
        double variance = fit.Cells.Sum(cell => cell.Variance);
        float perEnergy = (float)(variance / (TensorPrimitives.Sum(here.Values) + 1e-12));
        TensorPrimitives.Multiply(variances.Values, perEnergy, variances.Values);

        // Ground that matches only weakly must still count for its own side, so less than half of the usual match is
        // asked of it.
        float gain = (float)(Math.Max(0, fit.HeldOut.Sum()) / variance);
        gains = Plane.Generate(here.Width, here.Height, (x, y) =>
            gain * (correlations[x, y] - unshifted[x, y] - gain * (variances[x, y] - perEnergy * here[x, y]) / 3)
        );
    }

    /// <summary>About the normal of the best seam.</summary>
    public Point2 Direction()
    {
        int block = Math.Max(1, (int)Math.Sqrt(gains.Bounds.Area) / Blocks);
        var reduced = Pyramid.Reduced(new MemoryImage(gains), block);
        using var sums = reduced.Read(reduced.Bounds)[0];
        TensorPrimitives.Multiply(sums.Values, block * block, sums.Values);
        var cuts = Enumerable.Range(0, Directions).Select(i => Cut(sums, block, Math.Tau * i / Directions));
        return cuts.MaxBy(cut => cut.Gain).Seam.Part.Normal;
    }

    /// <summary>
    /// The best seam with about this normal, and how well its part agrees, in standard deviations of chance.
    /// </summary>
    public (Seam Seam, double Score) Near(Point2 normal)
    {
        const int EachWay = 4;
        double middle = Math.Atan2(normal.Y, normal.X);
        var angles = Enumerable
            .Range(-EachWay, 2 * EachWay + 1)
            .Select(i => middle + i * Math.Tau / Directions / (2 * EachWay));
        double upright = Math.Round(middle / (Math.PI / 2)) * (Math.PI / 2);
        var (gain, seam) = angles.Append(upright).Select(angle => Cut(gains, 1, angle)).MaxBy(cut => cut.Gain);

        using var inside = Plane.Generate(gains.Width, gains.Height, (x, y) =>
            seam.Part.Depth(toImage.Apply(new(x + 0.5, y + 0.5))) > 0 ? 1 : 0
        );
        double score =
            TensorPrimitives.Dot(correlations.Values, inside.Values)
            / Math.Sqrt(TensorPrimitives.Dot(variances.Values, inside.Values) + 1e-12);
        return (seam, gain > 0 ? score : 0);
    }

    public void Dispose()
    {
        gains.Dispose();
        correlations.Dispose();
        variances.Dispose();
    }

    /// <summary>Σ first(p) · second(p + shift) over the channels, and zero where that is outside.</summary>
    private static Plane Product(Plane[] first, Plane[] second, int dx, int dy)
    {
        var product = Plane.Filled(first[0].Width, first[0].Height, 0);
        var both = product.Bounds.Intersect(product.Bounds.Offset(-dx, -dy));
        for (int y = both.Y; y < both.Bottom && !both.IsEmpty; y++)
        {
            var row = product.Row(y).Slice(both.X, both.Width);
            for (int channel = 0; channel < first.Length; channel++)
            {
                TensorPrimitives.MultiplyAdd(
                    first[channel].Row(y).Slice(both.X, both.Width),
                    second[channel].Row(y + dy).Slice(both.X + dx, both.Width),
                    row,
                    row
                );
            }
        }

        return product;
    }

    /// <summary>The border with this normal beyond which the gains add up to most.</summary>
    /// <param name="block">The side of the plane's pixels, in the overlay's.</param>
    private (double Gain, Seam Seam) Cut(Plane plane, int block, double angle)
    {
        var normal = new Point2(Math.Round(Math.Cos(angle), 12), Math.Round(Math.Sin(angle), 12));
        double bin = block * toImage.Scale;
        var toDepth = AffineTransform
            .Scaling(block)
            .Then(toImage)
            .Then(new AffineTransform(normal.X / bin, normal.Y / bin, 0, 0, 0, 0));
        var depths = toDepth.Cover(new(0, 0, plane.Width, plane.Height));
        double[] beyond = new double[(int)depths.Width + 2];
        for (int y = 0; y < plane.Height; y++)
        {
            double depth = toDepth.Apply(new(0.5, y + 0.5)).X - depths.MinX;
            foreach (float gain in plane.Row(y))
            {
                beyond[(int)depth] += gain;
                depth += toDepth.A;
            }
        }

        for (int i = beyond.Length - 2; i >= 0; i--)
        {
            beyond[i] += beyond[i + 1];
        }

        // The border is the mean of its likelihood, and its doubt the spread of that.
        double top = beyond.Max();
        double[] weights = Array.ConvertAll(beyond, gain => Math.Exp((gain - top) / Temper));
        double mean = weights.Select((weight, i) => weight * i).Sum() / weights.Sum();
        double spread = weights.Select((weight, i) => weight * (i - mean) * (i - mean)).Sum() / weights.Sum();
        var seam = new Seam(new(normal, (depths.MinX + mean) * bin, shift), Math.Sqrt(spread + 0.5) * bin);
        bool isUpright = normal.X == 0 || normal.Y == 0;
        return (isUpright ? top : top * (1 - ObliqueShare) - ObliqueCost, seam);
    }
}
