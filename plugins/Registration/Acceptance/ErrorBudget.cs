namespace GeoSarReg.Registering;

/// <summary>Weighs the error of a place that was found against what the user allows.</summary>
/// <param name="fitted">What the tie points show.</param>
/// <param name="audit">What lies beyond their reach.</param>
/// <param name="earlier">
/// What a matcher predicted for the same transform. Windows that it was fitted to cannot show that it is any better.
/// </param>
/// <param name="pixel">A pixel of the coarser source, in the image's.</param>
internal sealed class ErrorBudget(Accuracy fitted, Findings audit, Accuracy? earlier, ErrorLimit limit, double pixel)
{
    /// <summary>
    /// The user is warned when more than these shares of the image lie away from the tie points, or do not match the
    /// reference.
    /// </summary>
    private const double MostExtrapolated = 0.25,
        MostMismatched = 0.1;

    /// <summary>
    /// In pixels: a displacement is named from this RMS on, and a plain fits well if its tie points predict no more
    /// than this.
    /// </summary>
    private const double NotableRms = 1.5,
        WellFitted = 1;

    private const string Remedy = "register --dem follows relief by a sensor model, and estimate-dem by a map";

    private readonly Displacement displacement = audit.Displacement;

    public Accuracy Total =>
        fitted with
        {
            PredictedRms = Math.Max(double.Hypot(fitted.PredictedRms, displacement.Rms), earlier?.PredictedRms ?? 0),
            PredictedMax = new[]
            {
                double.Hypot(fitted.PredictedMax, displacement.Rms),
                IsNotable ? Furthest : 0,
                earlier?.PredictedMax ?? 0,
            }.Max(),
            Extrapolated = Math.Max(fitted.Extrapolated, audit.Mismatched),
        };

    private bool IsNotable => displacement.Rms > NotableRms * pixel;

    private double Furthest => displacement.Shifts.Max();

    private double Displaced => displacement.ShareBeyond(Accuracy.UsualLimit * pixel);

    private string Seam =>
        $"about {Displaced * 100:F0} % of it is shifted by {Furthest:F0} px against the rest, as at a seam "
        + "in it or in the reference; cut it there, and register each part";

    /// <summary>Says by how much an error is over the limit; null if it is not.</summary>
    public static string? Excess(Accuracy accuracy, ErrorLimit limit, double pixel)
    {
        if (limit.Pixels * pixel is not { } allowed || accuracy.PredictedRms <= allowed)
        {
            return null;
        }

        return $"the place is found, but the error over the whole image is predicted at {accuracy.PredictedRms:F1} "
            + $"px and --max-error allows {Math.Round(allowed, allowed < 1 ? 3 : 1)}";
    }

    /// <summary>Why the result is refused; null if it is not.</summary>
    /// <param name="isBestModel">Whether the transform is the one that follows the tie points best.</param>
    public string? Objection(bool isBestModel)
    {
        // A town at the foot of a mountain is placed as well as it can be without a DEM, and is worth having.
        bool isPlainWithHills =
            !limit.IsStated
            && IsNotable
            && !displacement.IsSeam
            && fitted.PredictedRms <= WellFitted * pixel
            && Displaced < 0.5;
        if (isPlainWithHills || Excess(Total, limit, pixel) is not { } excess)
        {
            return null;
        }

        string cause = IsNotable
            ? displacement.IsSeam
                ? Seam
                : $"hills displace parts of it by up to {Furthest:F0} px; {Remedy}"
            : isBestModel
                ? "the tie points are too few, too uncertain or too close together; try a reference that "
                    + "covers more of the image"
                : "the transform does not follow the tie points; register may do better with its default "
                    + "method and model";
        return $"{excess}, because {cause}";
    }

    /// <param name="name">The image's.</param>
    public IEnumerable<string> Warnings(string name)
    {
        if (
            limit.Pixels is null
            && (Total.PredictedRms > Accuracy.UsualLimit || Total.PredictedMax > 2 * Accuracy.UsualLimit)
        )
        {
            yield return $"an independent test puts '{name}' about {Total.PredictedRms:F1} px RMS off, and up to "
                + $"{Total.PredictedMax:F0} px; register may do better, or say why";
        }

        if (fitted.Extrapolated > MostExtrapolated)
        {
            yield return $"{fitted.Extrapolated * 100:F0} % of '{name}' lies away from the tie points, so the result "
                + "there is an extrapolation: "
                + $"good to {Total.PredictedMax:F1} px only if the image is no more distorted there than elsewhere";
        }

        if (!IsNotable && audit.Mismatched > MostMismatched)
        {
            yield return $"about {audit.Mismatched * 100:F0} % of '{name}' does not match the reference, so its place is "
                + "not confirmed; "
                + "the ground may have changed or be under cloud, or that part may be out of place";
        }

        // A user who set a limit has said what they accept.
        if (IsNotable && !limit.IsStated)
        {
            yield return displacement.IsSeam
                ? $"'{name}' is not in place everywhere: {Seam}"
                : $"about {Displaced * 100:F0} % of '{name}' is still out of place, by up to {Furthest:F0} "
                    + $"px, as hills or tall buildings cause; {Remedy}";
        }
    }
}
