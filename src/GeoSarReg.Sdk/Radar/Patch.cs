namespace GeoSarReg.Sdk;

/// <summary>
/// The moments of two diagonally opposite quarters of a square of pixels, each relative to their mean.
/// </summary>
/// <param name="Variation">The variance over the squared mean.</param>
/// <param name="Asymmetry">The third central moment over the cubed mean.</param>
/// <param name="StepX">Half the mean squared difference of neighbours in a row, over the squared mean.</param>
internal sealed record Patch(double Variation, double Asymmetry, double StepX, double StepY)
{
    private const int Quarter = 8,
        Pixels = 2 * Quarter * Quarter,
        Pairs = 2 * Quarter * (Quarter - 1);

    /// <summary>
    /// The share of an image that is taken to be free of texture, and the fewest patches that make a steady estimate.
    /// </summary>
    private const double HomogeneousShare = 0.15;

    private const int Fewest = 16;

    /// <summary>Speckle alone almost never doubles the variation of a patch; a target or an edge does.</summary>
    private const double MostOverMedian = 2;

    /// <summary>The skewness over the coefficient of variation.</summary>
    public double Shape => Asymmetry / (Variation * Variation);

    /// <summary>The most homogeneous patches of a plane; none when it is tiny, empty or constant.</summary>
    /// <remarks>
    /// Half of each square is judged and the other half measured. Measuring what was picked for its low variance would
    /// overstate the looks.
    /// </remarks>
    public static List<Patch> Homogeneous(IEnumerable<Plane> windows)
    {
        List<Patch[]> squares = [];
        foreach (var window in windows)
        {
            for (int y = 0; y + 2 * Quarter <= window.Height; y += 2 * Quarter)
            {
                for (int x = 0; x + 2 * Quarter <= window.Width; x += 2 * Quarter)
                {
                    var one = Measure(window, x, x + Quarter, y);
                    var other = Measure(window, x + Quarter, x, y);
                    if (one is not null && other is not null)
                    {
                        squares.AddRange([one, other], [other, one]);
                    }
                }
            }
        }

        squares.Sort((a, b) => a[0].Variation.CompareTo(b[0].Variation));
        var calm = squares[..Math.Min(squares.Count, Math.Max(Fewest, (int)(HomogeneousShare * squares.Count)))]
            .ConvertAll(halves => halves[1]);
        calm.Sort((a, b) => a.Variation.CompareTo(b.Variation));
        return calm.FindAll(patch => patch.Variation <= MostOverMedian * calm[calm.Count / 2].Variation);
    }

    /// <summary>Null where there is no-data, no variation, or so many zeros that they are fill.</summary>
    private static Patch? Measure(Plane plane, int upperX, int lowerX, int top)
    {
        double sum = 0,
            squares = 0,
            cubes = 0,
            stepX = 0,
            stepY = 0;
        int zeros = 0;
        for (int row = 0; row < 2 * Quarter; row++)
        {
            foreach (float value in plane.Row(top + row).Slice(row < Quarter ? upperX : lowerX, Quarter))
            {
                sum += value;
                zeros += value == 0 ? 1 : 0;
            }
        }

        double mean = sum / Pixels;
        for (int row = 0; row < 2 * Quarter; row++)
        {
            int left = row < Quarter ? upperX : lowerX,
                y = top + row;
            for (int x = left; x < left + Quarter; x++)
            {
                double value = plane[x, y],
                    off = value - mean,
                    across = x > left ? value - plane[x - 1, y] : 0,
                    down = row % Quarter > 0 ? value - plane[x, y - 1] : 0;
                squares += off * off;
                cubes += off * off * off;
                stepX += across * across;
                stepY += down * down;
            }
        }

        double unit = mean * mean;
        return mean > 0 && squares > 0 && zeros < Pixels / 4
            ? new(
                squares / (Pixels - 1) / unit,
                cubes / Pixels / (unit * mean),
                stepX / (2 * Pairs * unit),
                stepY / (2 * Pairs * unit)
            )
            : null;
    }
}
