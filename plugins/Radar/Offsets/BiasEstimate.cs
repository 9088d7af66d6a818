namespace GeoSarReg.Radar;

/// <summary>One place's offset: where it shows in the image, less where the sensor model puts it.</summary>
/// <param name="Expected">Where the model puts it.</param>
/// <param name="Smoothed">The offset there by a fit that is free to vary over the image.</param>
internal sealed record OffsetSample(Point2 Expected, Point2 Offset, Point2 Smoothed, bool Used);

/// <summary>What the bias of a sensor model may be.</summary>
internal enum BiasModel
{
    /// <summary>An offset, unless the tie points clearly call for more.</summary>
    Auto,
    Translation,
    Affine,
}

/// <summary>The bias of a sensor model, in the image's pixels, and why it is believed or not.</summary>
/// <param name="Uncertainty">The error of the measurement itself.</param>
internal sealed record BiasEstimate(Evidence Evidence, IReadOnlyList<OffsetSample> Samples, double Uncertainty)
{
    /// <summary>
    /// A trend is left alone below this many pixels RMS, and below this many times the measurement's own error.
    /// </summary>
    private const double LeastTrend = 0.5,
        LeastTrendRatio = 2;

    /// <summary>An affine correction must bring the held-out error down to this share of an offset's.</summary>
    private const double MostHeldOutShare = 0.8;

    /// <summary>
    /// And its tie points must span this share of the width and of the height in which it will be used.
    /// </summary>
    private const double LeastSpan = 0.4;

    /// <summary>Twice the three parameters along each axis.</summary>
    private const int FewestForAffine = 6;

    /// <summary>From where the model puts things to where they show, if that is more than an offset.</summary>
    public AffineTransform? Trend { get; private init; }

    public AffineTransform Correction => Trend ?? AffineTransform.Translation(Offset);

    /// <summary>The mean over the tie points.</summary>
    public Point2 Offset =>
        Used is { Length: > 0 } used ? Point2.Mean([.. used.Select(sample => sample.Smoothed)]) : default;

    /// <summary>
    /// A correction is certain of the wrong answer where the image needs more, so what the free fit finds beyond it
    /// counts as error.
    /// </summary>
    public Accuracy? Accuracy
    {
        get
        {
            var (used, correction, parameters) = (Used, Correction, Trend is null ? 1 : 3);
            if (used.Length <= parameters)
            {
                return null;
            }

            // Leaving one of n out of a fit of p parameters enlarges its residual by about n / (n − p).
            double enlargement = (double)used.Length / (used.Length - parameters);
            var heldOut = ErrorSummary.Of(
                used.Select(sample => Residual(sample, sample.Offset, correction).Length * enlargement)
            );
            var predicted = ErrorSummary.Of(
                used.Select(sample => double.Hypot(Uncertainty, Residual(sample, sample.Smoothed, correction).Length))
            );
            return new(heldOut, predicted.Rms, predicted.Max, 0);
        }
    }

    private OffsetSample[] Used => [.. Samples.Where(sample => sample.Used)];

    public static BiasEstimate Refused(string reason) => new(new(false, 0, 0, 0, reason), [], 0);

    /// <summary>The estimate with an affine correction, if that is asked for or the tie points call for it.</summary>
    /// <param name="domain">The pixels in which the correction will be used.</param>
    public BiasEstimate Fitted(BiasModel model, Box domain)
    {
        if (model == BiasModel.Translation || !Evidence.Accepted)
        {
            return this;
        }

        if (TrendIn(domain) is not { } trend)
        {
            return model == BiasModel.Auto
                ? this
                : Refusing("the tie points are too few, or lie on one line, for an affine correction");
        }

        // The slopes have errors of their own, which grow beyond the tie points.
        var spanned = Box.Around(Used.Select(sample => sample.Expected));
        double span = Math.Min(1, Math.Min(spanned.Width / domain.Width, spanned.Height / domain.Height));
        double heldOut = (this with { Trend = trend }).Accuracy!.HeldOut.Rms;
        var affine = this with
        {
            Trend = trend,
            Uncertainty = double.Hypot(Uncertainty, heldOut * Math.Sqrt(2.0 / Used.Length) / span),
        };
        bool isLarge =
            Distance(AffineTransform.Translation(Offset), trend) > Math.Max(LeastTrend, LeastTrendRatio * Uncertainty);
        bool gains =
            heldOut < MostHeldOutShare * Accuracy!.HeldOut.Rms && affine.Accuracy!.PredictedRms < Accuracy.PredictedRms;
        return model == BiasModel.Affine || (isLarge && gains && span >= LeastSpan) ? affine : this;
    }

    /// <summary>How far two corrections are apart at the tie points, RMS.</summary>
    public double Distance(AffineTransform first, AffineTransform second) =>
        Used is { Length: > 0 } used
            ? ErrorSummary
                .Of(used.Select(sample => (first.Apply(sample.Expected) - second.Apply(sample.Expected)).Length))
                .Rms
            : 0;

    /// <summary>The samples that lie on known terrain.</summary>
    /// <param name="toGround">The sensor model without a correction.</param>
    public TiePoint[] TiePoints(Transform toGround)
    {
        var correction = Correction;
        return [.. Samples.Select(Of).Where(point => point.Ground.IsFinite)];

        TiePoint Of(OffsetSample sample) =>
            new(
                sample.Expected + sample.Offset,
                toGround.Apply(sample.Expected),
                Residual(sample, sample.Offset, correction),
                Symmetric2.Identity,
                sample.Used
            );
    }

    /// <summary>Refused after all if the predicted error is over a limit.</summary>
    public BiasEstimate Within(double limit)
    {
        if (!Evidence.Accepted || Accuracy?.PredictedRms <= limit)
        {
            return this;
        }

        string correction = Trend is null ? "one offset" : "an affine correction";
        return Refusing(
            $"the place is found, but {correction} leaves an error of {Accuracy?.PredictedRms:F1} px and "
                + $"--max-error allows {limit:G3}, so the match is too uncertain, or the sensor model, the DEM or "
                + "the reference is distorted"
        );
    }

    private static Point2 Residual(OffsetSample sample, Point2 offset, AffineTransform correction) =>
        sample.Expected + offset - correction.Apply(sample.Expected);

    private BiasEstimate Refusing(string reason) =>
        this with
        {
            Evidence = Evidence with { Accepted = false, Reason = reason },
        };

    /// <summary>Through the free fit, which has weighed each point by what it can measure.</summary>
    private AffineTransform? TrendIn(Box domain)
    {
        Correspondence[] pairs =
        [
            .. Used.Select(sample => new Correspondence(sample.Expected, sample.Expected + sample.Smoothed)),
        ];
        try
        {
            return pairs.Length < FewestForAffine
                ? null
                : Fit.LeastSquares(Model.Affine, pairs, domain).Transform as AffineTransform;
        }
        catch (FitException)
        {
            return null;
        }
    }
}
