using GeoSarReg.Mapping;

namespace GeoSarReg.Sdk;

/// <summary>
/// For a tool that cannot go on when a <see cref="MatchRequest"/> is answered with a rejected placement.
/// </summary>
public static class Refusals
{
    /// <summary>The refusal that says why, and what to try.</summary>
    public static RefusalException Of(Registration rejected) => Of(rejected, AdviceWithoutPoints(rejected));

    /// <summary>The same for a tool that takes <c>--initial</c>.</summary>
    public static RefusalException Of(Registration rejected, SearchHints hints)
    {
        bool hasTriedPoints = hints.Initial is not null && rejected.Accuracy is null;
        return Of(
            rejected,
            hasTriedPoints
                ? "Check that --initial puts the image on the same ground; three points far apart, each "
                    + "within a few pixels, need the least evidence. Else try a larger image or another kind of "
                    + "reference."
                : Advice(rejected)
        );
    }

    /// <summary>What to try after <c>register</c> has rejected a placement.</summary>
    public static string Advice(Registration rejected) =>
        rejected.Accuracy is null
            ? $"{AdviceWithoutPoints(rejected)} If you can see where it lies, click three rough points and "
                + "give them as --initial."
            : AdviceWithoutPoints(rejected);

    /// <summary>The answer, if it was accepted.</summary>
    /// <exception cref="RefusalException">It was not.</exception>
    public static Registration OrRefuse(this Registration answer) =>
        answer.Evidence is { Accepted: false } ? throw Of(answer) : answer;

    private static string AdviceWithoutPoints(Registration rejected)
    {
        string scale = rejected.Initial is null ? " and that --pixel-size is right" : "";
        return rejected.Accuracy is not null
            ? "A larger --max-error accepts it as it is."
            : $"Check that the reference shows the same ground{scale}, or try a larger image or another kind "
                + "of reference.";
    }

    private static RefusalException Of(Registration rejected, string advice)
    {
        var evidence = rejected.Evidence!;
        return new(
            $"{evidence.Reason}. {advice}",
            new
            {
                evidence.Score,
                evidence.Rival,
                evidence.Required,
            }
        )
        {
            Evidence = evidence,
        };
    }
}
