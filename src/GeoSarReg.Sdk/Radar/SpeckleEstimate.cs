using GeoSarReg.Imaging;

namespace GeoSarReg.Sdk;

/// <summary>
/// The speckle of one band, as measured in its most homogeneous patches. Texture that is everywhere counts as speckle.
/// </summary>
/// <param name="Looks">The equivalent number of looks: the squared mean of the intensity over its variance.</param>
/// <param name="CorrelationX">Of the intensities of neighbours in a row, from 0 to 1.</param>
/// <param name="CorrelationY">The same in a column.</param>
public sealed record SpeckleEstimate(double Looks, double CorrelationX, double CorrelationY)
{
    /// <summary>Independent pixels show a correlation up to about this by chance.</summary>
    private const double LeastCorrelation = 0.04;

    /// <summary>
    /// An estimate for each plane, from a fixed sample of the image. Null for one that has no 16 × 16 pixels of varying
    /// data.
    /// </summary>
    public static SpeckleEstimate?[] Of(IImage intensity, TileScheduler scheduler)
    {
        var sample = SpeckleSample.Of(intensity, scheduler);
        var estimates = new SpeckleEstimate?[intensity.PlaneCount];
        scheduler.For(estimates.Length, plane =>
            estimates[plane] = Of(Patch.Homogeneous(sample.Patches.Select(planes => planes[plane])))
        );
        return estimates;
    }

    private static SpeckleEstimate? Of(List<Patch> patches)
    {
        double variation = patches.Sum(patch => patch.Variation);
        return patches.Count == 0
            ? null
            : new(
                patches.Count / variation,
                Correlation(patches.Sum(patch => patch.StepX)),
                Correlation(patches.Sum(patch => patch.StepY))
            );

        double Correlation(double steps) =>
            1 - steps / variation is > LeastCorrelation and var correlation ? correlation : 0;
    }
}
