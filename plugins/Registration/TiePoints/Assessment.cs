namespace GeoSarReg.Registering;

/// <summary>How accurate a transform is, judged by tie points that it was not fitted to.</summary>
/// <param name="ErrorAt">The predicted error at a pixel.</param>
/// <param name="Residuals">For each of the refinement's points, in image pixels.</param>
/// <param name="Targets">
/// Each point's target, moved along its edge to agree with the best model, so that it is right for a reader that knows
/// no weights.
/// </param>
internal sealed record Assessment(Func<Point2, double> ErrorAt, Point2[] Residuals, Point2[] Targets, bool[] Used)
{
    /// <summary>
    /// Two sensors never see an edge in quite the same place, and no residual can show an error that all points share.
    /// In level pixels.
    /// </summary>
    private const double SharedError = 0.04;

    /// <summary>A point with less trust than this had no real say in the fit.</summary>
    private const double LeastTrust = 0.1;

    /// <summary>The error varies slowly, so it is computed on a grid and interpolated.</summary>
    private const int ProbesPerSide = 21;

    /// <param name="correction">The transform to assess, in the terms of the refinement's fit.</param>
    /// <param name="fit">
    /// The fit that gave it; null when it came from elsewhere and so has seen none of the points.
    /// </param>
    public static Assessment Of(Transform correction, Fit? fit, Refinement refinement, Box area)
    {
        var points = refinement.Points;
        var best = refinement.Fit;
        bool[] used = [.. best.Trust.Select(trust => trust >= LeastTrust)];
        var misses = points.Select((point, i) => fit?.HeldOut?[i] ?? point.Target - correction.Apply(point.Source));
        Point2[] residuals = [.. misses.Zip(points, (miss, point) => Measurable(miss, point.Weight))];
        Correspondence[] usedPoints = [.. points.Where((_, i) => used[i])];

        // A model that is too stiff is certain of the wrong answer, so its distance from the best model counts too.
        var probes = area.Grid(ProbesPerSide);
        double everywhere =
            Math.Pow(SharedError * refinement.Step, 2) + Mapping.Residuals.SharedMeanSquare(usedPoints, best.Transform);
        float[] errors = [.. (fit ?? best).Uncertainty(probes).Zip(probes, PredictedError)];
        var predicted = new PackedGrid(ProbesPerSide, ProbesPerSide, errors, step: 0.001);
        var toProbes = AffineTransform
            .Translation(new(-area.MinX, -area.MinY))
            .Then(AffineTransform.Scaling((ProbesPerSide - 1) / area.Width, (ProbesPerSide - 1) / area.Height));

        Point2[] fitted = [.. points.Select(point => best.Transform.Apply(point.Source))];
        Point2[] targets = [.. points.Zip(fitted, (point, at) => at + Measurable(point.Target - at, point.Weight))];
        return new(pixel => predicted.At(toProbes.Apply(pixel)), residuals, targets, used);

        float PredictedError(double uncertainty, Point2 probe)
        {
            double bias = (correction.Apply(probe) - best.Transform.Apply(probe)).Length;
            double error = Math.Sqrt(Math.Pow(uncertainty, 2) + Math.Pow(bias, 2) + everywhere);

            // Beyond a projective transform's horizon there is no answer, and so no better bound than the image's size.
            return (float)(double.IsFinite(error) ? error : area.Width + area.Height);
        }
    }

    /// <summary>Shrinks the part of a residual that runs along an edge, where the point measures nothing.</summary>
    private static Point2 Measurable(Point2 residual, Symmetric2 weight)
    {
        double larger = weight.Eigen().Larger;
        return weight.MapEigenvalues(value => Math.Sqrt(Math.Clamp(4 * value / larger, 0, 1))) * residual;
    }
}
