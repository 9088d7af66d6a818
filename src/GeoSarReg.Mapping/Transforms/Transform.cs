using System.Text.Json.Serialization;

namespace GeoSarReg.Mapping;

/// <summary>A mapping of the plane with its inverse. Immutable, and safe to use from several threads.</summary>
/// <remarks>
/// Where a mapping has no answer it returns <see cref="Point2.Undefined"/>. A registration file can store the types
/// listed here, and those with a <see cref="TransformTypeAttribute"/>.
/// </remarks>
[JsonPolymorphic(TypeDiscriminatorPropertyName = "type")]
[JsonDerivedType(typeof(AffineTransform), "affine")]
[JsonDerivedType(typeof(ProjectiveTransform), "projective")]
[JsonDerivedType(typeof(PolynomialTransform), "polynomial")]
[JsonDerivedType(typeof(ThinPlateSpline), "thin-plate-spline")]
[JsonDerivedType(typeof(SlantRangeTransform), "slant-range")]
[JsonDerivedType(typeof(ReliefTransform), "relief")]
[JsonDerivedType(typeof(ShiftGridTransform), "shift-grid")]
[JsonDerivedType(typeof(SeamTransform), "seams")]
[JsonDerivedType(typeof(RangeDopplerTransform), "range-doppler")]
[JsonDerivedType(typeof(SensorTransform), "sensor")]
[JsonDerivedType(typeof(CompositeTransform), "composite")]
[JsonDerivedType(typeof(InverseTransform), "inverse")]
[JsonDerivedType(typeof(StoredTransform), "plugin")]
public abstract record Transform
{
    private const int NewtonSteps = 30;

    public abstract Point2 Apply(Point2 point);

    public abstract Point2 ApplyInverse(Point2 point);

    public virtual Transform Inverse() => new InverseTransform(this);

    /// <summary>This transform followed by <paramref name="next"/>. Neighbouring affine steps are merged.</summary>
    public Transform Then(Transform next)
    {
        List<Transform> steps = [];
        foreach (var step in Flatten(this).Concat(Flatten(next)))
        {
            if (step is AffineTransform second && steps is [.., AffineTransform first])
            {
                steps[^1] = first.Then(second);
            }
            else if (step != AffineTransform.Identity)
            {
                steps.Add(step);
            }
        }

        return steps switch
        {
            [] => AffineTransform.Identity,
            [var only] => only,
            _ => new CompositeTransform(steps),
        };

        static IReadOnlyList<Transform> Flatten(Transform transform) =>
            transform is CompositeTransform composite ? composite.Steps : [transform];
    }

    /// <summary>
    /// The affine transform that this one is close to around a point, from differences over ±<paramref name="reach"/>.
    /// </summary>
    public virtual AffineTransform Linearise(Point2 at, double reach = 0.5)
    {
        Point2 alongX = (Apply(at + new Point2(reach, 0)) - Apply(at - new Point2(reach, 0))) / (2 * reach);
        Point2 alongY = (Apply(at + new Point2(0, reach)) - Apply(at - new Point2(0, reach))) / (2 * reach);
        Point2 origin = Apply(at) - alongX * at.X - alongY * at.Y;
        return new(alongX.X, alongY.X, origin.X, alongX.Y, alongY.Y, origin.Y);
    }

    /// <summary>
    /// Whether it has fine detail, as one that follows a DEM does, and so cannot be interpolated between probes.
    /// </summary>
    public bool IsRough() => HasStep(step => step is RangeDopplerTransform || step.HasFineDetail());

    /// <summary>Whether it, or a transform that it chains or inverts, meets a condition.</summary>
    public bool HasStep(Func<Transform, bool> condition) =>
        this switch
        {
            CompositeTransform composite => composite.Steps.Any(step => step.HasStep(condition)),
            InverseTransform inverse => inverse.Of.HasStep(condition),
            _ => condition(this),
        };

    /// <summary>The part of a box outside which the mapping has no answer.</summary>
    public virtual Box DomainIn(Box box) => box;

    /// <summary>The box around the image of a box, judged from a grid of points.</summary>
    public Box Cover(Box box) => Box.Around(box.Grid(this is AffineTransform ? 2 : 9).Select(Apply));

    /// <summary>
    /// Whether the mapping turns over or nearly collapses anywhere in the box, judged on a 33 × 33 grid.
    /// </summary>
    public bool FoldsIn(Box box)
    {
        // A cell squeezed to a fifth of the usual area is no distortion that an image has, and is about to fold between
        // the probes.
        const double LeastAreaRatio = 0.2;
        double reach = Math.Max(box.Width, box.Height) / 1000,
            usual = Linearise(box.Centre, 500 * reach).Determinant;
        return !box.Grid(33).All(point => Linearise(point, reach).Determinant / usual > LeastAreaRatio);
    }

    /// <summary>
    /// Whether it bends within a few pixels in some places and not in others, so that <see cref="IsRough"/> must say
    /// so.
    /// </summary>
    protected virtual bool HasFineDetail() => false;

    /// <summary>
    /// Inverts by Newton's method, for a mapping whose input is of the given size. Undefined if it does not converge.
    /// </summary>
    protected Point2 SolveInverse(Point2 target, Point2 start, double size)
    {
        var point = Linearise(start, size / 2).ApplyInverse(target);
        for (int i = 0; i < NewtonSteps && point.IsFinite; i++)
        {
            var next = Linearise(point, size * 1e-4).ApplyInverse(target);
            if ((next - point).Length < size * 1e-9)
            {
                return next;
            }

            point = next;
        }

        return Point2.Undefined;
    }
}
