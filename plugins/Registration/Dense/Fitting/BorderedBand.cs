using System.Numerics.Tensors;

namespace GeoSarReg.Registering;

/// <summary>
/// A symmetric matrix that is a band, apart from its last few rows, which are full: the normal equations of a grid and
/// of a few unknowns that act everywhere.
/// </summary>
/// <remarks>
/// It is written out because no library gives the inverse within the band, which is what every cell's variance needs.
/// </remarks>
internal sealed class BorderedBand
{
    private readonly int banded,
        halfWidth;

    /// <summary>Row i holds its columns from <see cref="First"/> to i.</summary>
    private readonly double[][] rows;

    /// <param name="banded">The number of rows in the band.</param>
    /// <param name="halfWidth">How far from the diagonal they reach.</param>
    /// <param name="border">The number of full rows.</param>
    public BorderedBand(int banded, int halfWidth, int border)
    {
        this.banded = banded;
        this.halfWidth = halfWidth;
        rows = new double[banded + border][];
        for (int i = 0; i < rows.Length; i++)
        {
            rows[i] = new double[i - First(i) + 1];
        }
    }

    public int Size => rows.Length;

    /// <summary>After <see cref="Factorise"/>: the logarithm of the determinant.</summary>
    public double LogDeterminant => 2 * rows.Sum(row => Math.Log(row[^1]));

    /// <summary>An entry inside the band or the border. Its mirror image is the same entry.</summary>
    public ref double this[int i, int j] => ref i >= j ? ref rows[i][j - First(i)] : ref rows[j][i - First(j)];

    public void Clear() => Array.ForEach(rows, row => Array.Clear(row));

    /// <summary>Replaces the matrix by its Cholesky factor. False if it is not positive definite.</summary>
    public bool Factorise()
    {
        for (int i = 0; i < Size; i++)
        {
            double[] row = rows[i];
            int first = First(i);
            for (int j = first; j <= i; j++)
            {
                int from = Math.Max(first, First(j));
                double rest =
                    row[j - first]
                    - TensorPrimitives.Dot<double>(
                        row.AsSpan(from - first, j - from),
                        rows[j].AsSpan(from - First(j), j - from)
                    );
                if (i == j && !(rest > 0))
                {
                    return false;
                }

                row[j - first] = i == j ? Math.Sqrt(rest) : rest / rows[j][^1];
            }
        }

        return true;
    }

    /// <summary>After <see cref="Factorise"/>: x such that the matrix times x is <paramref name="right"/>.</summary>
    public double[] Solve(double[] right)
    {
        double[] x = [.. right];
        for (int i = 0; i < Size; i++)
        {
            x[i] = (x[i] - TensorPrimitives.Dot<double>(rows[i].AsSpan(..^1), x.AsSpan(First(i)..i))) / rows[i][^1];
        }

        for (int i = Size - 1; i >= 0; i--)
        {
            x[i] /= rows[i][^1];
            var before = x.AsSpan(First(i)..i);
            TensorPrimitives.MultiplyAdd(rows[i].AsSpan(..^1), -x[i], before, before);
        }

        return x;
    }

    /// <summary>
    /// Replaces the Cholesky factor by those entries of the inverse that lie in the band and the border, after
    /// Takahashi, Fagan and Chin (1973).
    /// </summary>
    public void Invert()
    {
        double[] column = new double[Size];
        double[] product = new double[Size];
        for (int j = Size - 1; j >= 0; j--)
        {
            // The rows under the diagonal that have this column: some of the band, and the border.
            int bandEnd = Math.Max(j + 1, Math.Min(banded, j + halfWidth + 1));
            int borderStart = Math.Max(banded, j + 1);
            double pivot = rows[j][^1];
            for (int i = Skip(j + 1); i < Size; i = Skip(i + 1))
            {
                column[i] = this[i, j] / pivot;
                product[i] = 0;
            }

            for (int i = Skip(j + 1); i < Size; i = Skip(i + 1))
            {
                MultiplyRow(i, j + 1, Math.Min(i, bandEnd), column, product);
                MultiplyRow(i, borderStart, i, column, product);
                product[i] += rows[i][^1] * column[i];
            }

            double diagonal = 1 / (pivot * pivot);
            for (int i = Skip(j + 1); i < Size; i = Skip(i + 1))
            {
                this[i, j] = -product[i];
                diagonal += column[i] * product[i];
            }

            rows[j][^1] = diagonal;

            int Skip(int i) => i >= bandEnd ? Math.Max(i, borderStart) : i;
        }
    }

    private int First(int row) => row < banded ? Math.Max(0, row - halfWidth) : 0;

    /// <summary>Adds what some entries of a row, and their mirror images, give to the matrix times a vector.</summary>
    private void MultiplyRow(int row, int from, int to, double[] vector, double[] product)
    {
        if (from < to)
        {
            var entries = rows[row].AsSpan(from - First(row), to - from);
            product[row] += TensorPrimitives.Dot<double>(entries, vector.AsSpan(from..to));
            TensorPrimitives.MultiplyAdd(entries, vector[row], product.AsSpan(from..to), product.AsSpan(from..to));
        }
    }
}
