namespace GeoSarReg.Features;

/// <summary>Finds edges or lines in one band.</summary>
internal abstract class Detector
{
    /// <summary>
    /// The planes of a result, in order. The normal is any multiple of the direction across the feature; one response
    /// for each direction follows it.
    /// </summary>
    public const int Strength = 0;
    public const int NormalX = 1;
    public const int NormalY = 2;
    public const int FirstResponse = 3;

    /// <summary>How far around a pixel it looks.</summary>
    public abstract int Reach { get; }

    /// <summary>
    /// How many responses it gives. Response k is for a normal at k · 180° / <see cref="Directions"/>.
    /// </summary>
    public abstract int Directions { get; }

    /// <summary>The strength that homogeneous speckle exceeds at the false-alarm rate.</summary>
    public abstract double ThresholdIn(Clutter clutter);

    /// <summary>
    /// Fills the strength, or that and the normal, or all planes, as many as <paramref name="output"/> has.
    /// </summary>
    /// <param name="input">The tile and a halo of at least <see cref="Reach"/>.</param>
    public abstract void Apply(Plane input, ReadOnlySpan<Plane> output);

    /// <summary>The unit normal of each response.</summary>
    protected static Point2[] Normals(int directions) =>
        [
            .. Enumerable
                .Range(0, directions)
                .Select(k => new Point2(double.CosPi((double)k / directions), double.SinPi((double)k / directions))),
        ];

    /// <summary>Which side of a line through the centre a pixel is on: 1 towards the normal, 0 on the line.</summary>
    protected static int Side(Offset at, Point2 normal) => Math.Sign(Math.Round(at.X * normal.X + at.Y * normal.Y, 9));
}
