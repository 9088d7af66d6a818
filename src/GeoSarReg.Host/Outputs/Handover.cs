namespace GeoSarReg.Host;

/// <summary>
/// The renames that put one output's files in place. They can be undone at any point, also by a later run.
/// </summary>
/// <param name="stage">A run's own folder, two levels under the one that the output goes to.</param>
internal sealed class Handover(string stage)
{
    /// <summary>The one character that no path holds.</summary>
    private const char Separator = '\0';

    private readonly string folder = Path.GetDirectoryName(Path.GetDirectoryName(stage))!;

    /// <summary>Where the new files are written.</summary>
    public string Fresh => Path.Combine(stage, "new");

    private string Replaced => Path.Combine(stage, "old");

    /// <summary>Holds the journal's path, then the stamp of each new file.</summary>
    private string Plan => Path.Combine(stage, "plan");

    /// <summary>
    /// Lists all stages of a run. It is kept in the first, and the run counts as done from the moment it is deleted.
    /// </summary>
    private string Journal => Path.Combine(stage, "journal");

    private string Stage => stage;

    /// <summary>
    /// Does the renames of several outputs so that all happen or, after a failure or the next run's
    /// <see cref="Recover"/>, none.
    /// </summary>
    public static void Together(IReadOnlyList<Handover> all, Action rename)
    {
        if (all is not [{ Journal: var journal }, ..])
        {
            return;
        }

        foreach (var each in all)
        {
            File.WriteAllText(
                each.Plan,
                string.Join(Separator, [journal, .. Directory.GetFileSystemEntries(each.Fresh).Select(Stamp)])
            );
        }

        File.WriteAllText(journal, string.Join(Separator, all.Select(each => each.Stage)));
        try
        {
            rename();
            File.Delete(journal);
        }
        catch
        {
            all[0].Recover();
            throw;
        }
    }

    /// <summary>Takes an earlier file out of sight, if there is one.</summary>
    public void SetAside(string name)
    {
        if (File.Exists(Path.Combine(folder, name)))
        {
            File.Move(Path.Combine(folder, name), Kept(name));
        }
    }

    /// <summary>Gives a new file its name by one rename, so that the name never shows part of it.</summary>
    public void Place(string name, bool overwrite)
    {
        if (overwrite && File.Exists(Path.Combine(folder, name)))
        {
            File.Replace(Path.Combine(Fresh, name), Path.Combine(folder, name), Kept(name));
        }
        else
        {
            Move(Path.Combine(Fresh, name), Path.Combine(folder, name));
        }
    }

    /// <summary>
    /// If this stage's run ended among its renames, puts all of that run's outputs back as they were before it.
    /// </summary>
    public void Recover()
    {
        if (Entries(Plan) is not [var journal, ..] || Path.GetFileName(journal) != Path.GetFileName(Journal))
        {
            return;
        }

        string[] stages = Entries(journal);
        if (stages.Contains(stage))
        {
            foreach (string each in stages)
            {
                new Handover(each).Undo(journal);
            }

            File.Delete(journal);
        }
    }

    private static string[] Entries(string file) => File.Exists(file) ? File.ReadAllText(file).Split(Separator) : [];

    /// <summary>Survives a rename, and tells a file from one that the user has since put in its place.</summary>
    private static string Stamp(string path) => $"{File.GetLastWriteTimeUtc(path).Ticks}/{Path.GetFileName(path)}";

    /// <summary>Moves a file or a folder, and never onto another.</summary>
    private static void Move(string from, string to)
    {
        if (Directory.Exists(from))
        {
            Directory.Move(from, to);
        }
        else
        {
            File.Move(from, to);
        }
    }

    private string Kept(string name) => Path.Combine(Directory.CreateDirectory(Replaced).FullName, name);

    /// <summary>
    /// Every step first looks whether it is still to do, so this may itself be interrupted and repeated.
    /// </summary>
    private void Undo(string journal)
    {
        if (Entries(Plan) is not [var own, .. var stamps] || own != journal)
        {
            return;
        }

        foreach (string stamp in stamps)
        {
            string name = Path.GetFileName(stamp),
                placed = Path.Combine(folder, name);
            if (!Path.Exists(Path.Combine(Fresh, name)) && Path.Exists(placed) && Stamp(placed) == stamp)
            {
                Move(placed, Path.Combine(Fresh, name));
            }
        }

        foreach (string earlier in Directory.Exists(Replaced) ? Directory.GetFiles(Replaced) : [])
        {
            string home = Path.Combine(folder, Path.GetFileName(earlier));
            if (!Path.Exists(home))
            {
                File.Move(earlier, home);
            }
        }
    }
}
