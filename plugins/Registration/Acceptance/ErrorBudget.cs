namespace GeoSarReg.Registering;

/// <summary>Weighs the error of a place that was found against what the user allows.</summary>
/// <param name="fitted">What the tie points show.</param>
/// <param name="relief">What lies beyond their reach.</param>
/// <param name="earlier">What a matcher predicted for the same transform. Windows that it was fitted to cannot show that it is any better.</param>
/// <param name="maxError">Null if the user set no limit.</param>
/// <param name="pixel">A pixel of the coarser source, in the image's.</param>
internal sealed class ErrorBudget(Accuracy fitted, Displacement relief, Accuracy? earlier, double? maxError, double pixel)
{
    /// <summary>The user is warned when more than this share of the image lies away from the tie points.</summary>
    private const double MostExtrapolated = 0.25;

    /// <summary>In pixels: relief is named from this RMS on, and a plain fits well if its tie points predict no more than this.</summary>
    private const double NotableRelief = 1.5, WellFitted = 1;

    private const string Remedy = "register --dem follows relief by a sensor model, and estimate-dem by a map";

    private readonly double limit = (maxError ?? Accuracy.UsualLimit) * pixel;

    public Accuracy Total => fitted with
    {
        PredictedRms = Math.Max(double.Hypot(fitted.PredictedRms, relief.Rms), earlier?.PredictedRms ?? 0),
        PredictedMax = new[] { double.Hypot(fitted.PredictedMax, relief.Rms), IsHilly ? relief.Shifts.Max() : 0, earlier?.PredictedMax ?? 0 }.Max(),
    };

    private bool IsHilly => relief.Rms > NotableRelief * pixel;

    private double Displaced => relief.ShareBeyond(Accuracy.UsualLimit * pixel);

    /// <summary>Why the result is refused; null if it is not.</summary>
    /// <param name="isBestModel">Whether the transform is the one that follows the tie points best.</param>
    public string? Objection(bool isBestModel)
    {
        // A town at the foot of a mountain is placed as well as it can be without a DEM, and is worth having.
        bool isPlainWithHills = maxError is null && IsHilly && fitted.PredictedRms <= WellFitted * pixel && Displaced < 0.5;
        if (Total.PredictedRms <= limit || isPlainWithHills)
        {
            return null;
        }

        string cause = IsHilly ? $"hills displace parts of it by up to {relief.Shifts.Max():F0} px; {Remedy}"
            : isBestModel ? "the tie points are too few, too uncertain or too close together; try a reference that covers more of the image"
            : "the transform does not follow the tie points; register may do better with its default method and model";
        return $"the place is found, but the error over the whole image is predicted at {Total.PredictedRms:F1} px and --max-error allows {limit:G3}, because {cause}";
    }

    public IEnumerable<string> Warnings()
    {
        if (fitted.Extrapolated > MostExtrapolated)
        {
            yield return $"{fitted.Extrapolated * 100:F0} % of the image lies away from the tie points, so the result there is an extrapolation, with a predicted error of up to {fitted.PredictedMax:F1} px";
        }

        // A user who set a limit has said what they accept.
        if (IsHilly && maxError is null)
        {
            yield return $"about {Displaced * 100:F0} % of the image is still out of place, by up to {relief.Shifts.Max():F0} px, as hills or tall buildings cause; {Remedy}";
        }
    }
}
