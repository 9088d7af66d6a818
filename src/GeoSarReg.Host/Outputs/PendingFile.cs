using GeoSarReg.Sdk;

namespace GeoSarReg.Host;

/// <summary>
/// One output on its way to its name. It is written in a hidden folder beside its target, so that its sidecars travel
/// with it.
/// </summary>
/// <param name="name">The path as the user gave it.</param>
/// <param name="target">The same with links resolved.</param>
internal sealed class PendingFile(string name, string target, bool keepOnRefusal) : IDisposable
{
    /// <summary>
    /// Files that describe an earlier output and would be applied to the new one: appended to its name, or in place of
    /// its extension.
    /// </summary>
    private static readonly string[] Appended = [".aux.xml", ".ovr", ".msk", "-wal", "-shm"],
        ShapefileParts = [".prj", ".cpg", ".qix", ".sbn", ".sbx"];

    private readonly string folder = Path.GetDirectoryName(target)!;
    private List<string> createdFolders = [];
    private Staging? staging;

    public string Name => name;

    public string Target => target;

    public bool KeepOnRefusal => keepOnRefusal;

    public Handover Handover => staging!.Handover;

    /// <exception cref="InputException">The hidden folder has gone, so nothing is known.</exception>
    public bool IsWritten() =>
        Directory.Exists(Handover.Fresh)
            ? Path.Exists(Stage())
            : throw new InputException(
                $"'{name}' was lost while it was written, because its hidden folder was removed; run again, alone"
            );

    /// <summary>Makes the folders, which shows early whether the output can be written at all.</summary>
    public void Prepare()
    {
        createdFolders = Folders.Missing(folder);
        try
        {
            staging = Staging.Take(target)
                ?? throw new InputException(
                    $"'{name}' is being written by another run; wait for it, or choose another name"
                );
        }
        catch (Exception problem) when (problem is IOException or UnauthorizedAccessException)
        {
            string cause =
                problem is UnauthorizedAccessException
                    ? "there is no permission to write there"
                    : Staging.WithFinalNames(problem.Message).Split(" : ")[0].TrimEnd('.');
            throw new InputException($"'{name}' cannot be written ({cause}); choose another folder", problem);
        }
    }

    public string Stage() => Path.Combine(Handover.Fresh, Path.GetFileName(target));

    /// <summary>The names that the written files will take, the main one last.</summary>
    public IEnumerable<string> Targets() =>
        Directory.GetFileSystemEntries(Handover.Fresh).Select(TargetOf).OrderBy(file => file == target);

    /// <summary>The written files where they are now, each with the name that it will take.</summary>
    public IEnumerable<(string Staged, string Target)> StagedFiles() =>
        Directory.GetFiles(Handover.Fresh).Select(file => (file, TargetOf(file)));

    /// <summary>Moves the files into place.</summary>
    /// <remarks>
    /// Where sidecars change, the main file leaves first and comes last, so it is never seen among those of another
    /// run.
    /// </remarks>
    /// <param name="keep">
    /// Says which files beside the target must stay, even if they look like its stale sidecars.
    /// </param>
    public void Commit(bool overwrite, Func<string, bool> keep)
    {
        string[] targets = [.. Targets()];
        List<string> leaving = [.. Sidecars().Except(targets).Where(file => File.Exists(file) && !keep(file))];
        if (overwrite && targets.Length + leaving.Count > 1)
        {
            leaving.Insert(0, target);
        }

        foreach (string file in leaving)
        {
            Handover.SetAside(Path.GetFileName(file));
        }

        foreach (string file in targets)
        {
            Handover.Place(Path.GetFileName(file), overwrite);
        }
    }

    /// <summary>Removes the hidden folder, and the folders made for an output that never came.</summary>
    public void Dispose()
    {
        staging?.Dispose();
        createdFolders.ForEach(Folders.RemoveIfEmpty);
    }

    private string TargetOf(string staged) => Path.Combine(folder, Path.GetFileName(staged));

    private IEnumerable<string> Sidecars()
    {
        var appended = Appended.Select(suffix => target + suffix);
        bool replacesShapefile = target.EndsWith(".shp", StringComparison.OrdinalIgnoreCase) && File.Exists(target);
        return replacesShapefile
            ? appended.Concat(ShapefileParts.Select(part => Path.ChangeExtension(target, part)))
            : appended;
    }
}
