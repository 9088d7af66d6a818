using GeoSarReg.Gdal;
using GeoSarReg.Mapping;

namespace GeoSarReg.Sdk;

/// <summary>The option of a tool that tests its own answer.</summary>
public sealed record VerifyOptions
{
    [Option(
        "Skip the independent test of the result, which then states no accuracy and may be wrong without a warning."
    )]
    public bool NoVerify { get; init; }

    /// <param name="layers">The roles of a map's layers, as ROLE=NAME.</param>
    /// <param name="referenceCrs">For a reference whose file states none.</param>
    public Verifier For(
        Raster input,
        Dataset reference,
        IToolContext context,
        IReadOnlyList<string>? layers = null,
        Crs? referenceCrs = null
    ) =>
        new(
            NoVerify
                ? null
                : (registration, output) =>
                    context.Run(
                        "verify",
                        new
                        {
                            input,
                            reference,
                            registration,
                            output,
                            Layer = layers,
                            referenceCrs,
                            MaxError = 1e9,
                        }
                    ),
            input.Name,
            context
        );
}

/// <summary>
/// Puts a tool's answer to the acceptance test of <c>register</c>. With <c>--no-verify</c>, every method returns its
/// registration as it is.
/// </summary>
/// <remarks>
/// What a method matched cannot vouch for it: a fit to moved roads, or to the flat half of a hilly scene, has small
/// residuals.
/// </remarks>
public sealed class Verifier
{
    /// <summary>
    /// An answer is spoilt when its error is above this many pixels, and this many times that of an earlier one. Less
    /// could be the test's own noise.
    /// </summary>
    private const double HarmlessError = 1.5,
        SpoiltRatio = 2;

    /// <summary>A warning is given when more than this share of the image is not confirmed.</summary>
    private const double MostUnconfirmed = 0.25;

    private readonly Action<Registration, RegistrationOutput>? verify;
    private readonly string name;
    private readonly IToolContext context;

    internal Verifier(Action<Registration, RegistrationOutput>? verify, string name, IToolContext context) =>
        (this.verify, this.name, this.context) = (verify, name, context);

    /// <summary>For a method that searches: the answer with its accuracy, and a warning if that is poor.</summary>
    /// <param name="stages">
    /// The answer after each of the method's stages. The last stands unless it spoilt an earlier one.
    /// </param>
    /// <exception cref="RefusalException">The reference does not confirm the place.</exception>
    public Registration Require(params IReadOnlyList<Registration> stages)
    {
        var best = Measure(stages[^1]);
        foreach (var earlier in stages.Reverse().Skip(1))
        {
            if (Better(earlier, best) is { } better)
            {
                context.Inform("a later stage made the placement worse, and is passed over");
                best = better;
            }
        }

        return best.Evidence is { Accepted: false } evidence
            ? throw new RefusalException(
                $"an independent test does not confirm the best fit ({evidence.Reason}). Check that the "
                    + "reference shows the same ground, or try register; --no-verify writes the fit untested."
            )
            : Announce(best);
    }

    /// <summary>
    /// For a step on the way: the answer with its accuracy, and a warning if that is poor or the place is not
    /// confirmed.
    /// </summary>
    /// <param name="start">What a refiner was given.</param>
    /// <exception cref="RefusalException">The start was much better.</exception>
    public Registration Check(Registration answer, Registration? start = null)
    {
        answer = Measure(answer);
        if (start is not null && Better(start, answer) is { Accuracy: { } before })
        {
            string after = answer.Accuracy is { } accuracy
                ? $"{accuracy.PredictedRms:F1} px off"
                : "in a place that the reference does not confirm";
            throw new RefusalException(
                $"refining makes the registration worse: it is about {before.PredictedRms:F1} px off, and "
                    + $"would be {after}. Keep it as it is."
            );
        }

        return Announce(answer);
    }

    private Registration? Better(Registration earlier, Registration measured) =>
        verify is not null
        && (measured.Accuracy?.PredictedRms ?? double.PositiveInfinity) is > HarmlessError and var error
        && Measure(earlier) is { Accuracy: { } accuracy } other
        && SpoiltRatio * accuracy.PredictedRms < error
            ? other
            : null;

    private Registration Measure(Registration registration)
    {
        if (verify is null)
        {
            return registration;
        }

        try
        {
            var output = RegistrationOutput.InMemory();
            verify(registration, output);
            return registration with { Evidence = output.Value.Evidence, Accuracy = output.Value.Accuracy };
        }
        catch (Exception problem) when (problem is RefusalException or InputException)
        {
            return registration with { Evidence = new(false, 0, 0, 0, problem.Message), Accuracy = null };
        }
    }

    private Registration Announce(Registration measured)
    {
        string? warning = verify is null
            ? null
            : measured switch
            {
                { Evidence: { Accepted: false } evidence } =>
                    $"an independent test does not confirm this placement of '{name}', so it may be wrong "
                        + $"({evidence.Reason})",
                { Accuracy: { PredictedRms: > Accuracy.UsualLimit } or { PredictedMax: > 2 * Accuracy.UsualLimit } } =>
                    $"an independent test puts '{name}' about {measured.Accuracy.PredictedRms:F1} px RMS "
                        + $"off, and up to {measured.Accuracy.PredictedMax:F0} px; register may do better, or say "
                        + "why",
                { Accuracy.Extrapolated: > MostUnconfirmed and var share } =>
                    $"the reference confirms only {100 - share * 100:F0} % of '{name}', so the rest may be "
                        + "further off than is stated",
                _ => null,
            };
        if (warning is null)
        {
            return measured;
        }

        // A stored verdict of refusal would make a report say that nothing was placed.
        context.Warn(warning);
        return measured with
        {
            Evidence = measured.Evidence is { Accepted: true } ? measured.Evidence : null,
            Warnings = [.. measured.Warnings, warning],
        };
    }
}
