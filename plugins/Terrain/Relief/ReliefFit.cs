namespace GeoSarReg.Terrain;

/// <summary>A tie point for the relief: where it is on the ground, and how far from there the affine transform shows it, in pixels.</summary>
internal readonly record struct Sighting(Point2 Ground, Point2 Offset, Symmetric2 Weight);

/// <summary>The choices that cross-validation makes.</summary>
/// <param name="Towards">The unit vector towards the sensor.</param>
internal readonly record struct ReliefModel(Point2 Towards, double Smoothing, bool LevelWater);

/// <summary>Fits the grid of heights to tie points, together with a correction to the affine transform.</summary>
/// <remarks>The unknowns are the nodes, six affine terms, and the offset of known heights. A tilted plane fits either way; a faint pull of the nodes to zero gives it to the affine.</remarks>
/// <param name="known">Known heights, as displacements in pixels.</param>
internal sealed class ReliefFit(HeightGrid grid, Box area, Sighting[] sightings, IReadOnlyList<MapFeature> lakes, (Point2 Ground, double Shift)[] known, TileScheduler scheduler)
{
    /// <summary>Weights in 1/px²: what keeps unseen affine terms at zero, a lake's shore, a known height.</summary>
    private const double Anchor = 1e-9, LevelWeight = 20, KnownWeight = 400;

    /// <summary>A point counts half at this many variances. That is what keeps a bright building from dragging the surface.</summary>
    private const double CauchyWidth = 5;

    /// <summary>Water is held level unless that raises the held-out loss by more than this share.</summary>
    private const double LevelAllowance = 0.005;

    private const int FoldsPerSide = 10, Folds = 7;

    /// <summary>From a plate too stiff to bend at all, to one that still bridges the gaps in a map.</summary>
    private static readonly double[] Smoothings = [100, 3, 0.3, 0.03, 1e-2, 3e-3, 1e-3];

    private double[] trust = [.. sightings.Select(_ => 1.0)];
    private double variance = 1;

    public IReadOnlyList<double> Trust => trust;

    private int Unknowns => grid.Nodes + 7;

    /// <summary>Chooses the smoothing by cross-validation, and the look if it is not given, reweighting the points between rounds.</summary>
    public ReliefModel Choose(Point2? towards)
    {
        var model = new ReliefModel(towards ?? new(-1, 0), 0.1, LevelWater: false);
        for (int round = 0; round < (towards is null ? 2 : 1); round++)
        {
            // Which way is up cannot be seen, so half a turn is enough; the sensor is taken to be in the west.
            model = towards is not null ? model : Best([.. Enumerable.Range(0, 18).Select(i => model with { Towards = -new Look(45, 10 * i).Direction })]);
            Reweigh(model);
            model = Best([.. Smoothings.Select(each => model with { Smoothing = each })]);
        }

        return Reweigh(model);
    }

    /// <summary>Whether there are lakes, and holding them level predicts left-out ground as well as not doing so.</summary>
    public bool AllowsLevelWater(ReliefModel model) =>
        lakes.Count > 0 && Loss(HeldOut(model with { LevelWater = true })) <= (1 + LevelAllowance) * Loss(HeldOut(model with { LevelWater = false }));

    public LeastSquares Solve(ReliefModel model, int without = -1) => new(Unknowns, Equations(model, without));

    /// <summary>What the affine terms add to a ground position, in pixels.</summary>
    public AffineTransform Correction(double[] u)
    {
        var (n, toUnit) = (grid.Nodes, AffineTransform.Translation(-area.Centre).Then(AffineTransform.Scaling(2 / area.Width, 2 / area.Height)));
        return toUnit.Then(new AffineTransform(u[n + 1], u[n + 2], u[n], u[n + 4], u[n + 5], u[n + 3]));
    }

    /// <summary>What must be added to a node to make it a known height.</summary>
    public static double Datum(double[] unknowns) => unknowns[^1];

    /// <summary>Each point's residual from a fit that did not see its part of the ground.</summary>
    public Point2[] HeldOut(ReliefModel model)
    {
        double[][] solutions = [.. Enumerable.Range(0, Folds).Select(fold => Solve(model, fold).Solution)];
        return [.. sightings.Select(sighting => Residual(sighting, model, solutions[FoldOf(sighting)]))];
    }

    /// <summary>The standard error, in pixels, of where the image shows a place along the look.</summary>
    public double PlaceError(LeastSquares solved, ReliefModel model, Point2 ground) => solved.StandardError(Along(new(ground, default, default), model.Towards, model, 1).Terms);

    /// <summary>Each node's standard error in pixels: above the known heights' datum if they fix the tilt too, else that of its displacement.</summary>
    public double[] NodeErrors(LeastSquares solved, ReliefModel model) =>
        [.. Enumerable.Range(0, grid.Nodes).Select(node => known.Length >= 3 ? solved.StandardError([(node, 1), (Unknowns - 1, 1)]) : PlaceError(solved, model, grid.Position(node)))];

    /// <summary>Patches of ground, dealt to the folds so that neighbouring patches are in different ones.</summary>
    private int FoldOf(Sighting sighting) =>
        Math.Abs((int)((sighting.Ground.X - area.MinX) / area.Width * FoldsPerSide) + 3 * (int)((sighting.Ground.Y - area.MinY) / area.Height * FoldsPerSide)) % Folds;

    private ReliefModel Best(ReliefModel[] models) => models.Zip(scheduler.Map(models, model => Loss(HeldOut(model)))).MinBy(each => each.Second).First;

    private double Loss(Point2[] residuals) => residuals.Zip(sightings, (residual, sighting) => Math.Log(1 + sighting.Weight.Quadratic(residual) / (CauchyWidth * variance))).Sum();

    /// <summary>Sets each point's trust from how well it agrees under a model, and returns that model.</summary>
    private ReliefModel Reweigh(ReliefModel model)
    {
        for (int round = 0; round < 3; round++)
        {
            double[] solution = Solve(model).Solution, misfits = [.. sightings.Select(sighting => sighting.Weight.Quadratic(Residual(sighting, model, solution)))];
            variance = Math.Max(0.05, misfits.Order().ElementAt(misfits.Length / 2));
            trust = [.. misfits.Select(misfit => 1 / (1 + misfit / (CauchyWidth * variance)))];
        }

        return model;
    }

    private Point2 Residual(Sighting sighting, ReliefModel model, double[] solution) => new(Along(sighting, new(1, 0), model, 1).Residual(solution), Along(sighting, new(0, 1), model, 1).Residual(solution));

    private Equation Along(Sighting sighting, Point2 axis, ReliefModel model, double weight)
    {
        var (n, x, y) = (grid.Nodes, 2 * (sighting.Ground.X - area.Centre.X) / area.Width, 2 * (sighting.Ground.Y - area.Centre.Y) / area.Height);
        return new([.. grid.At(sighting.Ground, axis.Dot(model.Towards)), (n, axis.X), (n + 1, axis.X * x), (n + 2, axis.X * y), (n + 3, axis.Y), (n + 4, axis.Y * x), (n + 5, axis.Y * y)], axis.Dot(sighting.Offset), weight);
    }

    private IEnumerable<Equation> Equations(ReliefModel model, int without) => sightings.Index().Where(each => FoldOf(each.Item) != without).SelectMany(each =>
        {
            var (larger, smaller, axis) = (each.Item.Weight * (trust[each.Index] / variance)).Eigen();
            return new[] { Along(each.Item, axis, model, larger), Along(each.Item, new(-axis.Y, axis.X), model, Math.Max(0, smaller)) };
        })
        .Concat(grid.Prior(model.Smoothing))
        .Concat(grid.Level(model.LevelWater ? lakes : [], LevelWeight))
        .Concat(known.Select(point => new Equation([.. grid.At(point.Ground), (Unknowns - 1, 1)], point.Shift, KnownWeight)))
        .Concat(Enumerable.Range(grid.Nodes, Unknowns - grid.Nodes).Select(unknown => new Equation([(unknown, 1)], 0, Anchor)));
}
