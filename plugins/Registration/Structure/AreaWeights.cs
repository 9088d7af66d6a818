using System.Numerics.Tensors;

namespace GeoSarReg.Registering;

/// <summary>
/// The mix of the image's bands and the mix of the reference's planes that agree best: how well the map's classes
/// explain the image.
/// </summary>
/// <remarks>
/// It is the first pair of canonical variates, with a ridge so that a plane that is nearly empty cannot be amplified.
/// Both have unit length.
/// </remarks>
internal sealed record AreaWeights(float[] Image, float[] Reference)
{
    /// <summary>Added to each plane's variance, as a share of the mean variance.</summary>
    private const double Ridge = 0.1;

    private const int Rounds = 4;
    private const int Sweeps = 6;

    public static AreaWeights Learn(StructureField image, StructureField reference)
    {
        double[,] cross = Products(image.Contrasts, reference.Contrasts);
        image.Gram ??= Products(image.Contrasts, image.Contrasts);
        double[,] ofReference = Products(reference.Contrasts, reference.Contrasts);
        double[] a = [.. image.Contrasts.Select(_ => 1.0)];
        double[] b = [];
        for (int round = 0; round < Rounds; round++)
        {
            b = Regress(ofReference, Weighted(a, reference.Contrasts.Length, (i, j) => cross[i, j]));
            a = Regress(image.Gram, Weighted(b, image.Contrasts.Length, (j, i) => cross[i, j]));
        }

        return new([.. a.Select(weight => (float)weight)], [.. b.Select(weight => (float)weight)]);
    }

    /// <summary>
    /// The common direction of several. A pair means the same with both signs reversed, so each is first turned to
    /// agree with the first.
    /// </summary>
    public static AreaWeights Mean(IReadOnlyList<AreaWeights> all)
    {
        float[] signs = [.. all.Select(each => MathF.CopySign(1, TensorPrimitives.Dot(each.Image, all[0].Image)))];
        return new(Direction(each => each.Image), Direction(each => each.Reference));

        float[] Direction(Func<AreaWeights, float[]> pick)
        {
            float[] sum = [.. pick(all[0]).Select((_, i) => all.Select((each, k) => signs[k] * pick(each)[i]).Sum())];
            float length = Math.Max(1e-30f, TensorPrimitives.Norm(sum));
            return [.. sum.Select(weight => weight / length)];
        }
    }

    /// <summary>The weighted sum of a matrix's rows.</summary>
    private static double[] Weighted(double[] weights, int columns, Func<int, int, double> matrix)
    {
        double[] sums = new double[columns];
        for (int column = 0; column < columns; column++)
        {
            for (int row = 0; row < weights.Length; row++)
            {
                sums[column] += weights[row] * matrix(row, column);
            }
        }

        return sums;
    }

    private static double[,] Products(Plane[] rows, Plane[] columns)
    {
        double[,] products = new double[rows.Length, columns.Length];
        for (int i = 0; i < rows.Length; i++)
        {
            for (int j = 0; j < columns.Length; j++)
            {
                products[i, j] =
                    rows == columns && j < i ? products[j, i] : TensorPrimitives.Dot(rows[i].Values, columns[j].Values);
            }
        }

        return products;
    }

    /// <summary>Solves the ridge regression by Gauss-Seidel sweeps, and scales the answer to unit length.</summary>
    private static double[] Regress(double[,] gram, double[] target)
    {
        int n = target.Length;
        double ridge = Ridge * Enumerable.Range(0, n).Average(i => gram[i, i]) + 1e-12;
        double[] weights = new double[n];
        for (int step = 0; step < Sweeps * n; step++)
        {
            int i = step % n;
            double rest = target[i];
            for (int j = 0; j < n; j++)
            {
                rest -= j == i ? 0 : gram[i, j] * weights[j];
            }

            weights[i] = rest / (gram[i, i] + ridge);
        }

        double length = Math.Max(1e-30, TensorPrimitives.Norm<double>(weights));
        return [.. weights.Select(weight => weight / length)];
    }
}
