namespace GeoSarReg.Terrain;

/// <summary>A cover class's mean intensity at a local incidence angle η: A · cos(η)^C + B.</summary>
internal sealed record Cover(double A, double C, double B)
{
    /// <summary>Cosines are binned this finely, which makes a fit independent of the number of pixels.</summary>
    public const int Bins = 64;

    /// <summary>
    /// The exponent expected beforehand, and its spread in logarithms. On gentle ground the data say little of it.
    /// </summary>
    private const double UsualExponent = 1.5;
    private const double ExponentSpread = 0.5;

    /// <summary>B over A, as expected beforehand.</summary>
    private const double UsualFloor = 0.02;

    /// <summary>The cover expected beforehand, at a brightness of one.</summary>
    public static Cover Usual { get; } = new(1, UsualExponent, UsualFloor);

    public static int BinOf(float cosine) => Math.Clamp((int)(cosine * Bins), 0, Bins - 1);

    /// <summary>
    /// The MAP estimate under Gamma speckle, from each bin's count of pixels, sum of cosines and sum of intensities.
    /// </summary>
    public static Cover Fit(ReadOnlySpan<(double Count, double Cosines, double Intensities)> bins, double looks)
    {
        var filled = bins.ToArray().Where(bin => bin.Count > 0).ToArray();
        double usualTotal = filled.Sum(bin =>
            Math.Pow(bin.Cosines / bin.Count, UsualExponent) * bin.Count + UsualFloor * bin.Count
        );
        double mean = filled.Sum(bin => bin.Intensities) / usualTotal;
        return Of(Simplex.Minimise(Cost, start: [0, 0, 0], steps: [0.3, 0.3, 0.3], tolerance: 1e-9));

        double Cost(double[] p)
        {
            var cover = Of(p);
            double speckle = filled.Sum(bin =>
                Deviance(bin.Count, bin.Intensities / mean, cover.Mean(bin.Cosines / bin.Count) / mean)
            );
            return looks * speckle + (Math.Pow(p[1] / ExponentSpread, 2) + p[2] * p[2]) / 2;
        }

        static double Deviance(double count, double sum, double expected) =>
            count * Math.Log(expected) + sum / expected;

        // The parameters are the logarithms of A, C and B over their usual values.
        Cover Of(double[] p) =>
            new(mean * Math.Exp(p[0]), UsualExponent * Math.Exp(p[1]), UsualFloor * mean * Math.Exp(p[2]));
    }

    public double Mean(double cosine) => A * Math.Pow(Math.Max(0, cosine), C) + B;
}
