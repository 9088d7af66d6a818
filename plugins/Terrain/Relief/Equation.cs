namespace GeoSarReg.Terrain;

/// <summary>A weighted equation: Σ factor · unknown ≈ value.</summary>
internal readonly record struct Equation((int Unknown, double Factor)[] Terms, double Value, double Weight)
{
    public double Residual(double[] unknowns)
    {
        double sum = Value;
        foreach (var (unknown, factor) in Terms)
        {
            sum -= factor * unknowns[unknown];
        }

        return sum;
    }
}
