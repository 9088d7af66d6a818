using GeoSarReg.Host;

namespace GeoSarReg.Cli;

/// <summary><c>geosarreg batch</c>.</summary>
internal sealed class BatchCommand(PluginCatalog catalog, ResultPrinter printer, TextWriter error, bool isTerminal)
{
    /// <summary>
    /// The batch's own options, and those of its tool that have other names. A chain's inputs come by --set.
    /// </summary>
    public static IReadOnlyList<OptionDefinition> Declared(string? work, PluginCatalog catalog)
    {
        var own = Invocation.OptionsOf<BatchOptions>();
        return work is not null && BatchWork.Open(work, catalog).IsLoneTool
            ? [.. own.UnionBy(catalog[work].Options, option => option.Name)]
            : own;
    }

    public int Run(string[] words, CancellationToken cancellation)
    {
        if (CommonOptions.AskForHelp(words))
        {
            printer.PrintHelp(HelpText());
            return ExitCode.Done;
        }

        var (work, others) = Invocation.SplitFirst(words);
        var invocation = Invocation.Parse("batch", others, Declared(work, catalog));
        var options = invocation.Bind<BatchOptions>();
        if (work is null && options.Scene is { } scene)
        {
            invocation.Watch(
                error,
                isTerminal,
                settings => Worker.Run(scene, catalog, settings, options.Force),
                cancellation
            );
            return ExitCode.Done;
        }

        var batch = options.ToBatch(work, invocation);
        var results = invocation.Watch(
            error,
            isTerminal,
            settings => new ToolHost(catalog).RunBatch(batch, settings),
            cancellation
        );
        var outcome = new BatchOutcome(results, batch.Mode);
        if (outcome.Problem() is { } problem)
        {
            results["message"] = problem;
            error.WriteLine($"error: {problem}");
        }

        printer.Print(invocation.IsQuiet ? "" : outcome.Text(), () => results);
        return outcome.Exit;
    }

    private static string HelpText() =>
        Help.For(
            "batch TOOL|CHAIN.yaml --glob PATTERN|--csv FILE [the tool's options] [options]",
            """
            Runs a tool or a chain on many scenes, each in a process of its own, and writes a table of their results.
            The same command again runs only what failed, is new or has changed.
            A file that --glob finds is the tool's --input or the chain's first input, unless {path} puts it elsewhere.
            Example: geosarreg batch despeckle --glob 'scenes/*.tif' --output 'smooth/{stem}.tif'
            """,
            Invocation.OptionsOf<BatchOptions>(),
            "Placeholders in values",
            [
                ("{path}", "The file that --glob found."),
                ("{name} {stem} {folder}", "Its name, its name without the extension, and its folder."),
                ("{COLUMN}", "A cell of the --csv row; also {COLUMN.name}, {COLUMN.stem} and {COLUMN.folder}."),
            ]
        );
}
