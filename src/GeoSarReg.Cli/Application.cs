using System.Text.Json.Nodes;
using GeoSarReg.Gdal;
using GeoSarReg.Host;
using GeoSarReg.Sdk;

namespace GeoSarReg.Cli;

/// <summary>Chooses the command, and turns its outcome into output and an exit code.</summary>
internal sealed class Application(TextWriter output, TextWriter error, bool isTerminal)
{
    public static string Version => typeof(Application).Assembly.GetName().Version!.ToString(3);

    public int Run(string[] words, CancellationToken cancellation)
    {
        var printer = new ResultPrinter(output, json: words.Contains("--json"));
        try
        {
            return Dispatch(words, printer, cancellation);
        }
        catch (Exception problem) when (UserError.Is(problem))
        {
            return Fail(ExitCode.BadInput, "error", problem.Message);
        }
        catch (RefusalException refusal)
        {
            return Fail(ExitCode.Refused, "refused", refusal.Message, refusal.Results as JsonObject);
        }
        catch (OperationCanceledException)
        {
            string message = words is ["run" or "batch", ..]
                ? "nothing half-written remains; the same command goes on from here"
                : "nothing was written";
            return Fail(ExitCode.Cancelled, "cancelled", message);
        }
        catch (OutOfMemoryException)
        {
            return Fail(
                ExitCode.BadInput,
                "error",
                "there is not enough memory; lower --memory or --threads, or use a smaller area"
            );
        }
        catch (Exception fault)
        {
            if (words.Contains("--verbose"))
            {
                error.WriteLine(fault);
            }

            return Fail(
                ExitCode.Fault,
                "internal error",
                $"{Fault.Describe(fault)}. Please report it to its makers, with the output of `geosarreg "
                    + "doctor` and of this command with --verbose."
            );
        }

        int Fail(int exit, string status, string message, JsonObject? results = null)
        {
            printer.PrintFailure(status, message, results);
            error.WriteLine($"{status}: {message.ReplaceLineEndings(" ")}");
            return exit;
        }
    }

    private int Dispatch(string[] words, ResultPrinter printer, CancellationToken cancellation)
    {
        if (words is ["--version"])
        {
            output.WriteLine($"geosarreg {Version}");
            return ExitCode.Done;
        }

        if (words is ["completion", .. var request])
        {
            output.Write(Completion.Answer(request));
            return ExitCode.Done;
        }

        var (command, rest) = words switch
        {
            [] or ["--help" or "-h" or "help"] => ("help", []),
            ["help", .. var tail] => ("describe", tail),
            [['-', ..] option, ..] => throw new InputException(
                $"the tool comes first, as in `geosarreg TOOL {option}`; `geosarreg list` shows the tools"
            ),
            _ => (words[0], words[1..]),
        };
        if (command is not ("help" or "list" or "describe"))
        {
            // GDAL and PROJ's database take as long to load as the plugins do. If that fails, their first user reports
            // it.
            _ = Task.Run(() => Crs.Wgs84, CancellationToken.None);
        }

        var catalog = CommonOptions.LoadPlugins(rest);
        foreach (string problem in catalog.Problems)
        {
            error.WriteLine($"warning: {problem}");
        }

        switch (command)
        {
            case "help" or "list":
                Invocation.Parse(command, rest, []);
                printer.Print(Help.List(catalog, withUsage: command == "help"), () => Help.Json(catalog));
                return ExitCode.Done;
            case "describe":
                return Describe(catalog, rest, printer);
            case "doctor":
                Invocation.Parse(command, rest, []);
                var doctor = new Doctor(catalog);
                printer.Print(doctor.Text(), doctor.Json);
                return doctor.IsWell ? ExitCode.Done : ExitCode.BadInput;
            case "run":
                return new RunCommand(catalog, printer, error, isTerminal).Run(rest, cancellation);
            case "batch":
                return new BatchCommand(catalog, printer, error, isTerminal).Run(rest, cancellation);
            default:
                return RunTool(catalog, catalog[command], rest, printer, cancellation);
        }
    }

    private static int Describe(PluginCatalog catalog, string[] words, ResultPrinter printer)
    {
        var (name, others) = Invocation.SplitFirst(words);
        var tool = name is null ? null : catalog[name];
        Invocation.Parse("describe", others, []);
        printer.Print(tool is null ? Help.Reference(catalog) : Help.For(tool, catalog), () =>
            tool?.Describe() ?? Help.Json(catalog)
        );
        return ExitCode.Done;
    }

    private int RunTool(
        PluginCatalog catalog,
        ToolDefinition tool,
        string[] words,
        ResultPrinter printer,
        CancellationToken cancellation
    )
    {
        if (CommonOptions.AskForHelp(words))
        {
            printer.Print(Help.For(tool, catalog), tool.Describe);
            return ExitCode.Done;
        }

        var invocation = Invocation.Parse(tool.Name, words, tool.Options);
        var results = invocation.Watch(
            error,
            isTerminal,
            settings => new ToolHost(catalog).Run(tool.Name, invocation.Arguments, settings),
            cancellation
        );
        printer.Print(invocation.IsQuiet ? "" : ResultPrinter.Text(results), () => results);
        return ExitCode.Done;
    }
}
