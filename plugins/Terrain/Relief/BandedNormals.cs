using System.Numerics.Tensors;

namespace GeoSarReg.Terrain;

/// <summary>
/// Normal equations in which only nearby unknowns meet. Besides the solution they give its covariances within the band,
/// which a sparse solver does not.
/// </summary>
/// <param name="reach">How far apart two unknowns of one equation can be.</param>
internal sealed class BandedNormals(int unknowns, int reach)
{
    private readonly int stride = reach + 1;

    /// <summary>Row i holds the entries (i, i) to (i, i + reach).</summary>
    private readonly double[] band = new double[unknowns * (reach + 1)];
    private readonly double[] right = new double[unknowns];

    public void Add(Equation equation)
    {
        foreach (var (row, a) in equation.Terms)
        {
            right[row] += equation.Weight * a * equation.Value;
            foreach (var (column, b) in equation.Terms)
            {
                if (row <= column)
                {
                    band[row * stride + column - row] += equation.Weight * a * b;
                }
            }
        }
    }

    /// <summary>
    /// Factors the matrix as UᵀDU, and inverts it within the band by Takahashi's recurrence. The equations must be
    /// regular, and are used up.
    /// </summary>
    public Posterior Solve()
    {
        for (int i = 0; i < unknowns; i++)
        {
            var row = Row(i);
            for (int k = 1; k < row.Length; k++)
            {
                var below = Row(i + k)[..(row.Length - k)];
                TensorPrimitives.MultiplyAdd(row[k..], -row[k] / row[0], below, below);
                right[i + k] -= right[i] * row[k] / row[0];
            }
        }

        // Row i of the covariances runs from (i, i − reach) to (i, i + reach).
        double[] means = new double[unknowns];
        double[] covariances = new double[unknowns * (2 * reach + 1)];
        for (int i = unknowns - 1; i >= 0; i--)
        {
            var pivot = Row(i)[0];
            var rest = Row(i)[1..];
            means[i] = (right[i] - Dot(rest, means.AsSpan(i + 1))) / pivot;
            for (int j = i + 1; j <= i + rest.Length; j++)
            {
                covariances[At(i, j)] = covariances[At(j, i)] = -Dot(rest, covariances.AsSpan(At(j, i + 1))) / pivot;
            }

            covariances[At(i, i)] = (1 - Dot(rest, covariances.AsSpan(At(i, i + 1)))) / pivot;
        }

        return new(means, covariances, reach);

        int At(int i, int j) => Posterior.Index(i, j, reach);

        static double Dot(ReadOnlySpan<double> row, ReadOnlySpan<double> from) =>
            TensorPrimitives.Dot(row, from[..row.Length]);
    }

    private Span<double> Row(int i) => band.AsSpan(i * stride, Math.Min(stride, unknowns - i));
}

/// <summary>The solution of <see cref="BandedNormals"/>.</summary>
internal sealed record Posterior(double[] Means, double[] Covariances, int Reach)
{
    public static int Index(int i, int j, int reach) => i * (2 * reach + 1) + reach + j - i;

    /// <summary>The mean and variance of a weighted sum of unknowns that lie within one band.</summary>
    public (double Mean, double Variance) Of((int Unknown, double Factor)[] terms)
    {
        double mean = 0;
        double variance = 0;
        foreach (var (i, a) in terms)
        {
            mean += a * Means[i];
            foreach (var (j, b) in terms)
            {
                variance += a * b * Covariances[Index(i, j, Reach)];
            }
        }

        return (mean, variance);
    }
}
