using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Optimization;

namespace GeoSarReg.Terrain;

/// <summary>Nelder and Mead's simplex search.</summary>
internal static class Simplex
{
    private const int MostEvaluations = 1500;

    /// <summary>The best point that was seen, also when the search ran out of evaluations.</summary>
    /// <param name="step">The size of the first simplex along every parameter.</param>
    public static double[] Minimise(Func<double[], double> cost, double[] start, double step, double tolerance)
    {
        double[] best = start;
        double lowest = cost(start);
        var objective = ObjectiveFunction.Value(vector =>
        {
            double[] point = [.. vector];
            double value = cost(point);
            if (value < lowest)
            {
                best = point;
                lowest = value;
            }

            return value;
        });
        try
        {
            NelderMeadSimplex.Minimum(objective, CreateVector.Dense([.. start]), CreateVector.Dense(start.Length, step), tolerance, MostEvaluations);
        }
        catch (MaximumIterationsException)
        {
            // The best point so far stands.
        }

        return best;
    }
}
