using GeoSarReg.Mapping;

namespace GeoSarReg.Sdk;

/// <summary>A point of <c>--initial</c>: a pixel of the image, and roughly where it lies in the frame.</summary>
/// <param name="Number">Its place among the file's enabled points, from one.</param>
public sealed record InitialPoint(int Number, Point2 Pixel, Point2 Ground)
{
    /// <summary>As messages name it.</summary>
    public string Name => FormattableString.Invariant($"point {Number} (pixel {Pixel.X:F0}, line {Pixel.Y:F0})");

    /// <summary>How far from its ground a placement puts it, in pixels of the image.</summary>
    public double Miss(Transform placement) =>
        (placement.Apply(Pixel) - Ground).Length / placement.Linearise(Pixel).Scale;
}

/// <summary>One way for the image to lie that points of <c>--initial</c> allow.</summary>
/// <param name="Transform">From the image's pixels to the frame.</param>
/// <param name="Points">Those that it was fitted to.</param>
public sealed record InitialPose(Transform Transform, IReadOnlyList<InitialPoint> Points)
{
    /// <summary>Whether it is the image's own georeferencing, shifted onto the points.</summary>
    public bool IsGeoreferencing { get; init; }

    /// <summary>The RMS of its points' misses, in pixels of the image.</summary>
    public double Misfit => ErrorSummary.Of(Points.Select(point => point.Miss(Transform))).Rms;

    /// <summary>Whether it reverses the order of the axes. That tells a pose from its mirror image.</summary>
    public bool IsReversed => Transform.Linearise(Points[0].Pixel).Determinant < 0;
}
