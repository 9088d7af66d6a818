using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Optimization;

namespace GeoSarReg.Mapping;

/// <summary>Nelder and Mead's simplex search.</summary>
public static class Simplex
{
    /// <summary>The best point that was seen, also when the search ran out of evaluations.</summary>
    /// <param name="steps">The size of the first simplex along each parameter.</param>
    /// <param name="tolerance">The search ends when the vertices' costs differ by this share.</param>
    public static double[] Minimise(
        Func<double[], double> cost,
        double[] start,
        double[] steps,
        double tolerance,
        int mostEvaluations = 1500
    )
    {
        double[] best = start;
        double lowest = cost(start);
        try
        {
            var objective = ObjectiveFunction.Value(Evaluate);
            NelderMeadSimplex.Minimum(
                objective,
                CreateVector.Dense([.. start]),
                CreateVector.Dense([.. steps]),
                tolerance,
                mostEvaluations
            );
        }
        catch (MaximumIterationsException)
        {
            // The best point so far stands.
        }

        return best;

        double Evaluate(Vector<double> vector)
        {
            double[] point = [.. vector];
            double value = cost(point);
            if (value < lowest)
            {
                best = point;
                lowest = value;
            }

            return value;
        }
    }
}
