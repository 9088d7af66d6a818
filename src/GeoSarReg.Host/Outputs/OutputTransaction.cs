using GeoSarReg.Sdk;

namespace GeoSarReg.Host;

/// <summary>
/// All outputs of one run. They are checked when reserved, written out of sight, and given their names together at the
/// end.
/// </summary>
internal sealed class OutputTransaction(bool overwrite) : IDisposable
{
    private readonly HashSet<string> inputs = new(RealPath.Comparer);
    private readonly List<PendingFile> pending = [];

    /// <summary>Marks files that must survive the run, whatever <c>--overwrite</c> says.</summary>
    /// <remarks>GDAL and .NET can take link/../name for different files, so both readings are marked.</remarks>
    public void Protect(IEnumerable<string> files) =>
        inputs.UnionWith(
            files
                .Where(file => file != "")
                .SelectMany(file => new[] { file, Path.GetFullPath(file) })
                .Select(RealPath.Of)
                .Where(Path.Exists)
        );

    /// <exception cref="InputException">
    /// The path is an input, is reserved twice, or exists and may not be replaced.
    /// </exception>
    public PendingFile Reserve(string path, bool keepOnRefusal)
    {
        string real = RealPath.Of(path);
        if (Path.EndsInDirectorySeparator(path) || Directory.Exists(real))
        {
            throw new InputException($"'{path}' is a folder; give the name of a file");
        }

        if (pending.Exists(other => RealPath.Comparer.Equals(other.Target, real)))
        {
            throw new InputException($"'{path}' is named for two outputs; give each its own file");
        }

        CheckWritable(real, path);
        var file = new PendingFile(path, real, keepOnRefusal);
        pending.Add(file);

        // Preparing takes back what a killed run had half delivered, so only then does it show whether the name is
        // free.
        file.Prepare();
        CheckFree(real, path);
        return file;
    }

    /// <summary>
    /// Gives the written outputs their names, and lists them. If one cannot be moved, all are put back as they were.
    /// </summary>
    public List<string> Commit(bool refused)
    {
        List<PendingFile> files = [.. pending.Where(file => file.IsWritten() && (!refused || file.KeepOnRefusal))];
        foreach (string target in files.SelectMany(file => file.Targets()))
        {
            CheckWritable(target, target);
            CheckFree(target, target);
        }

        Handover.Together([.. files.Select(file => file.Handover)], () =>
            files.ForEach(file => file.Commit(overwrite, keep: inputs.Contains))
        );
        return [.. files.Select(file => file.Name)];
    }

    /// <summary>The last goes first, since it may lie in a folder that was made for an earlier one.</summary>
    public void Dispose()
    {
        foreach (var file in Enumerable.Reverse(pending))
        {
            file.Dispose();
        }
    }

    private static bool IsDevice(string real) =>
        (RealPath.IsWithin(real, "/dev") || RealPath.IsWithin(real, "/proc"))
        && !RealPath.IsWithin(real, "/dev/shm")
        && Path.Exists(real);

    /// <summary>Windows replaces no file that is open. Renaming it to itself asks, and changes nothing.</summary>
    private static bool IsHeldOpen(string real)
    {
        const int SharingViolation = unchecked((int)0x80070020);
        try
        {
            File.Move(real, real);
            return false;
        }
        catch (Exception problem) when (problem is IOException or UnauthorizedAccessException)
        {
            return problem.HResult == SharingViolation;
        }
    }

    private void CheckWritable(string real, string name)
    {
        if (inputs.Contains(real))
        {
            throw new InputException(
                $"'{name}' is an input of this run, and inputs are never overwritten; choose another name"
            );
        }

        if (IsDevice(real))
        {
            throw new InputException($"'{name}' is a device; write to a file");
        }
    }

    private void CheckFree(string real, string name)
    {
        if (!overwrite && Path.Exists(real))
        {
            throw new InputException($"'{name}' already exists; add --overwrite to replace it");
        }

        if (OperatingSystem.IsWindows() && IsHeldOpen(real))
        {
            throw new InputException(
                $"'{name}' is open in another program, such as QGIS; close it there, or choose another name"
            );
        }
    }
}
