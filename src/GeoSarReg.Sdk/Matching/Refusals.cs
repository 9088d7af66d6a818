using GeoSarReg.Mapping;

namespace GeoSarReg.Sdk;

/// <summary>
/// For a tool that cannot go on when a <see cref="MatchRequest"/> is answered with a rejected placement.
/// </summary>
public static class Refusals
{
    /// <summary>The refusal that says why, and what to try.</summary>
    public static RefusalException Of(Registration rejected)
    {
        var evidence = rejected.Evidence!;
        string scale = rejected.Initial is null ? " and that --pixel-size is right" : "";
        string advice = rejected.Accuracy is not null
            ? "A larger --max-error accepts it as it is."
            : $"Check that the reference shows the same ground{scale}, or try a larger image or another kind "
                + "of reference.";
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

    /// <summary>The answer, if it was accepted.</summary>
    /// <exception cref="RefusalException">It was not.</exception>
    public static Registration OrRefuse(this Registration answer) =>
        answer.Evidence is { Accepted: false } ? throw Of(answer) : answer;
}
