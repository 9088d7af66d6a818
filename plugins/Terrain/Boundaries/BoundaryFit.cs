namespace GeoSarReg.Terrain;

/// <summary>
/// Glasbey's section 2: a grid search over shift, rotation and scale, then the simplex on those four parameters, and
/// then on all six.
/// </summary>
/// <param name="points">
/// The map's lines, in nominal pixels around the place where the image's centre is expected.
/// </param>
internal sealed class BoundaryFit(BoundaryEnergy energy, Point2[] points, Box image, TileScheduler scheduler)
{
    /// <summary>Look-ups that the grid may take, about two seconds' worth. Its step grows until it fits.</summary>
    private const double Budget = 2e8;

    private const double FinestStep = 3,
        StepGrowth = 1.15;
    private const int GridPoints = 600,
        Starts = 12,
        Finalists = 2;

    /// <summary>The numbers of parameters that the simplex varies.</summary>
    private const int Similarity = 4,
        Affine = 6;

    private double Radius => Math.Sqrt(image.Width * image.Height) / 2;

    /// <summary>From nominal pixels to the image's.</summary>
    /// <param name="reach">How far to shift, in pixels.</param>
    /// <param name="turn">How far to turn either way, in radians.</param>
    /// <param name="scale">How far to scale either way, as a logarithm.</param>
    public AffineTransform Run(Point2 reach, double turn, double scale, bool mirrorToo)
    {
        int[] flips = mirrorToo ? [1, -1] : [1];
        double step = FinestStep;
        while (Poses(step) * GridPoints > Budget)
        {
            step *= StepGrowth;
        }

        var wide = energy.Blurred(step / 2);
        var middling = energy.Blurred(step / 4);
        Point2[] few = Thinned(GridPoints),
            some = Thinned(5 * GridPoints);
        AffineTransform[] shapes =
        [
            .. from flip in flips
            from angle in Steps(turn, step / Radius)
            from size in Steps(scale, step / Radius)
            select AffineTransform.Scaling(flip * Math.Exp(size), Math.Exp(size)).Then(AffineTransform.Rotation(angle)),
        ];
        Point2[] shifts = [.. Steps(reach.X, step).SelectMany(x => Steps(reach.Y, step).Select(y => new Point2(x, y)))];
        var starts = scheduler.Map(shapes, BestShift).OrderBy(found => found.Energy).Take(Starts);
        var similarities = scheduler.Map([.. starts], start =>
        {
            var rough = Descend(middling, few, start.Pose, Similarity, step / 2);
            return Descend(energy, some, rough, Similarity, 1);
        });
        var finalists = similarities.OrderBy(pose => energy.Of(points, pose)).Take(Finalists);
        var affines = scheduler.Map([.. finalists], pose =>
        {
            var rough = Descend(middling, some, pose, Affine, step / 2);
            return Descend(energy, points, rough, Affine, 1);
        });
        return affines.MinBy(pose => energy.Of(points, pose))!;

        double Poses(double pixels)
        {
            double places = (double)Steps(reach.X, pixels).Length * Steps(reach.Y, pixels).Length;
            return places * Steps(turn, pixels / Radius).Length * Steps(scale, pixels / Radius).Length * flips.Length;
        }

        (AffineTransform Pose, double Energy) BestShift(AffineTransform shape) =>
            shifts
                .Select(shift =>
                    AffineTransform.Translation(shift).Then(shape).Then(AffineTransform.Translation(image.Centre))
                )
                .Select(pose => (Pose: pose, Energy: wide.Of(few, pose)))
                .MinBy(found => found.Energy);
    }

    private static double[] Steps(double reach, double step)
    {
        int eachWay = (int)Math.Round(reach / step);
        return [.. Enumerable.Range(-eachWay, 2 * eachWay + 1).Select(i => i * step)];
    }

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
        return Corrected(Simplex.Minimise(p => on.Of(under, Corrected(p)), new double[parameters], steps, 1e-6));

        AffineTransform Corrected(double[] p)
        {
            double scale = p[2],
                turn = p[3];
            var (stretch, shear) = p.Length == Affine ? (p[4], p[5]) : (0, 0);
            var correction = new AffineTransform(
                1 + (scale + stretch) / Radius,
                (shear - turn) / Radius,
                p[0],
                (shear + turn) / Radius,
                1 + (scale - stretch) / Radius,
                p[1]
            );
            return pose.Then(correction.About(image.Centre));
        }
    }
}
