using System.Runtime.InteropServices;
using CSparse;
using CSparse.Double;
using CSparse.Double.Factorization;
using CSparse.Storage;

namespace GeoSarReg.Terrain;

/// <summary>Sparse weighted least squares, by the normal equations. They must be regular.</summary>
internal sealed class LeastSquares
{
    private readonly SparseCholesky factor;

    public LeastSquares(int unknowns, IEnumerable<Equation> equations)
    {
        // Most products fall on an entry that exists, so they are summed here, in one triangle, and not left to the
        // sparse matrix to sort.
        Dictionary<long, double> upper = new(20 * unknowns);
        double[] right = new double[unknowns];
        foreach (var (terms, value, weight) in equations)
        {
            foreach (var (row, a) in terms)
            {
                right[row] += weight * a * value;
                foreach (var (column, b) in terms)
                {
                    if (row <= column)
                    {
                        CollectionsMarshal.GetValueRefOrAddDefault(upper, (long)row * unknowns + column, out _) +=
                            weight * a * b;
                    }
                }
            }
        }

        var normal = new CoordinateStorage<double>(unknowns, unknowns, upper.Count);
        foreach (var (key, sum) in upper)
        {
            normal.At((int)(key / unknowns), (int)(key % unknowns), sum);
        }

        factor = SparseCholesky.Create(SparseMatrix.OfIndexed(normal), ColumnOrdering.MinimumDegreeAtPlusA);
        Solution = Solve(right);
    }

    public double[] Solution { get; }

    /// <summary>That of a weighted sum of the unknowns, if each equation's weight is its inverse variance.</summary>
    public double StandardError((int Unknown, double Factor)[] terms)
    {
        double[] factors = new double[Solution.Length];
        Array.ForEach(terms, term => factors[term.Unknown] += term.Factor);
        double[] covariances = Solve(factors);
        return Math.Sqrt(Math.Max(0, terms.Sum(term => term.Factor * covariances[term.Unknown])));
    }

    /// <summary>The inverse of the normal matrix, times a vector.</summary>
    private double[] Solve(double[] right)
    {
        double[] result = new double[right.Length];
        factor.Solve(right, result);
        return result;
    }
}
