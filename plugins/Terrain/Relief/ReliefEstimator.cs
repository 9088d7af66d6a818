namespace GeoSarReg.Terrain;

/// <summary>What the user has settled. The rest is chosen by cross-validation.</summary>
/// <param name="Towards">The unit vector towards the sensor.</param>
/// <param name="Known">Known heights, as displacements in pixels.</param>
internal sealed record ReliefGivens(
    Point2? Towards,
    double? Smoothing,
    bool? LevelWater,
    IReadOnlyList<MapFeature> Lakes,
    (Point2 Ground, double Shift)[] Known
);

/// <summary>
/// Takes the look and the placement across it from the tie points, and the relief from the map's profiles. Along the
/// look the tie points are then a check.
/// </summary>
/// <param name="start">The registration by structure.</param>
internal sealed class ReliefEstimator(
    Registration start,
    HeightGrid grid,
    Box area,
    ShiftProfiles image,
    TileScheduler scheduler
)
{
    /// <summary>
    /// Profiles are measured again around each surface, which extends their reach, until it moves by less than this
    /// many of their pixels.
    /// </summary>
    private const double Settled = 0.4;
    private const int MostPasses = 5;

    /// <summary>
    /// The error is predicted at this many places along each side of the image, and at as many in all on the map.
    /// </summary>
    private const int ProbesPerSide = 15;

    /// <summary>A point with less trust than this had no real say.</summary>
    private const double LeastTrust = 0.1;

    /// <summary>
    /// The weight of the image's corners against a tie point's: enough to keep an affine fit regular.
    /// </summary>
    private const double CornerWeight = 0.01;

    /// <summary>The plain affine placement: the best that flat ground allows.</summary>
    public AffineTransform Flat { get; } =
        FitAffine(
            start.Footprint().Grid(9).Select(pixel => new Correspondence(pixel, start.Transform.Apply(pixel))),
            start.Footprint()
        );

    public ReliefEstimate Run(IReadOnlyList<MapFeature> features, ReliefGivens givens)
    {
        var tieFit = new ReliefFit(grid, area, [.. start.TiePoints.Select(Observe)], [], [], scheduler);
        var tieModel = tieFit.Choose(givens.Towards);
        var towards = tieModel.Towards;
        var (tieProjection, tieRelief) = Placed(Flat, tieFit, tieFit.Solve(tieModel), tieModel);

        // The profiles start from flat ground along the look, and from the tie points' fit across it.
        var projection = NearestAffine(tieProjection.Then(tieRelief));
        int step = image.Step;
        var surface = Search(features, projection, towards, givens.Smoothing * step * step);
        var observations = Observations(surface, towards);
        var fit = new ReliefFit(grid, area, observations, givens.Lakes, givens.Known, scheduler);
        var model = new ReliefModel(towards, surface.Smoothing / (step * step), LevelWater: false);
        model = model with { LevelWater = givens.LevelWater ?? fit.AllowsLevelWater(model) };
        var solved = fit.Solve(model);
        var (placed, relief) = Placed(projection, fit, solved, model);

        var transform = placed.Then(relief);
        TiePoint[] ties =
        [
            .. start.TiePoints.Zip(tieFit.Trust, (point, trust) => point with { Used = trust >= LeastTrust }),
        ];

        double missed = MissedRelief(ties, transform);
        Point2[] mapped = [.. observations.Select(observation => observation.Ground)];
        var fitted = start with { Transform = transform, Model = "relief", TiePoints = ties };
        var (registration, mappedError) = Assess(fitted, ErrorAt, mapped);
        var uncertainty = Relief(fit.NodeErrors(solved, model), Flat.Scale, towards);
        double datum = ReliefFit.Datum(solved.Solution) * Flat.Scale;
        return new(registration, relief, uncertainty, datum, model, mappedError, ErrorAt);

        double ErrorAt(Point2 ground) => double.Hypot(fit.PlaceError(solved, model, ground), missed);
    }

    /// <summary>
    /// The same estimate with other nodes and no correction to the affine, for a search that does not use the profiles.
    /// </summary>
    /// <param name="lines">Points on the map's lines.</param>
    public ReliefEstimate With(ReliefEstimate estimate, double[] nodes, ReliefModel model, Point2[] lines)
    {
        var relief = Relief(nodes, Flat.Scale, model.Towards);

        // The profiles' own relief is independent of this one, so the distance between the two counts as error.
        double[] errors =
        [
            .. relief.Shifts.Select(
                (shift, node) => double.Hypot(shift - estimate.Relief.Shifts[node], estimate.Uncertainty.Shifts[node])
            ),
        ];
        var transform = Flat.Then(relief);
        Point2[] mapped = Array.FindAll(lines, ground => start.Footprint().Contains(Flat.ApplyInverse(ground)));
        var (registration, mappedError) = Assess(estimate.Registration with { Transform = transform }, ErrorAt, mapped);
        return new(registration, relief, Relief(errors, 1, model.Towards), estimate.Datum, model, mappedError, ErrorAt);

        double ErrorAt(Point2 ground)
        {
            var disagreement = transform.ApplyInverse(ground) - estimate.Registration.Transform.ApplyInverse(ground);
            return double.Hypot(disagreement.Length, estimate.ErrorAt(ground));
        }
    }

    /// <summary>
    /// A surface can be certain and wrong, so what the tie points agree that it misses counts as error too.
    /// </summary>
    private static double MissedRelief(TiePoint[] ties, Transform transform)
    {
        var trusted = ties.Where(tie => tie.Used).Select(tie => new Correspondence(tie.Ground, tie.Pixel, tie.Weight));
        return Math.Sqrt(Residuals.SharedMeanSquare([.. trusted], transform.Inverse()));
    }

    private static AffineTransform FitAffine(IEnumerable<Correspondence> pairs, Box footprint) =>
        (AffineTransform)Fit.LeastSquares(Model.Affine, [.. pairs], footprint).Transform;

    /// <summary>The affine transform that follows another best at the tie points.</summary>
    private AffineTransform NearestAffine(Transform transform)
    {
        var atTies = start.TiePoints.Select(point => Pair(point.Pixel, 1));
        var atCorners = start.Footprint().Grid(2).Select(corner => Pair(corner, CornerWeight));
        return FitAffine(atTies.Concat(atCorners), start.Footprint());

        Correspondence Pair(Point2 pixel, double weight) =>
            new(pixel, transform.Apply(pixel), Symmetric2.Identity * weight);
    }

    /// <exception cref="RefusalException">Parts of the surface seem to lie on the wrong lines.</exception>
    private ShiftSurface Search(
        IReadOnlyList<MapFeature> features,
        AffineTransform projection,
        Point2 towards,
        double? smoothing
    )
    {
        double[] nodes = new double[grid.Nodes];
        for (int pass = 0; pass < MostPasses; pass++)
        {
            var profiles = image.Measure(
                features,
                projection,
                towards,
                Relief(nodes, 1, towards).ShiftAt,
                area,
                scheduler
            );
            if (profiles.Length == 0)
            {
                throw new RefusalException(
                    "the place is found, but none of the map's lines or parcels there can show the relief. "
                        + "Try a map with more lines, or register."
                );
            }

            var fit = new ProfileFit(grid, profiles, scheduler);
            smoothing ??= fit.ChooseSmoothing();
            var surface = fit.Fit(smoothing.Value);
            if (surface.Moved < Settled)
            {
                return RivalShifts.Doubts(profiles)
                    ? throw TooHigh("parts of the map fit the image better elsewhere")
                    : surface;
            }

            nodes = surface.Nodes;
        }

        throw TooHigh("its estimate does not settle");

        RefusalException TooHigh(string sign) =>
            new(
                $"the place is found, but the relief is not: {sign}, as happens when hills displace the "
                    + "image by more than about "
                    + $"{Profile.Reach * image.Step} px. Such ground needs a DEM: see terrain-correct and "
                    + "register --dem."
            );
    }

    /// <summary>What each profile says of the displacement along the look, in the image's pixels.</summary>
    private ShiftObservation[] Observations(ShiftSurface surface, Point2 towards)
    {
        int step = image.Step;
        return [.. surface.Profiles.Zip(surface.Observations, Observation)];

        ShiftObservation Observation(Profile profile, Equation measured)
        {
            var weight = Symmetric2.Outer(towards) * (measured.Weight / (step * step));
            return new(profile.Ground, towards * (measured.Value * step), weight);
        }
    }

    private ReliefTransform Relief(double[] nodes, double unit, Point2 towards) =>
        new(grid.ToGrid, grid.Side, [.. nodes.Select(node => node * unit)], towards);

    /// <summary>
    /// A tie point's offset and weight, turned from the image's axes to east and north, still in pixels.
    /// </summary>
    private ShiftObservation Observe(TiePoint tie)
    {
        var toImage = (Flat with { C = 0, F = 0 }).Then(AffineTransform.Scaling(1 / Flat.Scale)).Inverse();
        Point2 east = toImage.Apply(new(1, 0));
        Point2 north = toImage.Apply(new(0, 1));
        var offset = (Flat.Apply(tie.Pixel) - tie.Ground) / Flat.Scale;
        var weight = new Symmetric2(
            tie.Weight.Quadratic(east),
            east.Dot(tie.Weight * north),
            tie.Weight.Quadratic(north)
        );
        return new(tie.Ground, offset, weight);
    }

    /// <summary>
    /// The two halves of the transform that a fit gives, when its observations were measured from this projection.
    /// </summary>
    private (AffineTransform Projection, ReliefTransform Relief) Placed(
        AffineTransform projection,
        ReliefFit fit,
        LeastSquares solved,
        ReliefModel model
    )
    {
        var added = fit.Correction(solved.Solution).Then(AffineTransform.Scaling(Flat.Scale));
        var correction = new AffineTransform(1 + added.A, added.B, added.C, added.D, 1 + added.E, added.F);
        return (
            projection.Then(correction.Inverse()),
            Relief(solved.Solution[..grid.Nodes], Flat.Scale, model.Towards)
        );
    }

    /// <summary>Sets the tie points' residuals and the accuracy.</summary>
    /// <param name="error">The predicted error at a place, in pixels.</param>
    /// <param name="mapped">Places where the map has something.</param>
    private (Registration Registration, double MappedError) Assess(
        Registration registration,
        Func<Point2, double> error,
        Point2[] mapped
    )
    {
        var toPixel = registration.Transform.Inverse();
        TiePoint[] points = [.. registration.TiePoints.Select(WithResidual)];
        TiePoint[] used = Array.FindAll(points, point => point.Used);
        var everywhere = Over(start.Footprint().Grid(ProbesPerSide).Select(Flat.Apply));
        var atTies = ErrorSummary.Of(used.Select(point => point.Residual.Length));
        var accuracy = new Accuracy(atTies, everywhere.Rms, everywhere.Max, start.Accuracy?.Extrapolated ?? 0);
        int stride = mapped.Length / (ProbesPerSide * ProbesPerSide) + 1;
        double mappedError = Over(mapped.Where((_, i) => i % stride == 0)).Rms;
        return (registration with { TiePoints = points, Accuracy = accuracy }, mappedError);

        TiePoint WithResidual(TiePoint point) => point with { Residual = toPixel.Apply(point.Ground) - point.Pixel };

        ErrorSummary Over(IEnumerable<Point2> places) => ErrorSummary.Of(places.Select(error));
    }
}
