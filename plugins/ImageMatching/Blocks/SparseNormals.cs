using CSparse;
using CSparse.Double;
using CSparse.Double.Factorization;
using CSparse.Storage;

namespace GeoSarReg.ImageMatching.Blocks;

/// <summary>
/// A normal matrix that is dense within a scene and between scenes that are tied, and zero elsewhere.
/// </summary>
/// <param name="size">The parameters of one scene.</param>
internal sealed class SparseNormals(int scenes, int size)
{
    private readonly Dictionary<(int Row, int Column), double[]> blocks = [];

    /// <summary>Adds leftᵀ · right between two scenes, and its mirror image if they differ.</summary>
    public void Add(int row, ReadOnlySpan<Point2> left, int column, ReadOnlySpan<Point2> right)
    {
        double[] block = Block(row, column);
        for (int i = 0; i < size; i++)
        {
            for (int j = 0; j < size; j++)
            {
                block[i * size + j] += left[i].Dot(right[j]);
            }
        }
    }

    public void AddToDiagonal(int scene, double value)
    {
        double[] block = Block(scene, scene);
        for (int i = 0; i < size; i++)
        {
            block[i * size + i] += value;
        }
    }

    /// <summary>The minimum-degree order keeps the factor nearly as sparse as the matrix.</summary>
    public SparseCholesky Factorise()
    {
        var entries = new CoordinateStorage<double>(scenes * size, scenes * size, 2 * blocks.Count * size * size);
        foreach (var ((row, column), block) in blocks)
        {
            for (int k = 0; k < block.Length; k++)
            {
                int i = row * size + k / size,
                    j = column * size + k % size;
                entries.At(i, j, block[k]);
                if (row != column)
                {
                    entries.At(j, i, block[k]);
                }
            }
        }

        return SparseCholesky.Create(SparseMatrix.OfIndexed(entries), ColumnOrdering.MinimumDegreeAtPlusA);
    }

    private double[] Block(int row, int column) =>
        blocks.TryGetValue((row, column), out double[]? block)
            ? block
            : blocks[(row, column)] = new double[size * size];
}
