using System.ComponentModel;
using System.Diagnostics;
using System.Text;
using GeoSarReg.Sdk;

namespace GeoSarReg.Host;

/// <summary>
/// Runs workers on this machine. A worker stops when its standard input closes, so none outlives a batch that is
/// killed.
/// </summary>
internal sealed class LocalPool(BatchState state, Batch batch, string[] command)
{
    /// <summary>What <c>register</c> may take for a full-size scene, with room to spare.</summary>
    private const long BytesForEachJob = 2L << 30;

    /// <summary>How long a worker may take to clean up before it is killed.</summary>
    private static readonly TimeSpan Grace = TimeSpan.FromSeconds(15);

    /// <param name="ended">Told each scene that has ended, one at a time.</param>
    public void Run(IReadOnlyList<ListedScene> scenes, Action<ListedScene> ended, CancellationToken cancellation)
    {
        int jobs = Math.Min(scenes.Count, batch.Jobs ?? JobsThatFit(batch.Threads ?? 1));
        int threads = batch.Threads ?? Math.Max(1, Environment.ProcessorCount / jobs);
        var gate = new Lock();
        Parallel
            .ForEachAsync(
                scenes,
                new ParallelOptions { MaxDegreeOfParallelism = jobs, CancellationToken = cancellation },
                async (scene, stop) =>
                {
                    await RunOne(scene.Id, threads, stop);
                    lock (gate)
                    {
                        ended(scene);
                    }
                }
            )
            .GetAwaiter()
            .GetResult();
    }

    private static int JobsThatFit(int threadsEach)
    {
        long inMemory = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / BytesForEachJob;
        return (int)Math.Max(1, Math.Min(inMemory, Environment.ProcessorCount / threadsEach));
    }

    private static async Task Copy(StreamReader from, TextWriter log)
    {
        while (await from.ReadLineAsync() is { } line)
        {
            if (!line.StartsWith("progress: ", StringComparison.Ordinal))
            {
                await log.WriteAsync(line + "\n");
            }
        }
    }

    private static SceneResult TimedOut(double seconds) =>
        new(SceneStatus.TimedOut, $"it took more than {seconds} s; raise --timeout", seconds);

    private static async Task<bool> Ends(Process worker, TimeSpan within, CancellationToken cancellation)
    {
        await worker
            .WaitForExitAsync(cancellation)
            .WaitAsync(within, CancellationToken.None)
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return worker.HasExited;
    }

    private async Task RunOne(string id, int threads, CancellationToken cancellation)
    {
        using var log = TextWriter.Synchronized(new StreamWriter(state.LogFile(id)) { AutoFlush = true });
        using var worker = Start([
            .. command[1..],
            "--supervised",
            "--threads",
            $"{threads}",
            "--scene",
            state.SceneFile(id),
        ]);
        var copied = Task.WhenAll(Copy(worker.StandardError, log), Copy(worker.StandardOutput, log));
        bool wasStopped = !await Ends(worker, batch.Timeout ?? Timeout.InfiniteTimeSpan, cancellation);
        worker.StandardInput.Close();
        if (!await Ends(worker, Grace, CancellationToken.None))
        {
            worker.Kill(entireProcessTree: true);
        }

        await Task.WhenAll(copied, worker.WaitForExitAsync(CancellationToken.None));
        cancellation.ThrowIfCancellationRequested();
        if (state.ReadResult(id) is null)
        {
            state.Write(
                id,
                wasStopped ? TimedOut(batch.Timeout!.Value.TotalSeconds) : SceneResult.OfSilentExit(worker.ExitCode)
            );
        }
    }

    private Process Start(string[] words)
    {
        var start = new ProcessStartInfo(command[0], words)
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            // A worker writes UTF-8, and Windows would read it in its own code page.
            StandardOutputEncoding = Encoding.UTF8,
            StandardErrorEncoding = Encoding.UTF8,
            CreateNoWindow = true,
        };
        try
        {
            return Process.Start(start)!;
        }
        catch (Win32Exception problem)
        {
            throw new InputException(
                $"a batch runs its scenes with '{command[0]}', which cannot be started; install GeoSarReg's "
                    + "command line, or set the batch's Program",
                problem
            );
        }
    }
}
