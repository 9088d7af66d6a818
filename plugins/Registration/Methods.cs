using System.Reflection;

namespace GeoSarReg.Registering;

/// <summary>
/// Runs a matching method by name. Any tool that declares a method is one, and its answer is tested here like structure
/// matching's own.
/// </summary>
internal static class Methods
{
    public const string Auto = "auto",
        Structure = "structure";

    public static Registration Run(string name, MatchOptions options, SarScale? scale, IToolContext context)
    {
        name = name.Trim().ToLowerInvariant();
        ToolSummary[] methods = [.. context.Tools.Where(tool => tool.Declaration.Method is not null)];
        var chosen = Array.Find(methods, tool => tool.Declaration.Method == name);
        if (chosen is null && name != Auto)
        {
            throw new InputException(
                $"--method must be one of {Auto}, "
                    + $"{string.Join(", ", methods.Select(tool => tool.Declaration.Method))}, not '{name}'"
            );
        }

        var registrar = new Registrar(options, context);
        if (name is not (Auto or Structure))
        {
            try
            {
                return registrar.Verify(Propose(chosen!, options, scale, context, isRough: false), polish: false);
            }
            catch (RefusalException refusal)
            {
                return registrar.Refused(name, refusal.Message);
            }
        }

        var first = registrar.MatchStructure();
        foreach (
            var fallback in methods.Where(tool =>
                name == Auto && tool.Declaration.IsFallback && first.Accuracy is null && !first.Evidence!.Accepted
            )
        )
        {
            try
            {
                if (
                    registrar.Verify(Propose(fallback, options, scale, context, isRough: true), polish: true) is
                    { Evidence.Accepted: true } second
                )
                {
                    return second;
                }
            }
            catch (Exception problem) when (problem is RefusalException or InputException)
            {
                // A fallback that does not suit these sources is no fault of the user's.
                registrar.Log.Add(fallback.Declaration.Method!, problem.Message);
            }
        }

        return first with
        {
            Stages = registrar.Log.Stages,
        };
    }

    /// <summary>Calls the method's tool with every option of ours that it declares too.</summary>
    /// <param name="isRough">
    /// Whether the answer will be fitted anew, so that the tool need not measure its error or warn of it.
    /// </param>
    private static Registration Propose(
        ToolSummary method,
        MatchOptions options,
        SarScale? scale,
        IToolContext context,
        bool isRough
    )
    {
        var proposal = RegistrationOutput.InMemory();
        var arguments = Given(options)
            .Append((Name: "scale", Value: scale))
            .Append((Name: "no-verify", Value: isRough))
            .Where(option => method.Options.Contains(option.Name))
            .ToDictionary();
        arguments["registration"] = proposal;
        context.Run(method.Declaration.Name, arguments);
        return proposal.Value;

        static IEnumerable<(string Name, object? Value)> Given(object group) =>
            group
                .GetType()
                .GetProperties()
                .SelectMany(property =>
                    property.IsDefined(typeof(OptionGroupAttribute)) ? Given(property.GetValue(group)!)
                    : property.GetValue(group) is Model.Auto ? []
                    : [(Names.Of(property.Name), property.GetValue(group))]
                );
    }
}
