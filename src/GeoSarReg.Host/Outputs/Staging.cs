using System.Text.RegularExpressions;

namespace GeoSarReg.Host;

/// <summary>The hidden folder beside an output, which one run holds at a time.</summary>
/// <remarks>Its name follows from the output's, so a rerun finds what a killed run left.</remarks>
internal sealed partial class Staging : IDisposable
{
    /// <summary>How Linux, macOS and Windows say that another process has the lock.</summary>
    private static readonly int[] Busy = [11, 35, unchecked((int)0x80070020)];

    private readonly string home;
    private readonly FileStream held;

    private Staging(string home, FileStream held)
    {
        this.home = home;
        this.held = held;

        // Each run has a stage of its own, so two runs do not mix their files even where the file system has no locks.
        Handover = new(Path.Combine(home, $"{Guid.NewGuid():N}"));
    }

    public Handover Handover { get; }

    /// <summary>
    /// Takes the folder, and clears up after an earlier holder that was killed. Null when another run has it.
    /// </summary>
    public static Staging? Take(string target)
    {
        string name = OperatingSystem.IsLinux()
            ? Path.GetFileName(target)
            : Path.GetFileName(target).ToUpperInvariant();

        // FNV-1a, since the name itself may be as long as a name can be.
        ulong hash = name.Aggregate(14695981039346656037, (sum, letter) => (sum ^ letter) * 1099511628211);
        string home = Path.Combine(Path.GetDirectoryName(target)!, $".geosarreg-{hash:x16}");
        if (Lock(home) is not { } held)
        {
            return null;
        }

        var staging = new Staging(home, held);
        try
        {
            staging.Clear();
            Directory.CreateDirectory(staging.Handover.Fresh);
            return staging;
        }
        catch
        {
            staging.Release();
            throw;
        }
    }

    /// <summary>A message of the system's, with the outputs in it under the names that the user knows.</summary>
    public static string WithFinalNames(string message) => Hidden().Replace(message, "");

    public void Dispose()
    {
        try
        {
            Clear();
        }
        finally
        {
            Release();
        }
    }

    /// <summary>The system frees the lock however its holder ends.</summary>
    private static FileStream? Lock(string home)
    {
        for (int tries = 3; ; tries--)
        {
            if (new FileInfo(home).LinkTarget is not null)
            {
                throw new IOException($"'{home}' is a link");
            }

            try
            {
                string file = Path.Combine(Directory.CreateDirectory(home).FullName, "lock");
                return new(file, FileMode.OpenOrCreate, FileAccess.Write, FileShare.None, 0, FileOptions.DeleteOnClose);
            }
            catch (Exception problem) when (problem is DirectoryNotFoundException or FileNotFoundException && tries > 0)
            {
                // The last holder was just removing the folder.
            }
            catch (IOException problem) when (Busy.Contains(problem.HResult))
            {
                return null;
            }
        }
    }

    [GeneratedRegex(@"\.geosarreg-[0-9a-f]{16}(.[0-9a-f]{32}.(new.)?)?")]
    private static partial Regex Hidden();

    private void Clear()
    {
        foreach (string stage in Directory.Exists(home) ? Directory.GetDirectories(home) : [])
        {
            new Handover(stage).Recover();
            Directory.Delete(stage, recursive: true);
        }
    }

    private void Release()
    {
        held.Dispose();
        Folders.RemoveIfEmpty(home);
    }
}
