using System.Numerics.Tensors;
using CSparse.Double.Factorization;

namespace GeoSarReg.ImageMatching.Blocks;

/// <summary>Solves the corrections of all scenes together, by Gauss-Newton steps with robust weights.</summary>
/// <remarks>
/// A tie's misfit is measured in the other scene's pixels. Measured on the ground, it would reward a block for
/// shrinking away from its control.
/// </remarks>
internal sealed class Adjustment
{
    /// <summary>The median of χ² with two degrees of freedom.</summary>
    private const double MedianMisfit = 1.386;

    /// <summary>
    /// Misfits, in variances, at which Cauchy's weight halves and from which an observation is rejected: 5 standard
    /// deviations.
    /// </summary>
    private const double CauchyWidth = 6,
        Rejection = 25;

    /// <summary>
    /// The robust rounds end when no parameter moves by this many pixels. They only have to sort the true from the
    /// false: the final rounds find the solution.
    /// </summary>
    private const double Settled = 0.1;

    private const int MostRounds = 40,
        FinalRounds = 2;

    /// <summary>
    /// So many draws give a standard error to within about 7 %, at a cost that is linear where the inverse's is not.
    /// </summary>
    private const int Draws = 64;

    /// <summary>The freedom, in pixels, of a scene that is held where it is.</summary>
    private const double Held = 1e-3;

    private readonly IReadOnlyList<Scene> scenes;
    private readonly Equation[] equations;
    private readonly BlockModel model;
    private readonly int size;
    private readonly double[] parameters,
        freedom,
        weights;
    private readonly Point2[] misses;

    /// <param name="georeferencingError">
    /// How far the scenes' own georeferencing may be off, in pixels. It decides only what nothing else does.
    /// </param>
    /// <param name="held">A scene that keeps its place, in a block with no control.</param>
    public Adjustment(
        IReadOnlyList<Scene> scenes,
        IReadOnlyList<Observation> observations,
        BlockModel model,
        double georeferencingError,
        int? held,
        CancellationToken cancellation
    )
    {
        (this.scenes, this.model, size) = (scenes, model, model.Parameters());
        equations = [.. observations.Select(observation => Equation.Of(observation, scenes))];
        parameters = new double[scenes.Count * size];
        (weights, misses, Used) = (
            new double[equations.Length],
            new Point2[equations.Length],
            new bool[equations.Length]
        );
        freedom = [.. scenes.Select((_, i) => i == held ? Held : georeferencingError)];
        Corrections = [.. scenes.Select(_ => AffineTransform.Identity)];
        SparseCholesky factor = null!;
        for (int round = 0; round < MostRounds; round++)
        {
            if (Round(reject: false) < Settled)
            {
                break;
            }
        }

        for (int round = 0; round < FinalRounds; round++)
        {
            Round(reject: true);
        }

        Measure();
        Errors = Simulate(factor);

        double Round(bool reject)
        {
            cancellation.ThrowIfCancellationRequested();
            Measure();
            Weigh(reject);
            return Step(out factor);
        }
    }

    /// <summary>For each scene, from where it says that a pixel lies to where it does.</summary>
    public Transform[] Corrections { get; }

    /// <summary>False for the observations that were rejected.</summary>
    public bool[] Used { get; }

    /// <summary>For each scene, the standard error in pixels on a grid of places.</summary>
    public double[][] Errors { get; }

    /// <summary>What is left of an observation, in pixels of its scene.</summary>
    public Point2 Residual(int observation) => equations[observation].ToPixels.Apply(-misses[observation]);

    private void Measure()
    {
        foreach (var (i, equation) in equations.Index())
        {
            var placed = Corrections[equation.Scene].Apply(equation.Stated);
            misses[i] =
                (equation.Other is { } other ? Local(other, equation.Place).ApplyInverse(placed) : placed)
                - equation.Place;
        }
    }

    private AffineTransform Local(int scene, Point2 at) => Corrections[scene].Linearise(at, scenes[scene].PixelSize);

    /// <summary>
    /// Ties and control each get their scale from their own median misfit. Neither is taken to be better than stated,
    /// since neighbours hide the errors that they share.
    /// </summary>
    private void Weigh(bool reject)
    {
        double[] misfits =
        [
            .. equations.Select((equation, i) => equation.Whitening.Apply(misses[i])).Select(white => white.Dot(white)),
        ];
        double ties = Variance(isTie: true),
            control = Variance(isTie: false);
        for (int i = 0; i < equations.Length; i++)
        {
            double variance = equations[i].Other is null ? control : ties;
            Used[i] = misfits[i] < Rejection * variance;
            double kept = Used[i] ? 1 : 0,
                cauchy = RobustWeights.Cauchy(misfits[i], CauchyWidth * variance);
            weights[i] = (reject ? kept : cauchy) / variance;
        }

        double Variance(bool isTie)
        {
            double[] group = [.. misfits.Where((_, i) => equations[i].Other.HasValue == isTie)];
            Array.Sort(group);
            return Math.Max(1, group.ElementAtOrDefault(group.Length / 2) / MedianMisfit);
        }
    }

    /// <summary>Returns the largest change of a parameter.</summary>
    private double Step(out SparseCholesky factor)
    {
        var normals = new SparseNormals(scenes.Count, size);
        double[] right = [.. parameters.Select((value, k) => -value / Math.Pow(freedom[k / size], 2))],
            change = new double[parameters.Length];
        for (int scene = 0; scene < scenes.Count; scene++)
        {
            normals.AddToDiagonal(scene, 1 / Math.Pow(freedom[scene], 2));
        }

        Point2[] own = new Point2[size],
            others = new Point2[size];
        foreach (var (i, equation) in equations.Index())
        {
            Linearise(i, own, others);
            Spread(equation, own, others, equation.Whitening.Apply(misses[i]) * -Math.Sqrt(weights[i]), right);
            normals.Add(equation.Scene, own, equation.Scene, own);
            if (equation.Other is { } other)
            {
                normals.Add(other, others, other, others);
                normals.Add(equation.Scene, own, other, others);
            }
        }

        factor = normals.Factorise();
        factor.Solve(right, change);
        TensorPrimitives.Add(parameters, change, parameters);
        for (int scene = 0; scene < scenes.Count; scene++)
        {
            Corrections[scene] = model.Of(scenes[scene], parameters.AsSpan(scene * size, size));
        }

        return change.Max(Math.Abs);
    }

    /// <summary>The derivatives of an observation's weighted miss by the parameters of its two scenes.</summary>
    private void Linearise(int index, Span<Point2> own, Span<Point2> others)
    {
        var (equation, root) = (equations[index], Math.Sqrt(weights[index]));
        var back = AffineTransform.Identity;
        model.Derivatives(scenes[equation.Scene], equation.Stated, own);
        if (equation.Other is { } other)
        {
            back = Local(other, equation.Place) with { C = 0, F = 0 };
            model.Derivatives(scenes[other], equation.Place + misses[index], others);
        }

        for (int k = 0; k < size; k++)
        {
            (own[k], others[k]) = (
                equation.Whitening.Apply(back.ApplyInverse(own[k])) * root,
                equation.Whitening.Apply(back.ApplyInverse(others[k])) * -root
            );
        }
    }

    /// <summary>Adds Jᵀ · value to a right-hand side.</summary>
    private void Spread(Equation equation, Point2[] own, Point2[] others, Point2 value, double[] right)
    {
        for (int k = 0; k < size; k++)
        {
            right[equation.Scene * size + k] += own[k].Dot(value);
            if (equation.Other is { } other)
            {
                right[other * size + k] += others[k].Dot(value);
            }
        }
    }

    /// <summary>
    /// Solves for random errors of unit variance in every observation, and sees how far that moves each scene.
    /// </summary>
    private double[][] Simulate(SparseCholesky factor)
    {
        var random = new Random(1);
        double[][] draws =
        [
            .. Enumerable
                .Range(0, Draws)
                .Select(_ => parameters.Select((_, k) => Sign() / freedom[k / size]).ToArray()),
        ];
        Point2[] own = new Point2[size],
            others = new Point2[size];
        foreach (var (i, equation) in equations.Index())
        {
            Linearise(i, own, others);
            Array.ForEach(draws, right => Spread(equation, own, others, new(Sign(), Sign()), right));
        }

        Array.ForEach(draws, right => factor.Solve((double[])right.Clone(), right));
        return
        [
            .. scenes.Select(
                (scene, index) =>
                    scene
                        .Pixels.Grid(5)
                        .Select(pixel =>
                        {
                            model.Derivatives(scene, scene.Stated.Apply(pixel), own);
                            return Math.Sqrt(draws.Average(draw => Moved(draw.AsSpan(index * size, size))))
                                / scene.PixelSize;
                        })
                        .ToArray()
            ),
        ];

        double Sign() => 2 * random.Next(2) - 1;

        double Moved(ReadOnlySpan<double> errors)
        {
            Point2 sum = default;
            for (int k = 0; k < size; k++)
            {
                sum += own[k] * errors[k];
            }

            return sum.Dot(sum);
        }
    }

    /// <summary>An observation with both of its ends in the frame, where the scenes say that they lie.</summary>
    /// <param name="ToPixels">From a step in the frame to one in the scene's pixels.</param>
    /// <param name="Whitening">From a step in the frame to standard deviations.</param>
    private sealed record Equation(
        int Scene,
        Point2 Stated,
        int? Other,
        Point2 Place,
        AffineTransform ToPixels,
        AffineTransform Whitening
    )
    {
        public static Equation Of(Observation seen, IReadOnlyList<Scene> scenes)
        {
            var stated = scenes[seen.Scene].Stated;
            var (toPixels, root) = (
                (stated.Linearise(seen.Pixel) with { C = 0, F = 0 }).Inverse(),
                seen.Weight.MapEigenvalues(value => Math.Sqrt(Math.Max(0, value)))
            );
            return new(
                seen.Scene,
                stated.Apply(seen.Pixel),
                seen.Other,
                seen.Other is { } other ? scenes[other].Stated.Apply(seen.Place) : seen.Place,
                toPixels,
                toPixels.Then(new AffineTransform(root.Xx, root.Xy, 0, root.Xy, root.Yy, 0))
            );
        }
    }
}
