namespace GeoSarReg.Registering;

/// <summary>How well some cells agree together, where the other cells predict them.</summary>
internal readonly record struct Support(double Correlation, double Variance)
{
    /// <summary>
    /// No cell counts for more standard deviations than this, so that one bright feature cannot vouch for its
    /// surroundings.
    /// </summary>
    private const double Strongest = 4;

    /// <summary>In level pixels: how far a cell is slid to see whether it agrees less there.</summary>
    private const double Slide = 3.5;

    /// <summary>In standard deviations of chance.</summary>
    public double Score => Variance > 0 ? Correlation / Math.Sqrt(Variance) : 0;

    public static Support operator +(Support a, Support b) =>
        new(a.Correlation + b.Correlation, a.Variance + b.Variance);

    public static Support operator -(Support a, Support b) =>
        new(a.Correlation - b.Correlation, a.Variance - b.Variance);

    public static Support[] Of(DenseFit fit) =>
        [.. fit.Cells.Zip(fit.HeldOut, (cell, correlation) => Bounded(correlation, cell.Variance))];

    /// <summary>
    /// How much better each cell agrees than when it is slid either way along a direction. A road along it agrees
    /// anywhere, and so confirms nothing.
    /// </summary>
    public static Support[] Along(DenseFit fit, Point2 direction) =>
        [
            .. fit.Cells.Select(
                (cell, i) =>
                {
                    double beside =
                        (cell.At(fit.Predicted[i] + direction * Slide) + cell.At(fit.Predicted[i] - direction * Slide))
                        / 2;
                    return Bounded(fit.HeldOut[i] - beside, cell.Variance);
                }
            ),
        ];

    /// <summary>What the correlation of all of them is, over its variance.</summary>
    public static double Gain(Support[] cells) =>
        Math.Max(0, cells.Sum(cell => cell.Correlation)) / cells.Sum(cell => cell.Variance);

    private static Support Bounded(double correlation, double variance) =>
        new(Math.Min(correlation, Strongest * Math.Sqrt(variance)), variance);
}
