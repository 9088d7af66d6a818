namespace GeoSarReg.Terrain;

/// <summary>
/// Glasbey's section 2: a grid search over shift, rotation and scale, then the simplex on those four parameters, and
/// then on all six.
/// </summary>
/// <param name="points">
/// The map's lines, in nominal pixels around the place where the image's centre is expected.
/// </param>
/// <param name="toSquare">From the image's pixels to square ones, in which the poses are fitted.</param>
internal sealed class BoundaryFit(
    BoundaryEnergy energy,
    Point2[] points,
    Transform toSquare,
    Box pixels,
    TileScheduler scheduler
)
{
    /// <summary>Look-ups that the grid may take, about two seconds' worth. Its step grows until it fits.</summary>
    private const double Budget = 2e8;
    private const double FinestStep = 3;
    private const double StepGrowth = 1.15;
    private const int GridPoints = 600;
    private const int Starts = 12;
    private const int Finalists = 2;

    /// <summary>The numbers of parameters that the simplex varies.</summary>
    private const int Similarity = 4;
    private const int Affine = 6;

    private readonly Box image = toSquare.Cover(pixels);
    private readonly Transform toPixels = toSquare.Inverse();

    private double Radius => Math.Sqrt(image.Width * image.Height) / 2;

    /// <summary>From nominal pixels to the image's.</summary>
    public Transform Run(BoundarySearch search, Model model)
    {
        double step = FinestStep;
        while (PoseCount(search, step) * GridPoints > Budget)
        {
            step *= StepGrowth;
        }

        var starts = SearchGrid(search, step);
        var middling = energy.Blurred(step / 4);
        var few = Thinned(GridPoints);
        var some = Thinned(5 * GridPoints);
        var similarities = scheduler.Map(starts, start =>
        {
            var rough = Descend(middling, few, start, Similarity, step / 2);
            return Descend(energy, some, rough, Similarity, 1);
        });

        int parameters = model == Model.Similarity ? Similarity : Affine;
        var finalists = scheduler.Map([.. similarities.OrderBy(Energy).Take(Finalists)], pose =>
        {
            var rough = Descend(middling, some, pose, parameters, step / 2);
            return Descend(energy, points, rough, parameters, 1);
        });
        return finalists.MinBy(Energy)!.Then(toPixels);

        double Energy(AffineTransform pose) => energy.Of(points, pose.Then(toPixels));
    }

    private static double[] Steps(double reach, double step)
    {
        int eachWay = (int)Math.Round(reach / step);
        return [.. Enumerable.Range(-eachWay, 2 * eachWay + 1).Select(i => i * step)];
    }

    private double PoseCount(BoundarySearch search, double step)
    {
        double places = (double)Steps(search.Reach.X, step).Length * Steps(search.Reach.Y, step).Length;
        double shapes =
            (double)Steps(search.Turn.Reach, step / Radius).Length * Steps(search.LogScale.Reach, step / Radius).Length;
        return places * shapes * search.Mirrors.Length;
    }

    /// <summary>The best few poses of the grid, with no two of one shape.</summary>
    private AffineTransform[] SearchGrid(BoundarySearch search, double step)
    {
        var wide = energy.Blurred(step / 2);
        var few = Thinned(GridPoints);
        Point2[] shifts =
        [
            .. from x in Steps(search.Reach.X, step) from y in Steps(search.Reach.Y, step) select new Point2(x, y),
        ];
        AffineTransform[] shapes =
        [
            .. from mirrored in search.Mirrors
            from turn in Steps(search.Turn.Reach, step / Radius)
            from logScale in Steps(search.LogScale.Reach, step / Radius)
            select Shape(search.Turn.Middle + turn, Math.Exp(search.LogScale.Middle + logScale), mirrored),
        ];
        return
        [
            .. scheduler.Map(shapes, BestShift).OrderBy(found => found.Energy).Take(Starts).Select(found => found.Pose),
        ];

        AffineTransform Shape(double turn, double scale, bool mirrored) =>
            AffineTransform
                .Rotation(turn)
                .Then(AffineTransform.Scaling(mirrored ? -scale : scale, scale))
                .Then(AffineTransform.Translation(image.Centre));

        (AffineTransform Pose, double Energy) BestShift(AffineTransform shape) =>
            shifts
                .Select(shift => AffineTransform.Translation(shift).Then(shape))
                .Select(pose => (Pose: pose, Energy: wide.Of(few, ToPixels(pose))))
                .MinBy(found => found.Energy);
    }

    /// <summary>
    /// The grid asks this for every pose, and joining two affine transforms directly is much quicker.
    /// </summary>
    private Transform ToPixels(AffineTransform pose) =>
        toPixels is AffineTransform affine ? pose.Then(affine) : pose.Then(toPixels);

    private Point2[] Thinned(int most) => [.. points.Where((_, i) => i % (points.Length / most + 1) == 0)];

    /// <summary>
    /// The simplex on a correction whose parameters are all in pixels at the image's rim: two shifts, scale, turn, and
    /// two shears.
    /// </summary>
    private AffineTransform Descend(
        BoundaryEnergy on,
        Point2[] under,
        AffineTransform pose,
        int parameters,
        double step
    )
    {
        double[] steps = [.. Enumerable.Repeat(step * on.Resolution, parameters)];
        return Corrected(
            Simplex.Minimise(p => on.Of(under, ToPixels(Corrected(p))), new double[parameters], steps, 1e-6)
        );

        AffineTransform Corrected(double[] p)
        {
            double scale = p[2] / Radius;
            double turn = p[3] / Radius;
            var (stretch, shear) = p.Length == Affine ? (p[4] / Radius, p[5] / Radius) : (0, 0);
            var correction = new AffineTransform(
                1 + scale + stretch,
                shear - turn,
                p[0],
                shear + turn,
                1 + scale - stretch,
                p[1]
            );
            return pose.Then(correction.About(image.Centre));
        }
    }
}
