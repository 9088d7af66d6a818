namespace GeoSarReg.Sensors;

/// <summary>Polynomials as lists of coefficients, the constant first.</summary>
internal static class Polynomials
{
    /// <summary>No vendor's polynomial is of a higher degree.</summary>
    public const int MostDegree = 31;

    public static double At(this double[] coefficients, double x) => coefficients.WithSlope(x).Value;

    /// <summary>By Horner's rule.</summary>
    public static (double Value, double Slope) WithSlope(this double[] coefficients, double x)
    {
        double value = 0,
            slope = 0;
        for (int k = coefficients.Length - 1; k >= 0; k--)
        {
            (value, slope) = (value * x + coefficients[k], slope * x + value);
        }

        return (value, slope);
    }

    /// <summary>Σ coefficients[i][j] · xⁱ · yʲ.</summary>
    public static double At(this double[][] coefficients, double x, double y)
    {
        double value = 0;
        for (int i = coefficients.Length - 1; i >= 0; i--)
        {
            value = value * x + coefficients[i].At(y);
        }

        return value;
    }

    /// <summary>
    /// From elements that each hold a coefficient and state its exponent, in any order and with zeros left out.
    /// </summary>
    public static double[] Read(IEnumerable<MetadataNode> terms, string attribute)
    {
        var byExponent = terms.ToLookup(term => Exponent(term, attribute), term => term.Number());
        return
        [
            .. Enumerable
                .Range(0, byExponent.Select(each => each.Key).DefaultIfEmpty().Max() + 1)
                .Select(k => byExponent[k].Sum()),
        ];
    }

    /// <summary>The same in two variables.</summary>
    public static double[][] Read(IEnumerable<MetadataNode> terms, string first, string second)
    {
        var rows = terms.ToLookup(term => Exponent(term, first));
        return
        [
            .. Enumerable
                .Range(0, rows.Select(row => row.Key).DefaultIfEmpty().Max() + 1)
                .Select(i => Read(rows[i], second)),
        ];
    }

    /// <exception cref="ArgumentException">A row is null, as in a stored model that was damaged.</exception>
    public static double[][] Whole(double[][] rows) =>
        rows.Contains(null) ? throw new ArgumentException("a polynomial lacks a row") : rows;

    private static int Exponent(MetadataNode term, string attribute) =>
        int.TryParse(term.Attribute(attribute), System.Globalization.CultureInfo.InvariantCulture, out int exponent)
        && exponent is >= 0 and <= MostDegree
            ? exponent
            : throw term.Malformed();
}
