namespace GeoSarReg.Terrain;

/// <summary>
/// Fractional Brownian terrain: a spectrum Strength · |k|^−(2·Hurst + 2) on the image's grid, measured on the coarse
/// DEM and continued to finer scales.
/// </summary>
/// <param name="Hurst">Above 1 for ground that is smoother than any fractal, as eroded or filtered DEMs are.</param>
/// <param name="WidestLag">Up to how many cells the power law was seen to hold.</param>
internal sealed record FractalPrior(double Hurst, double Strength, int WidestLag)
{
    private const double LeastHurst = 0.2;
    private const double MostHurst = 1.5;

    /// <summary>The law holds as long as the slope of the log variogram stays this close to its first.</summary>
    private const double SlopeTolerance = 0.4;

    /// <summary>More cells than this a side add nothing to two numbers.</summary>
    private const int MostCells = 1024;

    /// <summary>Lags of 1 to 64 cells are measured, and exponents 0.05 apart are tried.</summary>
    private const int Octaves = 7;
    private const int HurstTrials = 27;

    /// <summary>The fractal dimension of the surface, from 2 for a smooth one to 3.</summary>
    public double Dimension => Math.Max(2, 3 - Hurst);

    /// <summary>
    /// Matches the variances of second differences at one and two cells, which a tilt does not affect, allowing for the
    /// averaging in a cell.
    /// </summary>
    /// <returns>Null when the DEM has too few cells under the image.</returns>
    public static FractalPrior? Of(CoarseDem dem)
    {
        int width = Math.Min(MostCells, dem.Used.Width);
        int height = Math.Min(MostCells, dem.Used.Height);
        var cells = dem.Heights.Read(
            new(dem.Used.X + (dem.Used.Width - width) / 2, dem.Used.Y + (dem.Used.Height - height) / 2, width, height)
        )[0];
        double[] variances =
        [
            .. Enumerable
                .Range(0, Octaves)
                .Select(octave => SecondDifferences(cells, 1 << octave))
                .TakeWhile(double.IsFinite)
                .Select(variance => variance + 1e-10),
        ];
        if (variances.Length < 2)
        {
            return null;
        }

        double[] slopes = [.. variances.Zip(variances[1..], (finer, coarser) => Math.Log2(coarser / finer))];
        double hurst = Enumerable
            .Range(0, HurstTrials)
            .Select(i => double.Lerp(LeastHurst, MostHurst, i / (HurstTrials - 1.0)))
            .MinBy(trial => Math.Abs(Math.Log2(Expected(trial, 2, dem) / Expected(trial, 1, dem)) - slopes[0]));
        int lawfulOctaves = slopes.TakeWhile(slope => Math.Abs(slope - slopes[0]) <= SlopeTolerance).Count();
        return new(hurst, variances[0] / Expected(hurst, 1, dem), 1 << lawfulOctaves);
    }

    /// <summary>The discrete Laplacian's eigenvalue, which stands for |k|².</summary>
    public static double Laplacian(double kx, double ky) => 4 - 2 * Math.Cos(kx) - 2 * Math.Cos(ky);

    /// <summary>One over the spectrum.</summary>
    public double Precision(double laplacian) => Math.Pow(laplacian, Hurst + 1) / Strength;

    private static double SecondDifferences(Plane cells, int lag)
    {
        double sum = 0;
        int count = 0;
        for (int y = lag; y < cells.Height - lag; y++)
        {
            for (int x = lag; x < cells.Width - lag; x++)
            {
                double alongX = cells[x - lag, y] - 2.0 * cells[x, y] + cells[x + lag, y];
                double alongY = cells[x, y - lag] - 2.0 * cells[x, y] + cells[x, y + lag];
                double squares = Math.Pow(alongX, 2) + Math.Pow(alongY, 2);
                if (double.IsFinite(squares))
                {
                    sum += squares;
                    count += 2;
                }
            }
        }

        return count >= 8 * lag * lag ? sum / count : double.NaN;
    }

    /// <summary>
    /// The variance of second differences for unit strength: the mean over frequencies, sampled more densely near zero.
    /// </summary>
    private static double Expected(double hurst, int lag, CoarseDem dem)
    {
        const int Samples = 72;
        double sum = 0;
        double ratio = Math.Max(1, dem.Ratio);
        for (int i = 0; i < Samples * Samples; i++)
        {
            double u = (i % Samples + 0.5) / Samples;
            double v = (i / Samples + 0.5) / Samples;
            double kx = Math.PI * u * u;
            double ky = Math.PI * v * v;
            sum +=
                4
                * u
                * v
                * Math.Pow(2 - 2 * Math.Cos(kx * lag * ratio), 2)
                * Math.Pow(Mean(kx) * Mean(ky), 2)
                / Math.Pow(Laplacian(kx, ky), hurst + 1);
        }

        return sum / (Samples * Samples);

        double Mean(double k) => dem.Cells == DemCells.Area ? Math.Sin(k * ratio / 2) / (ratio * Math.Sin(k / 2)) : 1;
    }
}
