using System.ComponentModel;
using System.Diagnostics;
using GeoSarReg.Sdk;

namespace GeoSarReg.Host;

/// <summary>Runs one of Slurm's commands, and returns what it prints.</summary>
internal static class SlurmProgram
{
    /// <exception cref="InputException">It is missing, or it failed.</exception>
    public static string Run(string program, params string[] words) =>
        TryRun(program, words)
        ?? throw new InputException($"--slurm needs {program} on the PATH; run this on the cluster's login node");

    /// <summary>Null when there is no such program.</summary>
    /// <exception cref="InputException">It failed.</exception>
    public static string? TryRun(string program, params string[] words)
    {
        var start = new ProcessStartInfo(program, words)
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        foreach (string variable in start.Environment.Keys.Where(IsFilter).ToList())
        {
            start.Environment.Remove(variable);
        }

        try
        {
            using var process = Process.Start(start)!;
            var error = process.StandardError.ReadToEndAsync();
            string output = process.StandardOutput.ReadToEnd();
            process.WaitForExit();
            return process.ExitCode == 0
                ? output
                : throw new InputException(
                    $"{program} failed ({error.Result.Trim().ReplaceLineEndings("; ")}); mend that, and run "
                        + "the same command again"
                );
        }
        catch (Win32Exception)
        {
            return null;
        }
    }

    /// <summary>A user's default filters would hide jobs, which would then pass for ended.</summary>
    private static bool IsFilter(string variable) =>
        variable.StartsWith("SQUEUE_", StringComparison.Ordinal)
        || variable.StartsWith("SCANCEL_", StringComparison.Ordinal);
}
