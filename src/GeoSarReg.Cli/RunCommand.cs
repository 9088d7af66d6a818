using System.Text.Json.Nodes;
using GeoSarReg.Host;
using GeoSarReg.Sdk;

namespace GeoSarReg.Cli;

/// <summary><c>geosarreg run</c>.</summary>
internal sealed class RunCommand(PluginCatalog catalog, ResultPrinter printer, TextWriter error, bool isTerminal)
{
    public int Run(string[] words, CancellationToken cancellation)
    {
        var (chain, others) = SplitChain(words);
        if (CommonOptions.AskForHelp(others))
        {
            printer.PrintHelp(chain is null ? GeneralHelp() : HelpFor(Chain.Open(chain)));
            return ExitCode.Done;
        }

        var invocation = Invocation.Parse("run", others, Invocation.OptionsOf<ChainOptions>());
        var options = invocation.Bind<ChainOptions>();
        if (string.IsNullOrEmpty(chain))
        {
            throw new InputException("run needs a chain file; `geosarreg run --help` lists the ready ones");
        }

        var host = new ToolHost(catalog);
        var results = invocation.Watch(
            error,
            isTerminal,
            settings => host.RunChain(chain, options.Inputs(), settings, options.Force, options.DryRun),
            cancellation
        );
        printer.Print(
            invocation.IsQuiet ? "" : string.Concat(results["steps"]!.AsArray().Select(step => Text(step!))),
            () => results
        );
        return ExitCode.Done;
    }

    /// <summary>Takes out the word that belongs to no option, wherever it stands.</summary>
    private static (string? Chain, string[] Others) SplitChain(string[] words)
    {
        for (int i = 0; i < words.Length; i++)
        {
            bool isOption = words[i] is "-h" or ['-', '-', ..];
            bool isValue = i > 0 && (words[i - 1] == "--set" || CommonOptions.TakesValue(words[i - 1]));
            if (!isOption && !isValue)
            {
                return (words[i], [.. words[..i], .. words[(i + 1)..]]);
            }
        }

        return (null, words);
    }

    private static string GeneralHelp() =>
        Help.For(
            "run CHAIN.yaml [--set NAME=VALUE] ... [options]",
            "Checks a whole chain of tools, and runs the steps whose options, inputs or outputs changed "
                + "since its last run. "
                + "It replaces its own earlier outputs, and other files only with --overwrite.",
            Invocation.OptionsOf<ChainOptions>(),
            "Ready chains, which run by name; `geosarreg run NAME --help` shows their inputs",
            Chain.Ready().Keys.Select(name => (name, Chain.Open(name).Description.Split('\n')[0]))
        );

    private static string HelpFor(Chain chain)
    {
        var required = chain.Inputs.Where(input => input.Values is null).Select(input => $"--set {input.Name}=VALUE ");
        string steps = string.Join(", ", chain.Steps.Select(step => step.Tool));
        return Help.For(
            $"run {chain.Name} {string.Concat(required)}[options]",
            $"{chain.Description} Steps: {steps}. The file is {chain.File}",
            Invocation.OptionsOf<ChainOptions>(),
            "Inputs",
            chain.Inputs.Select(input => (input.Name, Explanation(input)))
        );
    }

    private static string Explanation(ChainSetting input) =>
        input.Values switch
        {
            null => "Required.",
            [] or [""] => "Optional.",
            _ => $"Default: {string.Join(", ", input.Values)}",
        };

    private static string Text(JsonNode step)
    {
        string status = (string?)step["status"] switch
        {
            "due" => $"would run, since {step["reason"]}",
            "skipped" => "unchanged",
            _ => $"done in {(double)step["seconds"]!:F1} s",
        };
        string body = (string?)step["command"] ?? ResultPrinter.Text(step["results"]!.AsObject());
        var lines = body.Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line => $"  {line}\n");
        return $"{step["id"]} ({step["tool"]}): {status}\n{string.Concat(lines)}";
    }
}
