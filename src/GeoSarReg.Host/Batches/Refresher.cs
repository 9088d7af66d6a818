using System.Diagnostics;

namespace GeoSarReg.Host;

/// <summary>
/// Rewrites a file whenever it is out of date, so that it is true even if the process is killed. Where that takes long,
/// as for the summary of thousands of scenes, it waits between the rewrites.
/// </summary>
internal sealed class Refresher : IDisposable
{
    /// <summary>Rewriting takes at most about one part in this many of the time.</summary>
    private const int RestFactor = 20;

    /// <summary>A shorter rest is not taken.</summary>
    private static readonly TimeSpan LeastRest = TimeSpan.FromSeconds(1);

    private readonly Action rewrite;
    private readonly Timer timer;
    private readonly Lock gate = new();
    private readonly Stopwatch sinceLast = Stopwatch.StartNew();
    private TimeSpan rest;
    private bool isClosed;

    public Refresher(Action rewrite)
    {
        this.rewrite = rewrite;
        timer = new(_ => Request());
    }

    public void Request()
    {
        lock (gate)
        {
            if (isClosed)
            {
                return;
            }

            if (rest - sinceLast.Elapsed is { Ticks: > 0 } left)
            {
                timer.Change(left, Timeout.InfiniteTimeSpan);
                return;
            }

            sinceLast.Restart();
            TryRewrite();
            rest = RestFactor * sinceLast.Elapsed - LeastRest;
        }
    }

    public void Dispose()
    {
        lock (gate)
        {
            isClosed = true;
            timer.Dispose();
        }
    }

    private void TryRewrite()
    {
        try
        {
            rewrite();
        }
        catch (Exception problem) when (UserError.Is(problem))
        {
            // A spreadsheet may hold the file open. That must not stop the work, and the last rewrite reports it.
        }
    }
}
