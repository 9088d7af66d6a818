using GeoSarReg.Mapping;

namespace GeoSarReg.Sdk;

/// <summary>Fits poses to a few rough points, as far as their spread allows.</summary>
/// <param name="toSquare">From the image's pixels to ones that are square on the ground.</param>
/// <param name="clickRadius">How far off a point may be, in pixels.</param>
internal sealed class InitialFit(Box pixels, Transform toSquare, double clickRadius)
{
    /// <summary>Points fix a direction if they lie this many click radii from their middle along it, RMS.</summary>
    private const double LeastSpread = 1;

    /// <summary>No radar's pixels are this many times as long as wide.</summary>
    private const double MostAnisotropy = 12;

    /// <summary>Whether the points are far enough apart to give the turn and the scale.</summary>
    public bool FixesTurn(IReadOnlyList<InitialPoint> points) =>
        Math.Sqrt(Scatter(points).Trace) >= LeastSpread * clickRadius;

    /// <summary>The similarity and its mirror image, the better first. None if the points do not fix them.</summary>
    public InitialPose[] Similarities(IReadOnlyList<InitialPoint> points)
    {
        if (!FixesTurn(points))
        {
            return [];
        }

        AffineTransform[] flips = [AffineTransform.Scaling(1, -1), AffineTransform.Identity];
        var fits = flips.Select(flip => Fitted(Model.Similarity, toSquare.Then(flip), points));
        return [.. fits.OfType<InitialPose>().OrderBy(pose => Math.Round(pose.Misfit, 3))];
    }

    /// <summary>Null if the points are nearly on one line, in the image or on the ground.</summary>
    public InitialPose? Affine(IReadOnlyList<InitialPoint> points) =>
        Math.Sqrt(Scatter(points).Eigen().Smaller) >= LeastSpread * clickRadius
            ? Fitted(Model.Affine, toSquare, points)
            : null;

    /// <summary>The freest pose that leaves the points something to disagree on. Null for fewer than three.</summary>
    public InitialPose? Checked(IReadOnlyList<InitialPoint> points) =>
        points.Count switch
        {
            < 3 => null,
            3 => Similarities(points).FirstOrDefault(),
            _ => Affine(points) ?? Similarities(points).FirstOrDefault(),
        };

    private Symmetric2 Scatter(IReadOnlyList<InitialPoint> points) =>
        Symmetric2.Covariance([.. points.Select(point => toSquare.Apply(point.Pixel))]);

    private InitialPose? Fitted(Model model, Transform first, IReadOnlyList<InitialPoint> points)
    {
        Correspondence[] pairs =
        [
            .. points.Select(point => new Correspondence(first.Apply(point.Pixel), point.Ground)),
        ];
        try
        {
            var fitted = (AffineTransform)Fit.LeastSquares(model, pairs, first.Cover(pixels)).Transform;
            bool hasArea = fitted.Scale > 0 && fitted.Anisotropy < MostAnisotropy;
            return hasArea ? new(first.Then(fitted), points) : null;
        }
        catch (FitException)
        {
            return null;
        }
    }
}
