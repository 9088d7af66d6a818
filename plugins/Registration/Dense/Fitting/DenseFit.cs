namespace GeoSarReg.Registering;

/// <summary>
/// A model fitted to the cells of one level, with how well each cell agrees with what the others predict for it.
/// </summary>
/// <remarks>
/// The fit is expectation propagation (Minka, 2001). Each cell is judged against the belief of all the others, so one
/// that is lost in speckle still adds what it knows, and that same belief gives its held-out agreement.
/// </remarks>
internal sealed class DenseFit
{
    /// <summary>
    /// How far a cell's own match may stray in each sweep, in level pixels. The first are wide, to catch what is a
    /// pixel or two off.
    /// </summary>
    private static readonly double[] Scatters = [0.9, 0.6, 0.45, 0.4];

    /// <summary>The share of its new measurement that a cell takes in each sweep.</summary>
    private const double Damping = 0.75;

    /// <summary>At first each cell is taken to be in place, with this weight.</summary>
    private const double FirstWeight = 0.3;

    /// <summary>
    /// A cell is expected to match by at least this many standard deviations, so that a poor start can improve.
    /// </summary>
    private const double Weakest = 0.4;

    /// <summary>A distortion of this share of the side is thought likely until the ground shows otherwise.</summary>
    private const double UsualAmplitude = 0.004;

    private readonly Unknowns unknowns;
    private readonly BorderedBand covariance;
    private readonly DisplacementModel start;
    private readonly FieldPrior? prior;
    private readonly double[] amplitudes;
    private readonly Effect[][] effects;
    private readonly Measured[] measured;
    private double[] step = [];

    private DenseFit(GroundGrid grid, DisplacementModel model, Cell[] cells, double levelStep)
    {
        Grid = grid;
        Model = start = model;
        Cells = cells;
        Step = levelStep;
        unknowns = new(model, grid);
        covariance = unknowns.EmptyNormals();
        prior = model.Field is null ? null : new(model.Field);
        amplitudes = [.. model.Field?.Amplitudes ?? []];
        effects = Array.ConvertAll(cells, cell =>
            Array.ConvertAll(unknowns.At(cell.Ground, cell.Part), effect =>
                effect with
                {
                    Move = cell.ToLevel.Apply(effect.Move),
                }
            )
        );
        measured = Array.ConvertAll(cells, _ => new Measured(Symmetric2.Identity * FirstWeight, default));
        HeldOut = new double[cells.Length];
        Predicted = new Point2[cells.Length];
        Misses = new Measured[cells.Length];
    }

    public GroundGrid Grid { get; }

    public DisplacementModel Model { get; private set; }

    /// <summary>Image pixels per pixel of the level.</summary>
    public double Step { get; }

    public Cell[] Cells { get; }

    /// <summary>Each cell's correlation at the shift that the other cells predict for it.</summary>
    public double[] HeldOut { get; }

    /// <summary>That shift, in level pixels.</summary>
    public Point2[] Predicted { get; }

    /// <summary>What each cell measures of its distance from that prediction.</summary>
    public Measured[] Misses { get; }

    /// <summary>How well the held-out cells agree together, in standard deviations of chance.</summary>
    public double Score => HeldOut.Sum() / Math.Sqrt(Cells.Sum(cell => cell.Variance));

    /// <summary>
    /// The logarithm of how much likelier the cells are under this model than if the sources were unrelated. Every
    /// unknown that the fit used is paid for in it.
    /// </summary>
    public double Evidence { get; private set; }

    /// <summary>How far the fit moved the cells, RMS, in level pixels.</summary>
    public double Moved { get; private set; }

    /// <summary>Null when there is nothing to fit.</summary>
    public static DenseFit? Run(GroundGrid grid, DisplacementModel model, Cell[] cells, double levelStep)
    {
        var fit = new DenseFit(grid, model, cells, levelStep);
        return cells.Length > 0 && fit.Iterate() ? fit : null;
    }

    /// <summary>
    /// The variance of the position at which the image shows a place, x and y together, in square pixels.
    /// </summary>
    public double VarianceAt(Point2 ground, int part) => Predict(unknowns.At(ground, part)).Covariance.Trace;

    /// <summary>
    /// How the sources' areas explain each other under the model. Only for a level that is drawn whole.
    /// </summary>
    public AreaWeights LearnWeights()
    {
        using var overlay = Grid.Draw(Model.ToImage(SeamTransform.Rest), Grid.Whole(Step), Step);
        return overlay.Weights;
    }

    private bool Iterate()
    {
        double variance = Cells.Sum(cell => cell.Variance);
        double gain = Math.Max(
            Cells.Sum(cell => cell.At(default)) / variance,
            Weakest / Math.Sqrt(variance / Cells.Length)
        );
        var likelihoods = Array.ConvertAll(Cells, cell => new CellLikelihood(cell, gain));
        for (int sweep = 0; sweep <= Scatters.Length; sweep++)
        {
            if (Solve() is not { } evidence)
            {
                return false;
            }

            Evidence = evidence + Observe(likelihoods, Scatters[Math.Min(sweep, Scatters.Length - 1)]);
            for (int layer = 0; layer < amplitudes.Length && sweep > 0; layer++)
            {
                amplitudes[layer] = prior!.Amplitude(
                    covariance,
                    step,
                    layer,
                    start.Field!.Amounts[layer],
                    amplitudes[layer],
                    UsualAmplitude * Grid.Side
                );
            }
        }

        if (!double.IsFinite(Evidence))
        {
            return false;
        }

        Model = unknowns.Apply(step, amplitudes);
        return true;
    }

    /// <summary>
    /// Finds the step and its covariance from the cells' measurements. Returns their part of the evidence; null if they
    /// contradict each other beyond repair.
    /// </summary>
    private double? Solve()
    {
        covariance.Clear();
        double[] right = new double[covariance.Size];
        double evidence = 0;
        for (int layer = 0; layer < amplitudes.Length; layer++)
        {
            evidence += prior!.AddTo(covariance, right, layer, start.Field!.Amounts[layer], amplitudes[layer]);
        }

        foreach (var (i, deviation) in unknowns.Deviations.Index())
        {
            covariance[unknowns.OfField + i, unknowns.OfField + i] += 1 / (deviation * deviation);
            evidence -= Math.Log(deviation);
        }

        for (int cell = 0; cell < effects.Length; cell++)
        {
            Add(effects[cell], measured[cell], right);
        }

        if (!covariance.Factorise())
        {
            return null;
        }

        step = covariance.Solve(right);
        evidence += (step.Zip(right, (a, b) => a * b).Sum() - covariance.LogDeterminant) / 2;
        covariance.Invert();
        return evidence;
    }

    private void Add(Effect[] row, Measured measurement, double[] right)
    {
        for (int a = 0; a < row.Length; a++)
        {
            var weighted = measurement.Weight * row[a].Move;
            right[row[a].Unknown] += row[a].Move.Dot(measurement.Pull);
            for (int b = 0; b <= a; b++)
            {
                covariance[row[a].Unknown, row[b].Unknown] += weighted.Dot(row[b].Move);
            }
        }
    }

    /// <summary>Lets each cell answer the belief of the others. Returns the cells' part of the evidence.</summary>
    private double Observe(CellLikelihood[] likelihoods, double scatter)
    {
        double evidence = 0;
        double squares = 0;
        for (int cell = 0; cell < effects.Length; cell++)
        {
            var all = Predict(effects[cell]);
            var others = all.Without(measured[cell]);
            var (measurement, logLikelihood) = likelihoods[cell].Observe(others, scatter);
            evidence += logLikelihood + others.LogPartition - all.LogPartition;
            squares += all.Mean.Dot(all.Mean);
            Predicted[cell] = others.Mean;
            HeldOut[cell] = Cells[cell].At(others.Mean);
            Misses[cell] = measurement with { Pull = measurement.Pull - measurement.Weight * others.Mean };
            measured[cell] = measured[cell].Towards(measurement, Damping);
        }

        Moved = Math.Sqrt(squares / effects.Length);
        return evidence;
    }

    private Belief Predict(Effect[] row)
    {
        Point2 mean = default;
        Symmetric2 spread = default;
        for (int a = 0; a < row.Length; a++)
        {
            var move = row[a].Move;
            var earlier = move * (covariance[row[a].Unknown, row[a].Unknown] / 2);
            for (int b = 0; b < a; b++)
            {
                earlier += row[b].Move * covariance[row[a].Unknown, row[b].Unknown];
            }

            mean += move * step[row[a].Unknown];
            spread += new Symmetric2(
                2 * move.X * earlier.X,
                move.X * earlier.Y + move.Y * earlier.X,
                2 * move.Y * earlier.Y
            );
        }

        return new(mean, spread);
    }
}
