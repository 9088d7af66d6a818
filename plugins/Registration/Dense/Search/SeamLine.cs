namespace GeoSarReg.Registering;

/// <summary>
/// Places the straight border between the ground that agrees as it lies and the ground that agrees at one other shift.
/// </summary>
internal sealed class SeamLine
{
    private const int Directions = 72;

    /// <summary>
    /// Seams mostly follow the image's rows or columns. Any other direction must gain this much more log-likelihood.
    /// </summary>
    private const double ObliqueCost = 6;

    /// <summary>
    /// Neighbouring lines of pixels are alike, so the border's likelihood is this much flatter than their sum says.
    /// </summary>
    private const double Temper = 2;

    /// <summary>The search over all directions runs on blocks, about this many along a side.</summary>
    private const int Blocks = 80;

    private readonly AffineTransform toImage;
    private readonly Point2 shift;

    /// <summary>
    /// For each pixel: the log-likelihood gained by the shift, and the correlation and its variance at that shift.
    /// </summary>
    private readonly List<(Point2 Pixel, float Gain, float Correlation, float Variance)> pixels = [];
    private readonly int block;

    /// <param name="toImage">From the overlay's pixels to the image's.</param>
    /// <param name="dx">Where the part's ground lies in the overlay, less where the part does.</param>
    /// <param name="fit">On the same level; it says how strongly these sources match.</param>
    public SeamLine(Overlay overlay, AffineTransform toImage, int dx, int dy, DenseFit fit)
    {
        this.toImage = toImage;
        shift = toImage.Apply(new(dx, dy)) - toImage.Apply(default);
        block = Math.Max(1, (int)(fit.Grid.Side / fit.Step / Blocks));
        var bounds = overlay.ImageValid.Bounds;
        var both = bounds.Intersect(bounds.Offset(-dx, -dy));

        // Variances are in proportion to the reference's energy, and together as large as the cells'.
        double variance = fit.Cells.Sum(cell => cell.Variance);
        double gain = Math.Max(0, fit.HeldOut.Sum()) / variance;
        List<(int X, int Y)> places =
        [
            .. both.Tiles(1, 1).Where(at => overlay.ImageValid[at.X, at.Y] > 0).Select(at => (at.X, at.Y)),
        ];
        double perEnergy =
            variance / (places.Sum(at => Product(overlay.Reference, overlay.Reference, at.X, at.Y, 0, 0)) + 1e-12);
        foreach (var (x, y) in places)
        {
            double shifted = Product(overlay.Image, overlay.Reference, x, y, dx, dy);
            double unshifted = Product(overlay.Image, overlay.Reference, x, y, 0, 0);
            double there = perEnergy * Product(overlay.Reference, overlay.Reference, x + dx, y + dy, 0, 0);
            double here = perEnergy * Product(overlay.Reference, overlay.Reference, x, y, 0, 0);

            // Ground that matches only weakly must still count for its own side, so less than half of the usual match
            // is asked of it.
            double change = gain * (shifted - unshifted - gain * (there - here) / 3);
            pixels.Add((new(x + 0.5, y + 0.5), (float)change, (float)shifted, (float)there));
        }
    }

    /// <summary>
    /// The best seam of any direction, and how well its part agrees, in standard deviations of chance.
    /// </summary>
    public (Seam Seam, double Score) Search()
    {
        var blocks = pixels
            .GroupBy(each => ((int)each.Pixel.X / block, (int)each.Pixel.Y / block))
            .Select(group => (Point2.Mean([.. group.Select(each => each.Pixel)]), group.Sum(each => each.Gain), 0f, 0f))
            .ToList();
        var angles = Enumerable.Range(0, Directions).Select(i => Math.Tau * i / Directions);
        double best = angles.MaxBy(angle => Cut(blocks, angle, block).Gain);
        return Near(new(Math.Cos(best), Math.Sin(best)));
    }

    /// <summary>The same for a seam whose normal is about known.</summary>
    public (Seam Seam, double Score) Near(Point2 normal)
    {
        const int EachWay = 4;
        double middle = Math.Atan2(normal.Y, normal.X);
        var angles = Enumerable
            .Range(-EachWay, 2 * EachWay + 1)
            .Select(i => middle + i * Math.Tau / Directions / (2 * EachWay));
        double upright = Math.Round(middle / (Math.PI / 2)) * (Math.PI / 2);
        var (gain, seam) = angles.Append(upright).Select(angle => Cut(pixels, angle, 1)).MaxBy(cut => cut.Gain);
        var inside = pixels.FindAll(each => seam.Part.Depth(toImage.Apply(each.Pixel)) > 0);
        double score = inside.Sum(each => each.Correlation) / Math.Sqrt(inside.Sum(each => each.Variance) + 1e-12);
        return (seam, gain > 0 ? score : 0);
    }

    private static float Product(Plane[] first, Plane[] second, int x, int y, int dx, int dy)
    {
        float sum = 0;
        for (int channel = 0; channel < first.Length; channel++)
        {
            sum += first[channel][x, y] * second[channel][x + dx, y + dy];
        }

        return sum;
    }

    /// <summary>The border with this normal beyond which the gains add up to most.</summary>
    /// <param name="spacing">Of the borders that are tried, in level pixels.</param>
    private (double Gain, Seam Seam) Cut(
        List<(Point2 Pixel, float Gain, float Correlation, float Variance)> places,
        double angle,
        int spacing
    )
    {
        var normal = new Point2(Math.Round(Math.Cos(angle), 12), Math.Round(Math.Sin(angle), 12));
        double bin = spacing * toImage.Scale;
        var along = toImage.Then(new AffineTransform(normal.X / bin, normal.Y / bin, 0, 0, 0, 0));
        double least = double.PositiveInfinity;
        double most = double.NegativeInfinity;
        foreach (var place in places)
        {
            double depth = along.Apply(place.Pixel).X;
            least = Math.Min(least, depth);
            most = Math.Max(most, depth);
        }

        double first = Math.Floor(least);
        double[] beyond = new double[places.Count == 0 ? 1 : (int)(most - first) + 2];
        foreach (var place in places)
        {
            beyond[(int)(along.Apply(place.Pixel).X - first)] += place.Gain;
        }

        for (int i = beyond.Length - 2; i >= 0; i--)
        {
            beyond[i] += beyond[i + 1];
        }

        // The border is the mean of its likelihood, and its doubt the spread of that.
        double top = beyond.Max();
        double[] weights = Array.ConvertAll(beyond, gain => Math.Exp((gain - top) / Temper));
        double mean = weights.Select((weight, i) => weight * i).Sum() / weights.Sum();
        double spread = weights.Select((weight, i) => weight * Math.Pow(i - mean, 2)).Sum() / weights.Sum();
        bool isUpright = normal.X == 0 || normal.Y == 0;
        var seam = new Seam(new(normal, (first + mean) * bin, shift), Math.Sqrt(spread + 0.5) * bin);
        return (top - (isUpright ? 0 : ObliqueCost), seam);
    }
}
