using GeoSarReg.Gdal;
using GeoSarReg.Mapping;

namespace GeoSarReg.Sdk;

/// <summary>The option of a tool that tests its own answer.</summary>
public sealed record VerifyOptions
{
    [Option("Skip the independent test of the result, which may then be wrong without a warning.")]
    public bool NoVerify { get; init; }

    /// <param name="layers">The roles of a map's layers, as ROLE=NAME.</param>
    /// <param name="referenceCrs">For a reference whose file states none.</param>
    public Verifier For(
        Raster input,
        Dataset reference,
        IToolContext context,
        IReadOnlyList<string>? layers = null,
        Crs? referenceCrs = null
    )
    {
        return new(NoVerify ? null : Request, input.Name, context);

        VerifyRequest Request(Registration registration) =>
            new(input, reference, registration)
            {
                Layers = layers ?? [],
                ReferenceCrs = referenceCrs,
                Limit = ErrorLimit.None,
            };
    }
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

    private readonly Func<Registration, VerifyRequest>? request;
    private readonly string name;
    private readonly IToolContext context;

    internal Verifier(Func<Registration, VerifyRequest>? request, string name, IToolContext context)
    {
        this.request = request;
        this.name = name;
        this.context = context;
    }

    /// <summary>For a method that searches: the answer with its accuracy, and a warning if that is poor.</summary>
    /// <param name="stages">
    /// The answer after each of the method's stages. The last stands unless it spoilt an earlier one.
    /// </param>
    /// <exception cref="RefusalException">The reference does not confirm the place.</exception>
    public Registration Require(params IReadOnlyList<Registration> stages)
    {
        if (request is null)
        {
            return stages[^1];
        }

        var best = Measure(stages[^1]);
        foreach (var earlier in stages.Reverse().Skip(1))
        {
            if (Better(earlier, best) is { } better)
            {
                context.Inform("a later stage made the placement worse, and is passed over");
                best = better;
            }
        }

        if (best.Evidence is { Accepted: false } evidence)
        {
            throw new RefusalException(
                $"an independent test does not confirm the best fit ({evidence.Reason}). Check that the "
                    + "reference shows the same ground, or try register; --no-verify writes the fit untested."
            )
            {
                Evidence = evidence,
            };
        }

        return Announce(best);
    }

    /// <summary>
    /// For a step on the way: the answer with its accuracy, and a warning if that is poor or the place is not
    /// confirmed.
    /// </summary>
    /// <param name="start">What a refiner was given.</param>
    /// <exception cref="RefusalException">The start was much better.</exception>
    public Registration Check(Registration answer, Registration? start = null)
    {
        if (request is null)
        {
            return answer;
        }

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

    /// <summary>The earlier answer with its figures, if the later one spoilt it.</summary>
    private Registration? Better(Registration earlier, Registration later)
    {
        double error = later.Accuracy?.PredictedRms ?? double.PositiveInfinity;
        if (error <= HarmlessError)
        {
            return null;
        }

        var measured = Measure(earlier);
        return SpoiltRatio * measured.Accuracy?.PredictedRms < error ? measured : null;
    }

    private Registration Measure(Registration registration)
    {
        Registration verified;
        try
        {
            verified = context.Send(request!(registration));
        }
        catch (InputException problem)
        {
            verified = registration with { Evidence = new(false, 0, 0, 0, problem.Message), Accuracy = null };
        }

        return registration with
        {
            Evidence = verified.Evidence,
            Accuracy = verified.Accuracy,
            Verified = verified,
        };
    }

    private Registration Announce(Registration measured)
    {
        var evidence = measured.Evidence!;
        IReadOnlyList<string> warnings = evidence.Accepted
            ? measured.Verified!.Warnings
            :
            [
                $"an independent test does not confirm this placement of '{name}', so it may be wrong "
                    + $"({evidence.Reason})",
            ];
        foreach (string warning in warnings)
        {
            context.Warn(warning);
        }

        // A stored verdict of refusal would make a report say that nothing was placed.
        return measured with
        {
            Evidence = evidence.Accepted ? evidence : null,
            Warnings = [.. measured.Warnings.Union(warnings)],
        };
    }
}
