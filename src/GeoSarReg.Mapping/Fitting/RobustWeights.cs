namespace GeoSarReg.Mapping;

/// <summary>
/// The weights and the loss of iteratively reweighted least squares. A misfit is a squared residual, and a width is in
/// the same units.
/// </summary>
public static class RobustWeights
{
    /// <summary>
    /// Cauchy's weight, which halves at the width and never reaches zero, so that a poor start loses no point for good.
    /// </summary>
    public static double Cauchy(double misfit, double width) => 1 / (1 + misfit / width);

    /// <summary>The loss that <see cref="Cauchy"/> minimises.</summary>
    public static double CauchyLoss(double misfit, double width) => Math.Log(1 + misfit / width);

    /// <summary>Tukey's biweight, which is zero from the width on.</summary>
    public static double Tukey(double misfit, double width) => Math.Pow(Math.Max(0, 1 - misfit / width), 2);
}
