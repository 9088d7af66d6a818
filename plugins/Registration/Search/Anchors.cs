namespace GeoSarReg.Registering;

/// <summary>The points of <c>--initial</c> in the terms of one search.</summary>
/// <param name="Points">From the image's pixels to nominal ones.</param>
/// <param name="Radius">By how many image pixels a pose may miss them, RMS.</param>
internal sealed record Anchors(Correspondence[] Points, double Radius)
{
    /// <summary>How many sets of points, and mirror images, are searched in turn.</summary>
    public int Alternatives { get; init; } = 1;

    /// <summary>
    /// Whether the search turns the image around them, and so wants only the peaks that keep them in place.
    /// </summary>
    public bool ArePivot { get; init; }

    /// <summary>Their middle in the image.</summary>
    public Point2 Centre => Point2.Mean([.. Points.Select(point => point.Source)]);

    /// <summary>Their covariance in the image.</summary>
    public Symmetric2 Spread => Symmetric2.Covariance([.. Points.Select(point => point.Source)]);

    /// <summary>In image pixels, RMS.</summary>
    public double Miss(AffineTransform pose) =>
        ErrorSummary.Of(Points.Select(point => (pose.ApplyInverse(point.Target) - point.Source).Length)).Rms;
}
