using System.Diagnostics;

namespace GeoSarReg.Cli.Tests;

/// <summary>A test that is reported as skipped where scripts/with-slurm cannot make its network namespace.</summary>
public sealed class SlurmFactAttribute : FactAttribute
{
    public SlurmFactAttribute() =>
        Skip = OperatingSystem.IsLinux() && Environment.IsPrivilegedProcess ? null : "a test Slurm needs root on Linux";
}

/// <summary>
/// A real Slurm, which takes arrays of at most three tasks, for as long as its standard input is open.
/// </summary>
public sealed class Cluster : IDisposable
{
    private readonly Lazy<(Process Keeper, string[] Entry)> started = new(() =>
    {
        var keeper = Process.Start(
            new ProcessStartInfo(
                Path.Combine(Checkout.Root, "scripts", "with-slurm"),
                ["sh", "-c", "echo $$ $SLURM_CONF; exec cat"]
            )
            {
                RedirectStandardInput = true,
                RedirectStandardOutput = true,
                RedirectStandardError = true,
                Environment = { ["SLURM_EXTRA"] = "MaxArraySize=3" },
            }
        )!;
        string[] words = keeper.StandardOutput.ReadLine()?.Split(' ')
            ?? throw new InvalidOperationException(keeper.StandardError.ReadToEnd());
        return (keeper, ["nsenter", "--net", "--target", words[0], "env", $"SLURM_CONF={words[1]}"]);
    });

    /// <summary>The words that run a program where this Slurm can be reached.</summary>
    public string[] Entry => started.Value.Entry;

    public void Dispose()
    {
        using var keeper = started.IsValueCreated ? started.Value.Keeper : null;
        keeper?.StandardInput.Close();
        keeper?.WaitForExit();
    }
}

public class SlurmTests(Cluster cluster) : BatchWorkspace, IClassFixture<Cluster>
{
    protected override string[] Command => [.. cluster.Entry, .. base.Command];

    [SlurmFact]
    public void Scenes_run_as_arrays_names_stay_text_and_only_what_failed_is_submitted_again()
    {
        const string Odd = "c $(touch x) `touch y` \"'; touch z %a",
            Summary = "s %j $(touch x) '\\.csv";
        string[] words = [.. Join[..^2], "--slurm", "--summary", Summary, "--sbatch", "comment=first $(touch x)"];
        Scenes(("a", "fine"), ("b", "Crash"), (Odd, "odd"), ("d", "fine"));

        var first = Batch(words);

        Assert.Equal((1, "done crashed done done"), (first.Exit, Statuses(first)));
        Assert.Equal("odd", File.ReadAllText(At($"out/{Odd}.txt")));
        Assert.Contains("signal", Column("message", Summary)[1]);
        Assert.Equal(
            ["0", "0", "1", "2"],
            Queue("all", "%K %k")
                .Where(task => task.EndsWith("first $(touch x)", StringComparison.Ordinal))
                .Select(task => task[..1])
                .Order()
        );

        Scenes(("b", "mended"));
        var second = Batch([.. words[..^1], "comment=second"]);

        Assert.Equal((0, "skipped done skipped skipped"), (second.Exit, Statuses(second)));
        Assert.Single(Queue("all", "%k"), "second");
        Assert.DoesNotContain(Contents(), name => Path.GetFileName(name) is "x" or "y" or "z");
    }

    [SlurmFact]
    public void A_detached_batch_is_not_submitted_twice_and_is_collected_later()
    {
        Scenes(("a", "fine"));
        string[] words = [.. Join, "--slurm", "--detach", "--sbatch", "hold"];

        Assert.Equal((0, "queued"), Batch(words) is var first ? (first.Exit, Statuses(first)) : default);
        Assert.Contains("nothing is submitted", Batch(words).Error);
        Assert.Contains("scancel --name", Batch([.. Join, "--text", "other"]).Error);
        Assert.Equal(2, Batch("--collect", "join-summary.csv").Exit);

        Peer(cluster.Entry[0], [.. cluster.Entry[1..], "scontrol", "release", Assert.Single(Queue("pending", "%F"))]);
        Until(() => Queue("pending,running,completing", "%i") is []);

        Assert.Equal(0, Batch("--collect", "join-summary.csv").Exit);
        Assert.Equal(["4"], Column("join.length"));
    }

    [SlurmFact]
    public void Ctrl_c_cancels_the_jobs_and_leaves_nothing_half_written()
    {
        Scenes(("a", "Interrupted"));
        using var batch = Begin([.. Join, "--slurm"]);
        Until(() => HasLogged("waiting"));

        Peer("sh", "-c", $"kill -INT {batch.Id}");
        batch.WaitForExit();

        Assert.Equal(130, batch.ExitCode);
        Assert.Empty(Queue("pending,running", "%i"));
        Assert.Empty(Outputs());
        Assert.Contains("cancelled", Column("message")[0]);
    }

    [SlurmFact]
    public void What_sbatch_refuses_is_passed_on()
    {
        Scenes(("a", "fine"));

        var outcome = Batch([.. Join, "--slurm", "--sbatch", "partition=none"]);

        Assert.Equal(2, outcome.Exit);
        Assert.Contains("invalid partition", outcome.Error);
    }

    private string[] Queue(string states, string format) =>
        Peer(
                cluster.Entry[0],
                [.. cluster.Entry[1..], "squeue", "--noheader", "--array", $"--states={states}", $"--format={format}"]
            )
            .Split('\n', StringSplitOptions.RemoveEmptyEntries);
}
