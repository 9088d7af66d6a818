using System.Globalization;
using System.Text.RegularExpressions;
using GeoSarReg.Sdk;

namespace GeoSarReg.Host;

/// <summary>Hands a batch's scenes to sbatch as job arrays.</summary>
/// <param name="name">What all of its jobs are called.</param>
/// <param name="command">Starts a worker.</param>
internal sealed partial class SlurmSubmission(BatchState state, Batch batch, string name, string[] command)
{
    /// <summary>Keeps a script far below Slurm's limit of 4 MB.</summary>
    private const int LargestArray = 10_000;

    private static readonly string[] OwnOptions = ["array", "job-name", "wrap", "wait", "clusters", "test-only"];

    /// <summary>These set some of those options from the environment. The command line overrides the others.</summary>
    private static readonly string[] OwnVariables = ["SBATCH_CLUSTERS", "SLURM_CLUSTERS", "SBATCH_WAIT"];

    /// <summary>Checks the options that the user has for sbatch.</summary>
    public static void CheckOptions(Batch batch)
    {
        if (batch is { Sbatch.Count: > 0, Mode: BatchMode.Local })
        {
            throw new InputException("--sbatch has no use without --slurm; add that");
        }

        foreach (string option in UserOptions(batch))
        {
            string key = option.Split('=')[0];
            if (!LongOption().IsMatch(key))
            {
                throw new InputException(
                    $"--sbatch takes a long option of sbatch, such as partition=short, not '{option}'"
                );
            }

            // sbatch takes any start of an option's name for the whole.
            if (Array.Exists(OwnOptions, own => own.StartsWith(key, StringComparison.Ordinal)))
            {
                throw new InputException($"--sbatch: a batch cannot follow its jobs if {key} is set; leave it out");
            }
        }

        string? variable = Array.Find(OwnVariables, each =>
            !string.IsNullOrEmpty(Environment.GetEnvironmentVariable(each))
        );
        if (variable is not null && batch.Mode is BatchMode.Slurm or BatchMode.SlurmDetached)
        {
            throw new InputException(
                $"a batch cannot follow its jobs if the environment variable {variable} is set; unset it"
            );
        }
    }

    /// <summary>
    /// Submits the scenes in as many arrays as the cluster's limit on their size demands. Returns the jobs' numbers.
    /// </summary>
    public List<string> Submit(IReadOnlyList<ListedScene> scenes)
    {
        List<string> jobs = [];
        foreach (var part in scenes.Chunk(ArraySize()))
        {
            string script = Path.Combine(state.Folder, $"job-{jobs.Count + 1}.sh");
            StateFile.Replace(script, draft => File.WriteAllText(draft, Script(part)));
            string answer = SlurmProgram.Run(
                "sbatch",
                [.. Options(part.Length, previousJob: jobs.LastOrDefault()), script]
            );
            jobs.Add(answer.Trim().Split(';')[0]);
        }

        return jobs;
    }

    private static IEnumerable<string> UserOptions(Batch batch) => batch.Sbatch.Select(option => option.TrimStart('-'));

    private static int ArraySize()
    {
        var limits = ArrayLimit().Matches(SlurmProgram.Run("scontrol", "show", "config"));
        int size = limits
            .Select(limit => int.Parse(limit.Groups[1].Value, CultureInfo.InvariantCulture))
            .Append(LargestArray)
            .Min();
        return size > 0
            ? size
            : throw new InputException("this Slurm allows no job arrays; ask for MaxArraySize to be raised");
    }

    [GeneratedRegex(@"(?:^MaxArraySize\s*= |\bmax_array_tasks=)(\d{1,9})", RegexOptions.Multiline)]
    private static partial Regex ArrayLimit();

    [GeneratedRegex(@"\A[a-z][a-z-]+\z")]
    private static partial Regex LongOption();

    /// <summary>
    /// Of two options of one name sbatch takes the later, so the user's come after the defaults and before what the
    /// batch relies on.
    /// </summary>
    private List<string> Options(int tasks, string? previousJob)
    {
        List<string> options = ["--output=/dev/null"];
        if (batch.Threads is { } threads)
        {
            options.Add($"--cpus-per-task={threads}");
        }

        if (batch.Timeout is { } timeout)
        {
            options.Add($"--time={Math.Ceiling(timeout.TotalMinutes)}");
        }

        options.AddRange(UserOptions(batch).Select(option => $"--{option}"));

        // Slurm limits the running tasks of each array, so for a limit on all the arrays take turns.
        if (batch.Jobs is not null && previousJob is not null)
        {
            options.Add($"--dependency=afterany:{previousJob}");
        }

        string limit = batch.Jobs is { } most ? $"%{most}" : "";
        return [.. options, "--parsable", $"--job-name={name}", $"--array=0-{tasks - 1}{limit}"];
    }

    /// <summary>No scene's name or option is in the script: a task reads them from its file.</summary>
    /// <remarks>The script opens its own log, since sbatch would expand % in that path.</remarks>
    private string Script(ListedScene[] scenes) =>
        $$"""
            #!/bin/bash
            scenes=({{string.Join(' ', scenes.Select(scene => scene.Id))}})
            scene={{Arguments.Quote([state.SceneFolder])}}/${scenes[$SLURM_ARRAY_TASK_ID]}
            echo "${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID" >"$scene.job" || exit 2
            trap : TERM  # Outlive the worker, which cleans up.
            {{Arguments.Quote(command)}} --threads "${SLURM_CPUS_PER_TASK:-1}" --scene "$scene.json" >"$scene.log" 2>&1
            status=$?
            echo $status >>"$scene.job"
            exit $status

            """;
}
