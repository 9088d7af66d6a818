namespace GeoSarReg.Terrain;

/// <summary>
/// A tie point for the relief: where it is on the ground, and how far from there the affine transform shows it, in
/// pixels.
/// </summary>
internal readonly record struct ShiftObservation(Point2 Ground, Point2 Offset, Symmetric2 Weight);

/// <summary>The choices that cross-validation makes.</summary>
/// <param name="Towards">The unit vector towards the sensor.</param>
internal readonly record struct ReliefModel(Point2 Towards, double Smoothing, bool LevelWater);

/// <summary>Fits the grid of heights to tie points, together with a correction to the affine transform.</summary>
/// <remarks>
/// The unknowns are the nodes, six affine terms, and the offset of known heights. A tilted plane fits either way; a
/// faint pull of the nodes to zero gives it to the affine.
/// </remarks>
/// <param name="known">Known heights, as displacements in pixels.</param>
internal sealed class ReliefFit(
    HeightGrid grid,
    Box area,
    ShiftObservation[] observations,
    IReadOnlyList<MapFeature> lakes,
    (Point2 Ground, double Shift)[] known,
    TileScheduler scheduler
)
{
    /// <summary>This many known heights fix the tilt as well as the datum.</summary>
    public const int HeightsForTilt = 3;

    /// <summary>Weights in 1/px²: what keeps unseen affine terms at zero, a lake's shore, a known height.</summary>
    private const double Anchor = 1e-9;
    private const double LevelWeight = 20;
    private const double KnownWeight = 400;

    /// <summary>
    /// A point counts half at this many variances. That is what keeps a bright building from dragging the surface.
    /// </summary>
    private const double CauchyWidth = 5;

    /// <summary>Water is held level unless that raises the held-out loss by more than this share.</summary>
    private const double LevelAllowance = 0.005;

    /// <summary>The least variance that the points are taken to have, however well they fit.</summary>
    private const double LeastVariance = 0.05;

    private const int FoldsPerSide = 10;
    private const int Folds = 7;
    private const int AffineTerms = 6;
    private const int LookStepDegrees = 10;

    /// <summary>From a plate too stiff to bend at all, to one that still bridges the gaps in a map.</summary>
    private static readonly double[] Smoothings = [100, 3, 0.3, 0.03, 1e-2, 3e-3, 1e-3];

    private double[] trust = [.. observations.Select(_ => 1.0)];
    private double variance = 1;

    public IReadOnlyList<double> Trust => trust;

    private int DatumUnknown => grid.Nodes + AffineTerms;

    private int Unknowns => DatumUnknown + 1;

    /// <summary>
    /// Chooses the smoothing by cross-validation, and the look if it is not given, reweighting the points between
    /// rounds.
    /// </summary>
    public ReliefModel Choose(Point2? towards)
    {
        var model = new ReliefModel(towards ?? new(-1, 0), 0.1, LevelWater: false);
        for (int round = 0; round < (towards is null ? 2 : 1); round++)
        {
            if (towards is null)
            {
                // Which way is up cannot be seen, so half a turn is enough; the sensor is taken to be in the west.
                var looks = Enumerable
                    .Range(0, 180 / LookStepDegrees)
                    .Select(i => new Look(45, LookStepDegrees * i).Direction);
                model = Best([.. looks.Select(look => model with { Towards = -look })]);
            }

            Reweigh(model);
            model = Best([.. Smoothings.Select(each => model with { Smoothing = each })]);
        }

        Reweigh(model);
        return model;
    }

    /// <summary>
    /// Whether there are lakes, and holding them level predicts left-out ground as well as not doing so.
    /// </summary>
    public bool AllowsLevelWater(ReliefModel model) =>
        lakes.Count > 0
        && Loss(HeldOut(model with { LevelWater = true }))
            <= (1 + LevelAllowance) * Loss(HeldOut(model with { LevelWater = false }));

    public LeastSquares Solve(ReliefModel model, int without = -1) => new(Unknowns, Equations(model, without));

    /// <summary>What the affine terms add to a ground position, in pixels.</summary>
    public AffineTransform Correction(double[] unknowns)
    {
        var toUnit = AffineTransform
            .Translation(-area.Centre)
            .Then(AffineTransform.Scaling(2 / area.Width, 2 / area.Height));
        double[] terms = unknowns[grid.Nodes..];
        return toUnit.Then(new AffineTransform(terms[1], terms[2], terms[0], terms[4], terms[5], terms[3]));
    }

    /// <summary>What must be added to a node to make it a known height.</summary>
    public static double Datum(double[] unknowns) => unknowns[^1];

    /// <summary>Each point's residual from a fit that did not see its part of the ground.</summary>
    public Point2[] HeldOut(ReliefModel model)
    {
        double[][] solutions = [.. Enumerable.Range(0, Folds).Select(fold => Solve(model, fold).Solution)];
        return [.. observations.Select(observation => Residual(observation, model, solutions[FoldOf(observation)]))];
    }

    /// <summary>The standard error, in pixels, of where the image shows a place along the look.</summary>
    public double PlaceError(LeastSquares solved, ReliefModel model, Point2 ground) =>
        solved.StandardError(Along(new(ground, default, default), model.Towards, model, 1).Terms);

    /// <summary>
    /// Each node's standard error in pixels: above the known heights' datum if they fix the tilt too, else that of its
    /// displacement.
    /// </summary>
    public double[] NodeErrors(LeastSquares solved, ReliefModel model)
    {
        var nodes = Enumerable.Range(0, grid.Nodes);
        return known.Length >= HeightsForTilt
            ? [.. nodes.Select(node => solved.StandardError([(node, 1), (DatumUnknown, 1)]))]
            : [.. nodes.Select(node => PlaceError(solved, model, grid.Position(node)))];
    }

    /// <summary>Patches of ground, dealt to the folds so that neighbouring patches are in different ones.</summary>
    private int FoldOf(ShiftObservation observation)
    {
        int column = (int)((observation.Ground.X - area.MinX) / area.Width * FoldsPerSide);
        int row = (int)((observation.Ground.Y - area.MinY) / area.Height * FoldsPerSide);
        return Math.Abs(column + 3 * row) % Folds;
    }

    private ReliefModel Best(ReliefModel[] models)
    {
        double[] losses = scheduler.Map(models, model => Loss(HeldOut(model)));
        return models.Zip(losses).MinBy(each => each.Second).First;
    }

    private double Loss(Point2[] residuals) =>
        residuals
            .Zip(observations, (residual, observation) =>
                RobustWeights.CauchyLoss(observation.Weight.Quadratic(residual), CauchyWidth * variance)
            )
            .Sum();

    /// <summary>Sets each point's trust from how well it agrees under a model.</summary>
    private void Reweigh(ReliefModel model)
    {
        for (int round = 0; round < 3; round++)
        {
            double[] solution = Solve(model).Solution;
            double[] misfits =
            [
                .. observations.Select(observation =>
                    observation.Weight.Quadratic(Residual(observation, model, solution))
                ),
            ];
            variance = Math.Max(LeastVariance, misfits.Order().ElementAt(misfits.Length / 2));
            trust = [.. misfits.Select(misfit => RobustWeights.Cauchy(misfit, CauchyWidth * variance))];
        }
    }

    private Point2 Residual(ShiftObservation observation, ReliefModel model, double[] solution) =>
        new(
            Along(observation, new(1, 0), model, 1).Residual(solution),
            Along(observation, new(0, 1), model, 1).Residual(solution)
        );

    /// <summary>That the relief and the affine terms explain an observation's offset along one axis.</summary>
    private Equation Along(ShiftObservation observation, Point2 axis, ReliefModel model, double weight)
    {
        int first = grid.Nodes;
        double x = 2 * (observation.Ground.X - area.Centre.X) / area.Width;
        double y = 2 * (observation.Ground.Y - area.Centre.Y) / area.Height;
        (int, double)[] terms =
        [
            .. grid.At(observation.Ground, axis.Dot(model.Towards)),
            (first, axis.X),
            (first + 1, axis.X * x),
            (first + 2, axis.X * y),
            (first + 3, axis.Y),
            (first + 4, axis.Y * x),
            (first + 5, axis.Y * y),
        ];
        return new(terms, axis.Dot(observation.Offset), weight);
    }

    private IEnumerable<Equation> Equations(ReliefModel model, int without)
    {
        var shores = grid.Level(model.LevelWater ? lakes : [], LevelWeight);
        var heights = known.Select(point => new Equation(
            [.. grid.At(point.Ground), (DatumUnknown, 1)],
            point.Shift,
            KnownWeight
        ));
        var anchors = Enumerable
            .Range(grid.Nodes, Unknowns - grid.Nodes)
            .Select(unknown => new Equation([(unknown, 1)], 0, Anchor));
        return Observations(model, without)
            .Concat(grid.Prior(model.Smoothing))
            .Concat(shores)
            .Concat(heights)
            .Concat(anchors);
    }

    /// <summary>Two equations for each observation, along the axes of its weight.</summary>
    private IEnumerable<Equation> Observations(ReliefModel model, int without)
    {
        foreach (var (i, observation) in observations.Index())
        {
            if (FoldOf(observation) != without)
            {
                var (larger, smaller, axis) = (observation.Weight * (trust[i] / variance)).Eigen();
                yield return Along(observation, axis, model, larger);
                yield return Along(observation, new(-axis.Y, axis.X), model, Math.Max(0, smaller));
            }
        }
    }
}
