using System.Diagnostics;
using GeoSarReg.Sdk;

namespace GeoSarReg.Host;

/// <summary>
/// A batch's jobs on Slurm. They are found by their name, so a batch that is killed while it submits loses none.
/// </summary>
/// <remarks>Only the controller is asked, so no accounting database is needed.</remarks>
internal sealed class SlurmJobs
{
    private const int MostFailedPolls = 20;

    /// <summary>Short jobs are seen to end at once, and long ones cost the controller little.</summary>
    private static readonly TimeSpan FirstPause = TimeSpan.FromSeconds(0.25),
        LongestPause = TimeSpan.FromSeconds(30);

    /// <summary>NFS may hide a new file for this long.</summary>
    private static readonly TimeSpan FileDelay = TimeSpan.FromSeconds(60);

    private static readonly string[] Ended =
    [
        "COMPLETED",
        "FAILED",
        "CANCELLED",
        "TIMEOUT",
        "OUT_OF_MEMORY",
        "NODE_FAIL",
        "BOOT_FAIL",
        "DEADLINE",
        "PREEMPTED",
        "REVOKED",
    ];

    private readonly BatchState state;
    private readonly string name;

    /// <summary>The state of each task that the controller still remembers, by JOB_INDEX.</summary>
    private Dictionary<string, string> tasks = [];

    private SlurmJobs(BatchState state, string name)
    {
        this.state = state;
        this.name = name;
    }

    public bool IsActive => tasks.Values.Any(task => !Ended.Contains(task));

    public static string NewName() => $"geosarreg-{Guid.NewGuid().ToString("N")[..12]}";

    /// <summary>Asks the controller. A machine without Slurm has no jobs.</summary>
    public static SlurmJobs Find(BatchState state, string name)
    {
        var jobs = new SlurmJobs(state, name);
        jobs.Poll();
        return jobs;
    }

    /// <summary>Waits until no job is left. Cancelling cancels the jobs.</summary>
    /// <param name="polled">Called after each look at the queue.</param>
    public void Wait(IReadOnlyList<string> scenes, Action polled, CancellationToken cancellation)
    {
        var sinceEnd = new Stopwatch();
        int failures = 0;
        for (var pause = FirstPause; ; pause = Longer(pause))
        {
            if (cancellation.WaitHandle.WaitOne(pause))
            {
                Cancel();
                cancellation.ThrowIfCancellationRequested();
            }

            try
            {
                Poll();
                failures = 0;
            }
            catch (InputException) when (failures + 1 < MostFailedPolls)
            {
                failures++;
                continue;
            }

            polled();
            if (!IsActive)
            {
                sinceEnd.Start();
                if (!AreResultsLate(scenes) || sinceEnd.Elapsed > FileDelay)
                {
                    return;
                }
            }
        }
    }

    /// <summary>What became of a scene that has stored no result, from the note that its job script left.</summary>
    public SceneResult Explain(string id)
    {
        string[] note = File.Exists(state.JobFile(id)) ? File.ReadAllLines(state.JobFile(id)) : [];
        if (note is not [var task, ..])
        {
            return IsActive
                ? new(SceneStatus.Queued)
                : new(SceneStatus.Pending, "Slurm never started it, or its node cannot write to the batch's folder");
        }

        return tasks.GetValueOrDefault(task) switch
        {
            "TIMEOUT" or "DEADLINE" => new(SceneStatus.TimedOut, $"job {task} reached its time limit; raise --timeout"),
            "OUT_OF_MEMORY" => new(SceneStatus.Crashed, $"job {task} ran out of memory; add --sbatch mem=4G"),
            "CANCELLED" or "PREEMPTED" => new(SceneStatus.Pending, $"job {task} was cancelled"),

            // The result of a task that has completed is on its way.
            "COMPLETED" => new(SceneStatus.Running),
            { } active when !Ended.Contains(active) => new(SceneStatus.Running),
            _ when note is [_, var code] && int.TryParse(code, out int exit) => SceneResult.OfSilentExit(exit),
            { } other => new(SceneStatus.Crashed, $"job {task} ended without a result ({other}); see its log"),
            null => new(SceneStatus.Crashed, $"job {task} ended without a result; see its log"),
        };
    }

    private static TimeSpan Longer(TimeSpan pause) =>
        TimeSpan.FromSeconds(Math.Min(1.25 * pause.TotalSeconds, LongestPause.TotalSeconds));

    private void Poll()
    {
        string queue = SlurmProgram.TryRun(
            "squeue",
            "--noheader",
            "--all",
            "--array",
            "--states=all",
            $"--name={name}",
            "--format=%i %T"
        ) ?? "";
        tasks = queue
            .Split('\n')
            .Select(line => line.Split(' '))
            .Where(words => words.Length == 2)
            .DistinctBy(words => words[0])
            .ToDictionary(words => words[0], words => words[1].Trim());
    }

    /// <summary>Also gives the workers some time to clean up.</summary>
    private void Cancel()
    {
        SlurmProgram.Run("scancel", $"--name={name}");
        var clock = Stopwatch.StartNew();
        Poll();
        while (IsActive && clock.Elapsed < LongestPause)
        {
            Thread.Sleep(FirstPause);
            Poll();
        }
    }

    /// <summary>Whether a scene may have ended well, and its files do not show here yet.</summary>
    private bool AreResultsLate(IReadOnlyList<string> scenes) =>
        tasks.ContainsValue("COMPLETED")
        && !tasks.ContainsValue("CANCELLED")
        && scenes.Any(id => !File.Exists(state.ResultFile(id)) && !Explain(id).HasEnded());
}
