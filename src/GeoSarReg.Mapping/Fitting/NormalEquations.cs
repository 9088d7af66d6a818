using System.Numerics.Tensors;

namespace GeoSarReg.Mapping;

/// <summary>
/// JᵀWJ and JᵀWr of a weighted least-squares problem. Those of disjoint sets of points add, which makes leaving one out
/// cheap.
/// </summary>
internal sealed class NormalEquations(int size)
{
    /// <summary>
    /// A pivot this small against its diagonal means that a parameter is a combination of the others.
    /// </summary>
    private const double LeastPivot = 1e-11;

    // Only the lower triangle is kept; the right-hand side is one more row under it.
    private readonly double[] rows = new double[(size + 1) * size];

    public void Add(ReadOnlySpan<double> dx, ReadOnlySpan<double> dy, Symmetric2 weight, Point2 residual)
    {
        for (int i = 0; i <= size; i++)
        {
            var factor = weight * (i < size ? new Point2(dx[i], dy[i]) : residual);
            var row = rows.AsSpan(i * size, Math.Min(i + 1, size));
            TensorPrimitives.MultiplyAdd(dx[..row.Length], factor.X, row, row);
            TensorPrimitives.MultiplyAdd(dy[..row.Length], factor.Y, row, row);
        }
    }

    public void Add(NormalEquations other, double factor) =>
        TensorPrimitives.MultiplyAdd(other.rows, factor, rows, rows);

    /// <summary>
    /// Adds the penalty smoothing · pᵀ·bending·p, for a step taken from <paramref name="parameters"/>.
    /// </summary>
    public void Penalise(double[,] bending, double smoothing, double[] parameters)
    {
        for (int i = 0; i < size; i++)
        {
            for (int j = 0; j < size; j++)
            {
                rows[i * size + j] += j <= i ? smoothing * bending[i, j] : 0;
                rows[size * size + i] -= smoothing * bending[i, j] * parameters[j];
            }
        }
    }

    public NormalEquations Copy()
    {
        var copy = new NormalEquations(size);
        rows.CopyTo(copy.rows, 0);
        return copy;
    }

    /// <summary>
    /// The step that solves the equations, or null when they are singular. Leaves the Cholesky factor in their place.
    /// </summary>
    /// <remarks>
    /// Written out because cross-validation runs hundreds of these, and meets singular ones as a matter of course.
    /// </remarks>
    public double[]? Solve()
    {
        for (int i = 0; i <= size; i++)
        {
            var row = rows.AsSpan(i * size, size);
            for (int j = 0; j < Math.Min(i + 1, size); j++)
            {
                double rest = row[j] - TensorPrimitives.Dot<double>(row[..j], rows.AsSpan(j * size, j));
                if (i != j)
                {
                    row[j] = rest / rows[j * size + j];
                }
                else if (rest > LeastPivot * row[j] && rest > 0)
                {
                    row[j] = Math.Sqrt(rest);
                }
                else
                {
                    return null;
                }
            }
        }

        double[] step = rows[(size * size)..];
        for (int i = size - 1; i >= 0; i--)
        {
            step[i] /= rows[i * size + i];
            TensorPrimitives.MultiplyAdd(rows.AsSpan(i * size, i), -step[i], step.AsSpan(0, i), step.AsSpan(0, i));
        }

        return step;
    }

    /// <summary>After <see cref="Solve"/>: dᵀ·N⁻¹·d, the variance of a quantity with these derivatives.</summary>
    public double Variance(Span<double> derivatives)
    {
        for (int i = 0; i < size; i++)
        {
            derivatives[i] =
                (derivatives[i] - TensorPrimitives.Dot<double>(rows.AsSpan(i * size, i), derivatives[..i]))
                / rows[i * size + i];
        }

        return TensorPrimitives.SumOfSquares<double>(derivatives);
    }
}
