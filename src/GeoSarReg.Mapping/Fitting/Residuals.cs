namespace GeoSarReg.Mapping;

/// <summary>What a transform's residuals say about the transform, as against the points' own noise.</summary>
public static class Residuals
{
    /// <summary>Enough for the mean to be sure, and few enough for a plain search for neighbours.</summary>
    private const int MostTested = 1000;

    /// <summary>
    /// The RMS, in pixels, of the relief or warp that tie points show to be left. Outliers count too, since a robust
    /// fit rejects a whole hill.
    /// </summary>
    public static double SharedRms(IEnumerable<TiePoint> points) =>
        Math.Sqrt(
            SharedMeanSquare(
                [.. points.Select(point => new Correspondence(point.Pixel, point.Pixel + point.Residual))],
                AffineTransform.Identity
            )
        );

    /// <summary>
    /// The mean square of the distortion that a model leaves, in its targets' units. A point's own noise is its own, so
    /// what its residual shares with its two nearest neighbours' is real. One standard error is taken off, so that
    /// chance adds little.
    /// </summary>
    public static double SharedMeanSquare(IReadOnlyList<Correspondence> points, Transform model)
    {
        Point2[] pulls = [.. points.Select(point => point.Weight * (point.Target - model.Apply(point.Source)))];
        double sum = 0.0;
        double squares = 0.0;
        double weight = 0.0;
        for (int i = 0; i < points.Count; i += points.Count / MostTested + 1)
        {
            var byDistance = Enumerable
                .Range(0, points.Count)
                .OrderBy(j => (points[j].Source - points[i].Source).Length);
            foreach (int j in byDistance.Skip(1).Take(2))
            {
                var a = points[i].Weight;
                var b = points[j].Weight;
                double product = pulls[i].Dot(pulls[j]);
                sum += product;
                squares += product * product;
                weight = weight + a.Xx * b.Xx + 2 * a.Xy * b.Xy + a.Yy * b.Yy;
            }
        }

        // That ratio is the variance along one axis, and most pairs were counted from both ends.
        return weight > 0 ? 2 * Math.Max(0, sum - Math.Sqrt(2 * squares)) / weight : 0;
    }
}
