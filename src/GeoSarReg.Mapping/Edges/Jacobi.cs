namespace GeoSarReg.Mapping;

/// <summary>Eigenvalues and eigenvectors of a small symmetric matrix, by Jacobi's rotations.</summary>
internal static class Jacobi
{
    /// <summary>Convergence is quadratic, and this is ample for six rows.</summary>
    private const int Sweeps = 6;

    /// <summary>The matrix is overwritten.</summary>
    public static (double[] Axis, double Value)[] Eigen(double[][] matrix)
    {
        int size = matrix.Length;
        double[][] axes =
        [
            .. Enumerable.Range(0, size).Select(i => Enumerable.Range(0, size).Select(j => i == j ? 1.0 : 0).ToArray()),
        ];
        for (int step = 0; step < Sweeps * size * size; step++)
        {
            int p = step / size % size;
            int q = step % size;
            if (p < q && matrix[p][q] != 0)
            {
                var (sine, cosine) = Math.SinCos(Math.Atan(2 * matrix[p][q] / (matrix[q][q] - matrix[p][p])) / 2);
                for (int k = 0; k < size; k++)
                {
                    Turn(ref matrix[p][k], ref matrix[q][k], sine, cosine);
                    Turn(ref axes[p][k], ref axes[q][k], sine, cosine);
                }

                foreach (double[] row in matrix)
                {
                    Turn(ref row[p], ref row[q], sine, cosine);
                }
            }
        }

        return [.. axes.Select((axis, i) => (axis, matrix[i][i]))];
    }

    private static void Turn(ref double a, ref double b, double sine, double cosine) =>
        (a, b) = (cosine * a - sine * b, sine * a + cosine * b);
}
