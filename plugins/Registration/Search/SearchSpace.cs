namespace GeoSarReg.Registering;

/// <summary>A closed interval.</summary>
internal readonly record struct Interval(double Least, double Most)
{
    public static Interval? Of((double Least, double Most)? range) =>
        range is var (least, most) ? new(least, most) : null;

    /// <summary>
    /// The fewest evenly spaced values such that none of the interval is more than half a step from one.
    /// </summary>
    public double[] Samples(double step)
    {
        int count = Math.Max(1, (int)Math.Ceiling((Most - Least) / step - 1e-9));
        var (least, length) = (Least, Most - Least);
        return [.. Enumerable.Range(0, count).Select(i => least + length * (i + 0.5) / count)];
    }
}

/// <summary>The poses that a search tries.</summary>
/// <param name="Rotation">In radians, clockwise. A whole turn when nothing is known.</param>
/// <param name="Scale">Nominal pixels per image pixel.</param>
/// <param name="Mirrors">Whether to try the image as it is (false), mirrored (true), or both.</param>
/// <param name="Centres">Where the footprint's centre may be, in nominal pixels.</param>
/// <param name="Sides">How many pixels across the footprint is in each pass, coarsest first.</param>
/// <param name="Entrants">How many of a pass's peaks are refined.</param>
internal sealed record SearchSpace(
    Interval Rotation,
    Interval Scale,
    bool[] Mirrors,
    Box Centres,
    int[] Sides,
    int Entrants
)
{
    /// <summary>Refinement may leave the ranges by this much, since they are rough too.</summary>
    public const double ScaleSlack = 1.12,
        RotationSlack = 0.12;

    /// <summary>The most that a pose may stretch one direction against another: 15 % is promised.</summary>
    public const double MostAnisotropy = 1.25;

    /// <summary>In search pixels: how far a peak may put a point from where its refined pose will.</summary>
    private const double PeakError = 3;

    /// <summary>Points that the answer must keep near their places.</summary>
    public Anchors? Anchors { get; init; }

    /// <summary>
    /// Whether the user set its bounds. A search that is narrow only because it follows a wider one has had all of that
    /// one's tries.
    /// </summary>
    public bool IsBoundedByUser { get; init; }

    public bool AnyRotation => Rotation.Most - Rotation.Least >= Math.Tau - 1e-6;

    /// <summary>The pose that turns and mirrors about the origin.</summary>
    public static AffineTransform Orientation(double rotation, bool mirrored) =>
        AffineTransform.Scaling(mirrored ? -1 : 1, 1).Then(AffineTransform.Rotation(rotation));

    /// <summary>The rotation of the nearest similarity.</summary>
    public static double RotationOf(AffineTransform pose) =>
        pose.Determinant > 0
            ? Math.Atan2(pose.D - pose.B, pose.A + pose.E)
            : Math.Atan2(-pose.D - pose.B, pose.E - pose.A);

    /// <summary>Whether a peak, found at this step, is worth refining.</summary>
    public bool Admits(AffineTransform peak, double step) =>
        Anchors is not { ArePivot: true } pivot || pivot.Miss(peak) <= pivot.Radius + PeakError * step;

    /// <summary>Whether a pose has a shape that the search could have meant.</summary>
    public bool HasShape(AffineTransform pose) =>
        pose.Scale > Scale.Least / ScaleSlack
        && pose.Scale < Scale.Most * ScaleSlack
        && pose.Anisotropy < MostAnisotropy;

    /// <summary>
    /// Whether a pose may be the answer. The others that a search brings up are decoys, which only show what chance can
    /// score.
    /// </summary>
    public bool Allows(AffineTransform pose) =>
        IsOriented(pose) && (Anchors is null || Anchors.Miss(pose) <= Anchors.Radius);

    /// <summary>Whether a pose is turned and mirrored as is allowed.</summary>
    public bool IsOriented(AffineTransform pose) =>
        Mirrors.Contains(pose.Determinant < 0)
        && Math.Abs(Math.IEEERemainder(RotationOf(pose) - (Rotation.Least + Rotation.Most) / 2, Math.Tau))
            <= (Rotation.Most - Rotation.Least) / 2 + RotationSlack;
}
