namespace GeoSarReg.Host;

/// <summary>
/// A tool or a chain to run on many scenes, each in a process of its own. docs/chains.md has the rules.
/// </summary>
public sealed record Batch
{
    /// <summary>
    /// A tool's name or a chain file. Null goes on with the scenes that are stored beside <see cref="Summary"/>.
    /// </summary>
    public string? Work { get; init; }

    /// <summary>The tool's options or the chain's inputs, as an anonymous object or a dictionary.</summary>
    /// <remarks>Values may hold {path}, {name}, {stem}, {folder} or a column's name.</remarks>
    public object? Arguments { get; init; }

    /// <summary>Patterns; each file or folder that one matches is a scene.</summary>
    public IReadOnlyList<string> Globs { get; init; } = [];

    /// <summary>A table with a scene in each row.</summary>
    public string? Csv { get; init; }

    /// <summary>That table's code page, if it is neither Unicode nor Windows-1252.</summary>
    public string? CsvEncoding { get; init; }

    /// <summary>
    /// The CSV to write; by default WORK-summary.csv. The batch's state is in the folder of that name with .batch for
    /// .csv.
    /// </summary>
    public string? Summary { get; init; }

    /// <summary>
    /// How many scenes run at once. By default one for each core, as far as memory allows; on Slurm, all that it will
    /// start.
    /// </summary>
    public int? Jobs { get; init; }

    /// <summary>Threads for each scene. By default the jobs share the cores; on Slurm, those of the job.</summary>
    public int? Threads { get; init; }

    /// <summary>How long a scene may take.</summary>
    public TimeSpan? Timeout { get; init; }

    /// <summary>Run even the scenes that are done and unchanged.</summary>
    public bool Force { get; init; }

    public BatchMode Mode { get; init; }

    /// <summary>Long options of sbatch, such as partition=short.</summary>
    public IReadOnlyList<string> Sbatch { get; init; } = [];

    /// <summary>
    /// The words that start GeoSarReg's command line. By default the one beside this library, else <c>geosarreg</c> on
    /// the PATH.
    /// </summary>
    public IReadOnlyList<string>? Program { get; init; }
}

/// <summary>What to do with the scenes of a batch that are not done.</summary>
public enum BatchMode
{
    /// <summary>Run them on this machine.</summary>
    Local,

    /// <summary>Submit them as a Slurm job array, and wait.</summary>
    Slurm,

    /// <summary>Submit them, and return.</summary>
    SlurmDetached,

    /// <summary>List them, and write nothing.</summary>
    DryRun,

    /// <summary>Leave them, and write the summary of what is known.</summary>
    Collect,
}
