namespace GeoSarReg.Registering;

/// <summary>
/// Three or more careful clicks, as a measurement that is independent of the match. They are worth nothing beside a
/// clear match, and about as much as a faint one.
/// </summary>
internal sealed class ClickedPose
{
    /// <summary>In image pixels, RMS.</summary>
    private const double ClickError = 3;

    /// <summary>
    /// A match of this score is far better than any click. Below it, the error of a pose on real pairs grows by about
    /// so many pixels for each unit of score.
    /// </summary>
    private const double ClearScore = 20,
        ErrorPerScore = 0.25;

    /// <summary>The clicks never outweigh the match.</summary>
    private const double MostWeight = 0.5;

    private readonly Anchors anchors;
    private readonly Location location;

    private ClickedPose(Anchors anchors, Location location) => (this.anchors, this.location) = (anchors, location);

    /// <summary>Null unless the image was found by the narrow search around such points.</summary>
    public static ClickedPose? Of(Location location) =>
        location.SearchRegion.Space
            is { IsBoundedByUser: true, Anchors: { ArePivot: false, Points.Length: >= 3 } anchors }
            ? new(anchors, location)
            : null;

    /// <summary>
    /// The clicks' share in a mean by inverse variances. The further they are from the match, the sloppier they are
    /// taken to be.
    /// </summary>
    /// <param name="apart">The RMS distance between the two poses, in image pixels.</param>
    public static double Weight(double score, double apart)
    {
        double matchError = ErrorPerScore * Math.Max(0, ClearScore - score);
        double both = Math.Max(apart, double.Hypot(matchError, ClickError));
        return Math.Min(MostWeight, Math.Pow(matchError / both, 2));
    }

    /// <summary>Moves a faint match towards the clicks.</summary>
    public Refinement Steady(Refinement refinement)
    {
        if (location.Evidence.Score >= ClearScore || refinement.Correction is not AffineTransform matched)
        {
            return refinement;
        }

        // The search's nominal pixels are those of the clicked pose.
        var footprint = location.SearchRegion.Pairing.Footprint;
        double apart = footprint.Distance(matched.Then(refinement.Base), AffineTransform.Identity);
        double weight = Weight(location.Evidence.Score, apart);
        double[] clicked = refinement.Base.Inverse().ToGeoTransform();
        var mean = matched.ToGeoTransform().Zip(clicked, (from, to) => double.Lerp(from, to, weight));
        return refinement with { Correction = AffineTransform.FromGeoTransform([.. mean]) };
    }

    /// <summary>
    /// Whether a bend takes the image away from the clicks. A true one brings it nearer, since they are on true
    /// features.
    /// </summary>
    public bool Contradicts(DenseFit bent, Refinement stiff) =>
        Miss(bent.Model.ToGround.Then(bent.Grid.Pose)) > Miss(stiff.Correction.Then(stiff.Base)) + ClickError;

    private double Miss(Transform toNominal) =>
        ErrorSummary.Of(anchors.Points.Select(point => (toNominal.Apply(point.Source) - point.Target).Length)).Rms;
}
