namespace GeoSarReg.Registering;

/// <summary>
/// Weighs the error of a place that was found against what the user allows, and says where it is in doubt.
/// </summary>
/// <param name="registration">With its accuracy and its error map.</param>
/// <param name="pixel">A pixel of the coarser source, in the image's.</param>
internal sealed class ErrorBudget(Registration registration, ErrorLimit limit, double pixel)
{
    /// <summary>The user is warned when more than this share of the image is not confirmed.</summary>
    private const double MostUnconfirmed = 0.06;

    private readonly Accuracy accuracy = registration.Accuracy!;

    /// <summary>Says by how much the error is over the limit; null if it is not.</summary>
    /// <param name="mayBeLocal">
    /// Whether, unless the user set the limit, a warning will do for an error that is confined to the lesser,
    /// unconfirmed part.
    /// </param>
    public string? Objection(bool mayBeLocal)
    {
        if (limit.Pixels * pixel is not { } allowed || accuracy.PredictedRms <= allowed)
        {
            return null;
        }

        // A town at the foot of a mountain is placed as well as it can be, and is worth having.
        var confirmed = accuracy
            .Map!.Cells(registration.Image)
            .Where(cell => cell.IsConfirmed)
            .Select(cell => cell.Error);
        if (
            mayBeLocal
            && !limit.IsStated
            && accuracy.Extrapolated < 0.5
            && ErrorSummary.Of(confirmed).Rms <= allowed / 2
        )
        {
            return null;
        }

        return $"the place is found, but the error over the whole image is predicted at {accuracy.PredictedRms:F1} "
            + $"px and --max-error allows {Math.Round(allowed, allowed < 1 ? 3 : 1)}";
    }

    /// <param name="name">The image's.</param>
    public IEnumerable<string> Warnings(string name)
    {
        bool isOverLimit = accuracy.PredictedRms > Accuracy.UsualLimit * pixel;
        if (limit.Pixels is null && (isOverLimit || accuracy.PredictedMax > 2 * Accuracy.UsualLimit * pixel))
        {
            yield return $"an independent test puts '{name}' about {accuracy.PredictedRms:F1} px RMS off, and up to "
                + $"{accuracy.PredictedMax:F0} px; register may do better, or say why";
        }

        if (accuracy.Extrapolated > MostUnconfirmed || (isOverLimit && !limit.IsStated && accuracy.Extrapolated > 0))
        {
            yield return Quality.Unconfirmed(registration, name);
        }
    }
}
