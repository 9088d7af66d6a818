namespace GeoSarReg.Registering;

/// <summary>How well some cells agree together.</summary>
internal readonly record struct Support(double Correlation, double Variance)
{
    /// <summary>In standard deviations of chance.</summary>
    public double Score => Variance > 0 ? Correlation / Math.Sqrt(Variance) : 0;

    public static Support operator +(Support a, Support b) =>
        new(a.Correlation + b.Correlation, a.Variance + b.Variance);

    /// <summary>
    /// The cells of a fit. None counts for more than a few standard deviations, so that one bright feature cannot vouch
    /// for its surroundings.
    /// </summary>
    public static Support[] Of(DenseFit fit)
    {
        const double Strongest = 4;
        return
        [
            .. fit.Cells.Zip(fit.HeldOut, (cell, correlation) =>
                new Support(Math.Min(correlation, Strongest * Math.Sqrt(cell.Variance)), cell.Variance)
            ),
        ];
    }

    /// <summary>What the correlation of all of them is, over its variance.</summary>
    public static double Gain(Support[] cells) =>
        Math.Max(0, cells.Sum(cell => cell.Correlation)) / cells.Sum(cell => cell.Variance);
}

/// <summary>
/// The agreement of every strip along the image's edge, of any depth and direction. Such a strip is what a seam cuts
/// off, and its neighbours cannot vouch for it.
/// </summary>
internal sealed class EdgeStrips
{
    private const int Directions = 16,
        Depths = 64;

    /// <summary>
    /// A strip is sound if it scores this much, and has this share of the agreement that its structure gives elsewhere.
    /// </summary>
    private static readonly double LeastScore = Tune.Of("SZ", 2.6),
        LeastShare = Tune.Of("SS", 0.25);

    /// <summary>
    /// A strip is worth a search for a seam if it falls short of this share, by this many standard deviations.
    /// </summary>
    private const double PoorShare = 0.6,
        LeastShortfall = 0.7;

    private readonly (Point2 Normal, double First, double Spacing, Support[] Beyond, int DeepestUnsound)[] sides;
    private readonly double gain;

    public EdgeStrips(DenseFit fit)
    {
        var supports = Support.Of(fit);
        gain = Support.Gain(supports);
        sides = new (Point2, double, double, Support[], int)[Directions];
        for (int direction = 0; direction < Directions; direction++)
        {
            var normal = new Point2(
                double.CosPi(2.0 * direction / Directions),
                double.SinPi(2.0 * direction / Directions)
            );
            double[] depths = Array.ConvertAll(fit.Cells, cell => normal.Dot(cell.Pixel));
            double first = depths.Min();
            double spacing = Math.Max(1e-9, (depths.Max() - first) / (Depths - 1));
            var beyond = new Support[Depths + 1];
            for (int cell = 0; cell < depths.Length; cell++)
            {
                beyond[(int)((depths[cell] - first) / spacing)] += supports[cell];
            }

            for (int i = Depths - 1; i >= 0; i--)
            {
                beyond[i] += beyond[i + 1];
            }

            sides[direction] = (normal, first, spacing, beyond, Array.FindIndex(beyond, strip => !IsSound(strip)));
        }
    }

    /// <summary>Whether every strip that holds a pixel is sound.</summary>
    /// <param name="margin">How far a cell's evidence reaches beyond its centre.</param>
    public bool Vouch(Point2 pixel, double margin) => Array.TrueForAll(sides, side =>
        {
            double depth = (side.Normal.Dot(pixel) - side.First) / side.Spacing;
            return side.DeepestUnsound == Depths ? depth < Depths + margin / side.Spacing : depth < side.DeepestUnsound;
        });

    /// <summary>
    /// The strips that agree far worse than the whole, the worst first. Their shifts are left at zero.
    /// </summary>
    public IEnumerable<SeamPart> Poorest()
    {
        List<(SeamPart Strip, double Shortfall)> poor = [];
        foreach (var (direction, side) in sides.Index())
        {
            int depth = Enumerable.Range(Depths / 3, Depths - Depths / 3).MaxBy(i => Missing(side.Beyond[i]));
            double shortfall = Missing(side.Beyond[depth]) / Math.Sqrt(side.Beyond[depth].Variance + 1e-12);

            // Seams mostly follow the rows or the columns, so those strips come first.
            bool isUpright = direction % (Directions / 4) == 0;
            if (shortfall > LeastShortfall)
            {
                poor.Add(
                    (
                        new(side.Normal, side.First + depth * side.Spacing, default),
                        isUpright ? 2 * shortfall : shortfall
                    )
                );
            }
        }

        return poor.OrderByDescending(each => each.Shortfall).Select(each => each.Strip);

        double Missing(Support strip) => PoorShare * gain * strip.Variance - strip.Correlation;
    }

    private bool IsSound(Support strip) =>
        strip.Score >= LeastScore && strip.Correlation >= LeastShare * gain * strip.Variance;
}
