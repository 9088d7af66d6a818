namespace GeoSarReg.MapMatching;

/// <summary>
/// The poses that are searched. A pose leads from the image's square pixels, centred and with y up, to the map's
/// nominal pixels.
/// </summary>
/// <param name="Turn">The middle of the rotations, anticlockwise in radians, after any mirroring.</param>
/// <param name="Stretch">The most that one axis's scale may exceed the other's; 1 for a similarity.</param>
/// <param name="Centres">Where the image's centre may lie.</param>
internal sealed record Ranges(
    double Turn,
    double TurnReach,
    double LeastScale,
    double MostScale,
    double Stretch,
    IReadOnlyList<bool> Mirrors,
    Box Centres
)
{
    /// <summary>A fit may end this factor outside the ranges, since a true pose may lie on their edge.</summary>
    private const double Slack = 1.08;

    public static AffineTransform Flip(bool mirror) => AffineTransform.Scaling(mirror ? -1 : 1, 1);

    public static double AngleOf(Point2 direction) => Math.Atan2(direction.Y, direction.X);

    /// <summary>That of the image's top, which mirroring does not move.</summary>
    public static double TurnOf(AffineTransform pose) => AngleOf(new(pose.E, -pose.B));

    public bool Allows(double turn, double margin) =>
        Math.Abs(Math.IEEERemainder(turn - Turn, Math.Tau)) <= TurnReach + margin;

    public bool Allows(AffineTransform pose) =>
        pose.Scale >= LeastScale / Slack
        && pose.Scale <= MostScale * Slack
        && pose.Anisotropy <= Stretch * Slack
        && Mirrors.Contains(pose.Determinant < 0)
        && Allows(TurnOf(pose), Slack - 1);
}

/// <summary>A whole path through the tree of peaks.</summary>
/// <param name="Strength">The height of its last peak.</param>
/// <param name="Clarity">Of each consensus function on the way.</param>
internal sealed record Leaf(AffineTransform Pose, double Strength, Func<Clarity[]> Clarity);
