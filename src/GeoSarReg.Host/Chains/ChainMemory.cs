using System.Text;
using GeoSarReg.Gdal;

namespace GeoSarReg.Host;

/// <summary>
/// What runs of a chain leave in the hidden folders beside its outputs. A chain that keeps no output remembers nothing.
/// </summary>
internal sealed class ChainMemory(ChainPlan plan, Stamps stamps)
{
    private const string Hidden = ".geosarreg";

    /// <summary>A file's name may have 255 bytes, and a record adds a step's id to its output's.</summary>
    private const int LongestNameBytes = 160;

    private readonly string name = Path.GetFileName(plan.Chain.File ?? plan.Chain.Name);

    /// <summary>The first kept output, beside which goes all that belongs to the chain as a whole.</summary>
    private readonly NamedOutput? anchor = plan.Named.FirstOrDefault();

    private readonly Dictionary<PlannedStep, StepRecord?> records = [];
    private readonly List<PlannedStep> unstored = [];

    public Stamps Stamps => stamps;

    /// <summary>Who may replace the outputs: the chain, or for a lone tool, that tool on the same files.</summary>
    public string Owner => field ??= FindOwner();

    /// <summary>
    /// Beside the outputs, whose disk has room for scenes, and under a fixed name, so that the next run clears what a
    /// killed one left.
    /// </summary>
    public string? TemporaryFolder => anchor is null ? null : Beside(anchor, "tmp");

    /// <summary>Whether a run was killed, or is still at work.</summary>
    public bool HasLeftovers => anchor is not null && File.Exists(Beside(anchor, "lock"));

    /// <summary>Names the program and a step's options.</summary>
    public static string Key(PlannedStep step)
    {
        var options = step
            .Arguments.OrderBy(pair => pair.Key, StringComparer.Ordinal)
            .SelectMany(pair => pair.Value.SelectMany(value => new[] { pair.Key, value }));
        return StateFile.Digest([Stamps.Build, GdalLibrary.Version, step.Tool.Plugin.Path, step.Tool.Name, .. options]);
    }

    /// <summary>Whether some chain or batch wrote this file or folder.</summary>
    public static bool IsOutput(string path) =>
        File.Exists(Beside(path, "json")) || Directory.Exists(Path.Combine(path, Hidden));

    /// <summary>Keeps other runs away from the same outputs.</summary>
    public FolderLock? Lock(CancellationToken cancellation) =>
        anchor is null ? null : new(Beside(anchor, "lock"), anchor.Path, cancellation);

    /// <summary>The step's last record, if all of its outputs agree on it.</summary>
    public StepRecord? Last(PlannedStep step)
    {
        if (!records.TryGetValue(step, out var last))
        {
            List<StepRecord?> copies = [.. Places(step).Select(Read)];
            last = copies.DistinctBy(copy => copy?.Signature()).Count() == 1 ? copies[0] : null;
            records[step] = last;
        }

        return last;
    }

    /// <summary>
    /// The files, with their stamps, that this step wrote earlier and nobody has changed since. It may replace those.
    /// </summary>
    public Dictionary<string, string> Owned(PlannedStep step) =>
        Places(step)
            .Select(Read)
            .OfType<StepRecord>()
            .SelectMany(record => record.Outputs.Concat(record.Replaced))
            .Where(file => stamps.OfFile(file.Key) == file.Value)
            .DistinctBy(file => file.Key)
            .ToDictionary(RealPath.Comparer);

    /// <summary>
    /// A step that keeps no output is only noted, until one that does is remembered or <see cref="Store"/> is called.
    /// </summary>
    public void Remember(PlannedStep step, StepRecord record)
    {
        records[step] = record;
        unstored.Add(step);
        if (step.Named.Count > 0)
        {
            Store();
        }
    }

    public void Store()
    {
        foreach (var step in unstored)
        {
            foreach (string place in Places(step))
            {
                StateFile.Write(
                    place,
                    records[step]!.WithPaths(path => Path.GetRelativePath(Path.GetDirectoryName(place)!, path))
                );
            }
        }

        unstored.Clear();
    }

    /// <summary>A long name is shortened, so that the suffix fits.</summary>
    private static string Beside(string path, string suffix)
    {
        string file = Path.GetFileName(path);
        string stem = Encoding.UTF8.GetByteCount(file) <= LongestNameBytes ? file : StateFile.Digest([file]);
        return Path.Combine(Path.GetDirectoryName(path)!, Hidden, $"{stem}.{suffix}");
    }

    /// <summary>
    /// For a folder, which several chains may fill, the hidden path is inside it and named after the chain.
    /// </summary>
    private string Beside(NamedOutput output, string suffix) =>
        Beside(output.IsFolder ? Path.Combine(output.Path, name) : output.Path, suffix);

    /// <summary>
    /// A step's record is beside each of its kept outputs, or if it has none, beside the chain's first.
    /// </summary>
    private IEnumerable<string> Places(PlannedStep step)
    {
        if (step.Named.Count == 0)
        {
            return anchor is null ? [] : [Beside(anchor, $"{step.Id}.json")];
        }

        return step.Named.Select(output => Beside(output, output.IsFolder ? $"{step.Id}.json" : "json"));
    }

    private string FindOwner()
    {
        if (!plan.Chain.IsLoneTool || anchor is null)
        {
            return name;
        }

        var inputs = plan.Steps[0].Reads.Select(input => Path.GetRelativePath(anchor.Path, input.Path));
        return $"{name} {StateFile.Digest(inputs)}";
    }

    /// <summary>Null unless a record of this chain's is there.</summary>
    private StepRecord? Read(string place)
    {
        var record = StateFile.Read<StepRecord>(place);
        return record?.Chain == Owner
            ? record.WithPaths(path => Path.GetFullPath(path, Path.GetDirectoryName(place)!))
            : null;
    }
}
