namespace GeoSarReg.Mapping;

/// <summary>A family of transforms, from the stiffest to the most flexible.</summary>
public enum Model
{
    /// <summary>Whichever predicts held-out points best.</summary>
    Auto,
    Translation,

    /// <summary>Shift, rotation and one scale.</summary>
    Similarity,

    /// <summary>Shift, rotation and a scale along each of the source's axes.</summary>
    SemiAffine,
    Affine,
    Projective,
    Polynomial2,
    Polynomial3,

    /// <summary>A smoothed thin-plate spline.</summary>
    Tps,

    /// <summary>
    /// A field of displacements that follows hills, an aircraft's wobble and seams. It is fitted to the images, and not
    /// to points.
    /// </summary>
    Dense,
}

/// <summary>A source position and where it was measured to belong.</summary>
/// <param name="Weight">
/// The inverse covariance of <paramref name="Target"/>. It may be singular: a point on a straight edge fixes one
/// direction only.
/// </param>
public readonly record struct Correspondence(Point2 Source, Point2 Target, Symmetric2 Weight)
{
    public Correspondence(Point2 source, Point2 target)
        : this(source, target, Symmetric2.Identity) { }
}

/// <summary>The points cannot determine the model: too few, on one line, or folding the image.</summary>
public sealed class FitException(string message) : Exception(message);
