namespace GeoSarReg.Mapping;

/// <summary>A polynomial of degree 2 or 3 in coordinates that are centred and scaled to about ±1.</summary>
/// <param name="Coefficients">One point for each of 1, x, y, x², xy, y² and, for degree 3, x³, x²y, xy², y³.</param>
public sealed record PolynomialTransform(IReadOnlyList<Point2> Coefficients) : Transform
{
    public IReadOnlyList<Point2> Coefficients { get; } =
        Coefficients.Count is 6 or 10
            ? Coefficients
            : throw new ArgumentException($"A polynomial has 6 or 10 coefficients, not {Coefficients.Count}.");

    public override Point2 Apply(Point2 point)
    {
        Span<double> terms = stackalloc double[Coefficients.Count];
        Terms(point, terms);
        Point2 sum = default;
        for (int i = 0; i < terms.Length; i++)
        {
            sum += Coefficients[i] * terms[i];
        }

        return sum;
    }

    public override Point2 ApplyInverse(Point2 point) => SolveInverse(point, default, 1);

    /// <summary>Fills in as many of the ten terms as there is room for.</summary>
    internal static void Terms(Point2 point, Span<double> terms)
    {
        var (x, y) = point;
        ReadOnlySpan<double> all = [1, x, y, x * x, x * y, y * y, x * x * x, x * x * y, x * y * y, y * y * y];
        all[..terms.Length].CopyTo(terms);
    }
}
