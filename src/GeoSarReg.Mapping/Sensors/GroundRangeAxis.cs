namespace GeoSarReg.Mapping;

/// <summary>Slant range as Σ coefficient[k] · (ground range − origin)^k at one time, in metres.</summary>
public sealed record RangePolynomial(double TimeS, double OriginM, IReadOnlyList<double> Coefficients);

/// <summary>
/// The columns of a ground-range product, whose slant ranges change along the track with the height that its processor
/// assumed.
/// </summary>
/// <remarks>
/// Between two polynomials the range is linear in time, as Sentinel-1's annotation schema prescribes. Beyond the swath,
/// where a polynomial of high degree turns back, it continues in a straight line.
/// </remarks>
public sealed class GroundRangeAxis
{
    /// <summary>
    /// Steps of the inverse's table: linear interpolation in it is good to 0.005 px in the widest swath.
    /// </summary>
    private const int Steps = 1024;

    private const int MostPolynomials = 5000,
        MostCoefficients = 32,
        Probes = 64;

    private readonly double[] times;
    private readonly Inverse?[] inverses;

    /// <exception cref="ArgumentException">The polynomials do not describe a swath. The message says why.</exception>
    public GroundRangeAxis(double spacingM, int columns, IReadOnlyList<RangePolynomial> polynomials)
    {
        (SpacingM, Columns, Polynomials) = (spacingM, columns, polynomials);
        bool haveTerms = polynomials.All(each => each is { Coefficients.Count: >= 2 and <= MostCoefficients });
        if (!(spacingM > 0) || columns < 1 || polynomials.Count is < 1 or > MostPolynomials || !haveTerms)
        {
            throw new ArgumentException(
                $"a ground-range axis needs a spacing, columns and 1 to {MostPolynomials} polynomials of 2 "
                    + $"to {MostCoefficients} coefficients"
            );
        }

        (times, inverses) = ([.. polynomials.Select(each => each.TimeS)], new Inverse[polynomials.Count]);
        for (int i = 0; i < times.Length; i++)
        {
            // A metre on the ground adds the sine of the incidence angle to the slant range.
            bool rises = Enumerable
                .Range(0, Probes + 1)
                .All(probe =>
                    Evaluate(i, (double)columns * probe / Probes) is (> 0 and < 1e8, var slope)
                    && slope / spacingM is > 0 and < 1.01
                );
            if (!rises || (i > 0 && !(times[i] > times[i - 1])))
            {
                throw new ArgumentException(
                    $"ground-range polynomial {i + 1} is out of order in time, or gives no rising slant range"
                );
            }
        }
    }

    public double SpacingM { get; }

    public int Columns { get; }

    public IReadOnlyList<RangePolynomial> Polynomials { get; }

    /// <summary>The slant range at a column, whose centre is a whole number.</summary>
    internal double RangeAt(double time, double column)
    {
        var (before, after, share) = Bracket(time);
        return double.Lerp(Evaluate(before, column).Range, Evaluate(after, column).Range, share);
    }

    internal double ColumnAt(double time, double range)
    {
        var (before, after, share) = Bracket(time);
        double first = (inverses[before] ??= Invert(before)).At(range);
        return first + share * ((inverses[after] ??= Invert(after)).At(range) - first);
    }

    private (int Before, int After, double Share) Bracket(double time)
    {
        if (!(time > times[0] && time < times[^1]))
        {
            return time > times[0] ? (times.Length - 1, times.Length - 1, 0) : (0, 0, 0);
        }

        // The times are nearly always evenly spaced, so the first guess holds.
        int before = Math.Min((int)((time - times[0]) / (times[^1] - times[0]) * (times.Length - 1)), times.Length - 2);
        while (time < times[before] || time > times[before + 1])
        {
            before += time < times[before] ? -1 : 1;
        }

        return (before, before + 1, (time - times[before]) / (times[before + 1] - times[before]));
    }

    /// <summary>The range, and what a column adds to it.</summary>
    private (double Range, double Slope) Evaluate(int index, double column)
    {
        var (_, origin, coefficients) = Polynomials[index];
        double inside = Math.Clamp(column, 0, Columns),
            ground = inside * SpacingM - origin,
            range = 0,
            slope = 0;
        for (int k = coefficients.Count - 1; k >= 0; k--)
        {
            (range, slope) = (range * ground + coefficients[k], slope * ground + range);
        }

        return (range + slope * SpacingM * (column - inside), slope * SpacingM);
    }

    private Inverse Invert(int index)
    {
        double near = Evaluate(index, 0).Range,
            step = (Evaluate(index, Columns).Range - near) / Steps,
            column = 0;

        // One step more on either side holds the straight continuation.
        double[] columns = new double[Steps + 3];
        for (int i = 0; i < columns.Length; i++)
        {
            for (int round = 0; round < 3; round++)
            {
                var (range, slope) = Evaluate(index, column);
                column += (near + (i - 1) * step - range) / slope;
            }

            columns[i] = column;
        }

        return new(near - step, 1 / step, columns);
    }

    private sealed record Inverse(double First, double StepsPerMetre, double[] Columns)
    {
        public double At(double range)
        {
            double position = (range - First) * StepsPerMetre;
            int i = Math.Clamp(double.ConvertToIntegerNative<int>(position), 0, Steps + 1);
            return Columns[i] + (position - i) * (Columns[i + 1] - Columns[i]);
        }
    }
}
