namespace GeoSarReg.Radar;

/// <summary>One place's offset: where it shows in the image, less where the sensor model puts it.</summary>
/// <param name="Expected">Where the model puts it.</param>
/// <param name="Smoothed">The offset there by a fit that is free to vary over the image.</param>
internal sealed record OffsetSample(Point2 Expected, Point2 Offset, Point2 Smoothed, bool Used);

/// <summary>The range and azimuth offsets of an image, in its pixels, and why they are believed or not.</summary>
/// <param name="Uncertainty">The error of the measurement itself.</param>
internal sealed record OffsetEstimate(Evidence Evidence, IReadOnlyList<OffsetSample> Samples, double Uncertainty)
{
    private OffsetSample[] Used => [.. Samples.Where(sample => sample.Used)];

    public Point2 Offset =>
        Used is { Length: > 0 } used ? Point2.Mean([.. used.Select(sample => sample.Smoothed)]) : default;

    /// <summary>
    /// One offset is certain of the wrong answer where the image needs more, so what the free fit finds beyond it
    /// counts as error.
    /// </summary>
    public Accuracy? Accuracy
    {
        get
        {
            var (used, offset) = (Used, Offset);
            if (used.Length < 2)
            {
                return null;
            }

            // Leaving one of n out of a mean enlarges its residual by n / (n − 1).
            var heldOut = ErrorSummary.Of(
                used.Select(sample => (sample.Offset - offset).Length * used.Length / (used.Length - 1))
            );
            var predicted = ErrorSummary.Of(
                used.Select(sample => double.Hypot(Uncertainty, (sample.Smoothed - offset).Length))
            );
            return new(heldOut, predicted.Rms, predicted.Max, 0);
        }
    }

    public static OffsetEstimate Refused(string reason) => new(new(false, 0, 0, 0, reason), [], 0);

    /// <summary>The samples that lie on known terrain.</summary>
    /// <param name="toGround">The sensor model without offsets.</param>
    public TiePoint[] TiePoints(Transform toGround)
    {
        var offset = Offset;
        return
        [
            .. Samples
                .Select(sample => new TiePoint(
                    sample.Expected + sample.Offset,
                    toGround.Apply(sample.Expected),
                    sample.Offset - offset,
                    Symmetric2.Identity,
                    sample.Used
                ))
                .Where(point => point.Ground.IsFinite),
        ];
    }

    /// <summary>Refused after all if the predicted error is over a limit.</summary>
    public OffsetEstimate Within(double limit) =>
        !Evidence.Accepted || Accuracy?.PredictedRms <= limit
            ? this
            : this with
            {
                Evidence = Evidence with
                {
                    Accepted = false,
                    Reason =
                        $"the place is found, but one offset leaves an error of {Accuracy?.PredictedRms:F1} "
                        + $"px and --max-error allows {limit:G3}, "
                        + "so the match is too uncertain, or the orbit, the DEM or the reference is distorted",
                },
            };
}
