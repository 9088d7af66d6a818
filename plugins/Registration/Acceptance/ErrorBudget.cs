namespace GeoSarReg.Registering;

/// <summary>
/// Weighs the error of a place that was found against what the user allows, and says where it is in doubt.
/// </summary>
/// <param name="registration">With its accuracy and its error map.</param>
/// <param name="pixel">A pixel of the coarser source, in the image's.</param>
internal sealed class ErrorBudget(Registration registration, ErrorLimit limit, double pixel)
{
    /// <summary>The user is warned when more than this share of the image is not confirmed.</summary>
    private const double MostUnconfirmed = 0.1;

    /// <summary>
    /// A bent image must be confirmed over this share of its overlap with the reference, since its bends cannot be
    /// extrapolated.
    /// </summary>
    private const double LeastConfirmedIfBent = 0.3;

    /// <summary>
    /// An error is local if the confirmed ground is within this share of the limit, and the whole within this many
    /// times the limit.
    /// </summary>
    private const double MostConfirmedError = 0.75,
        MostLocalExcess = 3;

    private readonly Accuracy accuracy = registration.Accuracy!;

    /// <summary>Whether the user has left the limit to us, so that a warning may stand in for a refusal.</summary>
    private bool IsLenient => limit is { Pixels: not null, IsStated: false };

    /// <summary>Says by how much the error is over the limit; null if it is not.</summary>
    public string? Excess()
    {
        if (limit.Pixels * pixel is not { } allowed || accuracy.PredictedRms <= allowed)
        {
            return null;
        }

        return $"the place is found, but the error over the whole image is predicted at {accuracy.PredictedRms:F1} "
            + $"px and --max-error allows {Math.Round(allowed, allowed < 1 ? 3 : 1)}";
    }

    /// <summary>
    /// Whether an excess is only the doubt about ground that a flat image's reference says nothing of, such as the sea.
    /// </summary>
    public bool IsOnlyDoubt(double measuredRms) => IsLenient && measuredRms <= limit.Pixels * pixel;

    /// <summary>
    /// Whether an excess is confined to unconfirmed ground. A town at the foot of a mountain is placed as well as it
    /// can be, and is worth having.
    /// </summary>
    /// <param name="confirmed">The share of the overlap that is confirmed.</param>
    public bool IsLocal(double confirmed)
    {
        double allowed = Accuracy.UsualLimit * pixel;
        var errors = accuracy.Map!.Cells(registration.Image).Where(cell => cell.IsConfirmed).Select(cell => cell.Error);
        return IsLenient
            && confirmed >= LeastConfirmedIfBent
            && accuracy.PredictedRms <= MostLocalExcess * allowed
            && ErrorSummary.Of(errors).Rms <= MostConfirmedError * allowed;
    }

    /// <summary>
    /// Says that too little of a bent image is confirmed; null if enough is, or the user has set a limit.
    /// </summary>
    /// <inheritdoc cref="IsLocal" path="/param"/>
    public string? Shortfall(double confirmed) =>
        IsLenient && confirmed < LeastConfirmedIfBent
            ? $"the place is found, but the image is bent and the reference confirms only {confirmed * 100:F0} % of it"
            : null;

    /// <param name="name">The image's.</param>
    public IEnumerable<string> Warnings(string name)
    {
        bool isOverLimit = accuracy.PredictedRms > Accuracy.UsualLimit * pixel;
        if (limit.Pixels is null && (isOverLimit || accuracy.PredictedMax > 2 * Accuracy.UsualLimit * pixel))
        {
            yield return $"an independent test puts '{name}' about {accuracy.PredictedRms:F1} px RMS off, and up to "
                + $"{accuracy.PredictedMax:F0} px; register may do better, or say why";
        }

        if (accuracy.Extrapolated > MostUnconfirmed || (isOverLimit && IsLenient))
        {
            yield return Quality.Unconfirmed(registration, name);
        }
    }
}
