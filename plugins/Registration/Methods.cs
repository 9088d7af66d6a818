namespace GeoSarReg.Registering;

/// <summary>
/// Runs a matching method by name. Any tool that declares a method is one, and its answer faces the same test as
/// structure matching's own.
/// </summary>
internal sealed class Methods(MatchRequest request, IToolContext context)
{
    public const string Auto = "auto",
        Structure = "structure";

    /// <summary>
    /// In pixels: a method's answer with a larger error may be missing a bend, which a dense model then follows.
    /// </summary>
    private const double MostStiffError = 1.5;

    /// <summary>What every method is given by register itself.</summary>
    private static readonly string[] OwnOptions = ["input", "reference", "registration", "no-verify"];

    private readonly string name = request.Method.Trim().ToLowerInvariant();
    private readonly ToolSummary[] loaded = [.. context.Tools.Where(tool => tool.Declaration.Method is not null)];

    /// <summary>The placement, or the best rejected one.</summary>
    /// <exception cref="InputException">The method is unknown, or cannot obey one of the options.</exception>
    public Registration Run()
    {
        if (name is Auto or Structure)
        {
            OptionValues.Reject(
                request.MethodOptions.Count > 0 ? ["method-option"] : [],
                $"--method {name} has no options of its own"
            );
            var registrar = new Registrar(request, context);
            var first = registrar.MatchStructure();
            bool isLost = first.Accuracy is null && !first.Evidence!.Accepted;
            var second = name == Auto && isLost ? TryFallbacks(registrar) : null;
            return second ?? first with { Stages = registrar.Log.Stages };
        }

        string known = string.Join(", ", loaded.Select(tool => tool.Declaration.Method));
        var method = Array.Find(loaded, tool => tool.Declaration.Method == name)
            ?? throw new InputException($"--method must be one of {Auto}, {known}, not '{name}'");
        return RunNamed(method, Arguments(method));
    }

    private Registration RunNamed(ToolSummary method, Dictionary<string, object> arguments)
    {
        var registrar = new Registrar(request, context);
        try
        {
            var proposal = Propose(method, arguments, registrar.Frame);
            bool mustRefit = request.Model == Model.Dense || request.Terrain is not null;
            bool mayRefit = request.Model == Model.Auto;
            if (
                !mustRefit
                && proposal.Verified is { } verified
                && !(mayRefit && verified.Accuracy?.PredictedRms > MostStiffError)
            )
            {
                return registrar.Adopt(verified);
            }

            return registrar.Verify(
                proposal,
                mustRefit ? Refit.Always
                    : mayRefit ? Refit.IfBent
                    : Refit.Never
            );
        }
        catch (RefusalException refusal)
        {
            return registrar.Refused(name, refusal.Message);
        }
    }

    private Registration? TryFallbacks(Registrar registrar)
    {
        foreach (var method in loaded.Where(tool => tool.Declaration.IsFallback))
        {
            try
            {
                // Its answer is fitted anew to tie points, and tested then.
                var arguments = Arguments(method, isRough: true);
                var found = registrar.Verify(Propose(method, arguments, registrar.Frame), Refit.Always);
                if (found.Evidence!.Accepted)
                {
                    return found;
                }
            }
            catch (Exception problem) when (problem is RefusalException or InputException)
            {
                // A fallback that does not suit these sources or options is no fault of the user's.
                registrar.Log.Add(method.Declaration.Method!, problem.Message);
            }
        }

        return null;
    }

    /// <summary>Every option that the user gave, for the method's tool.</summary>
    /// <param name="isRough">Whether only the place is wanted, and neither the model nor a test.</param>
    /// <exception cref="InputException">The tool does not declare one of them.</exception>
    private Dictionary<string, object> Arguments(ToolSummary method, bool isRough = false)
    {
        var settings = new MatchSettings
        {
            Model = isRough || request.Model == Model.Dense ? Model.Auto : request.Model,
            Hints = request.Hints,
            Layer = request.Layers,
            ReferenceCrs = request.ReferenceCrs,
        };
        var arguments = OptionValues.Given(settings);
        if (request.Scale is { } scale)
        {
            arguments["scale"] = scale;
        }

        string flag = $"--method {method.Declaration.Method}";
        OptionValues.Reject(arguments.Keys.Except(method.Options), $"{flag} cannot obey all of these options");
        string[] free = [.. method.Options.Except(OwnOptions).Except(arguments.Keys)];
        foreach (var (option, value) in request.MethodOptions)
        {
            if (!free.Contains(option))
            {
                throw new InputException(
                    $"--method-option: '{option}' is not an option that {flag} leaves "
                        + $"open{Names.Suggestion(option, free)}; see `geosarreg {method.Declaration.Name} --help`"
                );
            }

            arguments[option] = value;
        }

        if (isRough && method.Options.Contains("no-verify"))
        {
            arguments["no-verify"] = true;
        }

        return arguments;
    }

    /// <exception cref="RefusalException">The method finds nothing, or a place that the hints rule out.</exception>
    private Registration Propose(ToolSummary method, Dictionary<string, object> arguments, MatchFrame frame)
    {
        var output = RegistrationOutput.InMemory();
        arguments["input"] = request.Input;
        arguments["reference"] = request.Reference;
        arguments["registration"] = output;
        context.Run(method.Declaration.Name, arguments);
        if (frame.Contradicted(Placement.InFrame(output.Value, frame.Crs).Transform) is { } option)
        {
            throw new RefusalException($"the placement that was found contradicts {option}");
        }

        return output.Value;
    }
}
