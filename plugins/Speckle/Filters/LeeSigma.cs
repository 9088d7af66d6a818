using System.Numerics;
using System.Runtime.CompilerServices;
using MathNet.Numerics;
using MathNet.Numerics.RootFinding;

namespace GeoSarReg.Speckle;

/// <summary>
/// The improved sigma filter of Lee and others (2009): the linear estimate from those pixels which could be speckle on
/// a first guess from 3 × 3.
/// </summary>
/// <remarks>
/// A point target raises the guess until only it is in range, so it is kept without the paper's percentile of the whole
/// image.
/// </remarks>
internal sealed class LeeSigma
{
    /// <summary>The share of speckle that the range holds.</summary>
    private const double Share = 0.9;

    private readonly Offset[] near = Stencil.Square(1);
    private readonly Offset[] window;
    private readonly LinearEstimator<float> guess;
    private readonly LinearEstimator<float> estimator;

    public LeeSigma(int radius, double looks)
    {
        // The speckle in the range has a mean of one exactly when x − ln x is the same at both ends.
        double lower = Bisection.FindRoot(
            x => Within(looks, x) - Share,
            1e-100,
            1 - 1e-6,
            accuracy: 1e-7,
            maxIterations: 1000
        );
        double variation = (1 + 1 / looks) * Within(looks + 2, lower) / Share - 1;
        window = Stencil.Square(radius);
        Range = ((float)lower, (float)UpperEnd(lower), variation);
        guess = LinearEstimator<float>.Kuan(looks);
        estimator = LinearEstimator<float>.Kuan(1 / variation);

        double Within(double order, double from) =>
            SpecialFunctions.GammaLowerRegularized(order, looks * UpperEnd(from))
            - SpecialFunctions.GammaLowerRegularized(order, looks * from);

        static double UpperEnd(double from) =>
            Bisection.FindRoot(x => x - Math.Log(x) - from + Math.Log(from), 1, 1000, accuracy: 1e-12);
    }

    /// <summary>Its ends as factors on the guess, and the variance of the speckle within them.</summary>
    public (float Lower, float Upper, double Variation) Range { get; }

    public void Apply(Plane input, Plane output) => Stencil.Apply(input, [output], Filter);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Filter(in Neighbours around, Span<Vector<float>> results)
    {
        Vector<float> pixel = around.Value(default);
        Vector<float> prior = guess.Estimate(pixel, Moments.Of(around, near));
        Vector<float> lower = prior * Range.Lower;
        Vector<float> upper = prior * Range.Upper;
        Vector<float> sum = default;
        Vector<float> squares = default;
        Vector<float> count = default;
        foreach (var at in window)
        {
            var value = around.Value(at);
            var inRange = Vector.AsVectorSingle(
                Vector.GreaterThanOrEqual(value, lower) & Vector.LessThanOrEqual(value, upper)
            );
            sum += value & inRange;
            squares += (value * value) & inRange;
            count += around.Valid(at) & inRange;
        }

        results[0] = Vector.ConditionalSelect(
            Vector.GreaterThan(count, Vector<float>.Zero),
            estimator.Estimate(pixel, new(sum, squares, count)),
            prior
        );
    }
}
