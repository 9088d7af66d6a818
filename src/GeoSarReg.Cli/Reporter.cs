using System.Diagnostics;
using GeoSarReg.Host;
using Spectre.Console;

namespace GeoSarReg.Cli;

/// <summary>
/// Owns standard error while a tool runs: messages, and progress as a bar on a terminal or as plain lines in a log.
/// </summary>
/// <param name="isSupervised">Whether a program reads the progress, and so wants every change of it.</param>
internal sealed class Reporter(TextWriter error, MessageLevel verbosity, bool isSupervised)
{
    /// <summary>A log gets a line of progress at most this often, so a short run writes none.</summary>
    private static readonly TimeSpan LineInterval = TimeSpan.FromSeconds(5);

    private readonly Lock gate = new();
    private Action<string> writeLine = error.WriteLine;

    /// <summary>
    /// Windows has no signal for a process without a console, and a supervisor that dies sends none anywhere. Both can
    /// close a pipe.
    /// </summary>
    public static void CancelAtEndOfInput(CancellationTokenSource cancellation) =>
        new Thread(() =>
        {
            Console.OpenStandardInput().CopyTo(Stream.Null);
            try
            {
                cancellation.Cancel();
            }
            catch (ObjectDisposedException)
            {
                // The run is already over.
            }
        })
        {
            IsBackground = true,
        }.Start();

    public void Log(MessageLevel level, string message)
    {
        lock (gate)
        {
            if (level >= verbosity)
            {
                writeLine(level == MessageLevel.Warning ? $"warning: {message}" : message);
            }
        }
    }

    /// <summary>Runs the work, giving it somewhere to report progress.</summary>
    public T Watch<T>(bool isTerminal, Func<Action<string, double>, T> work)
    {
        if (isSupervised)
        {
            return WithEveryChange(work);
        }

        if (isTerminal && verbosity < MessageLevel.Warning && Environment.GetEnvironmentVariable("TERM") != "dumb")
        {
            return WithBar(work);
        }

        var sinceLine = Stopwatch.StartNew();
        return work(
            (task, fraction) =>
            {
                if (sinceLine.Elapsed >= LineInterval && fraction >= 0.01)
                {
                    sinceLine.Restart();
                    Log(MessageLevel.Information, $"{task}: {fraction * 100:F0} %");
                }
            }
        );
    }

    private T WithEveryChange<T>(Func<Action<string, double>, T> work)
    {
        string? last = null;
        return work(
            (task, fraction) =>
            {
                string line = $"progress: {(int)(fraction * 100)} {task.ReplaceLineEndings(" ")}";
                lock (gate)
                {
                    if (line != last)
                    {
                        last = line;
                        writeLine(line);
                    }
                }
            }
        );
    }

    private T WithBar<T>(Func<Action<string, double>, T> work)
    {
        // Standard output may be a pipe while standard error is a terminal, which Spectre's own detection takes for no
        // terminal.
        var console = AnsiConsole.Create(
            new()
            {
                Out = new AnsiConsoleOutput(Console.Error),
                Interactive = InteractionSupport.Yes,
                Ansi = AnsiSupport.Yes,
            }
        );
        writeLine = line => console.WriteLine(line);
        ProgressColumn[] columns =
        [
            new TaskDescriptionColumn(),
            new ProgressBarColumn(),
            new PercentageColumn(),
            new ElapsedTimeColumn(),
        ];
        return console
            .Progress()
            .AutoClear(true)
            .Columns(columns)
            .Start(context =>
            {
                var bar = context.AddTask("Working", maxValue: 1.001);
                return work((task, fraction) => (bar.Description, bar.Value) = (Markup.Escape(task), fraction));
            });
    }
}
