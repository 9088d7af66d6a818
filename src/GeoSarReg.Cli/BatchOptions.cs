using GeoSarReg.Host;
using GeoSarReg.Sdk;

namespace GeoSarReg.Cli;

/// <summary>The options of <c>geosarreg batch</c>.</summary>
internal sealed record BatchOptions : ChainOptions
{
    [Option(
        "Each file or folder that matches is a scene. Quote the pattern; it may hold *, ?, [a-z] and **.",
        Unit = "PATTERN"
    )]
    public IReadOnlyList<string> Glob { get; init; } = [];

    [Option(
        "Each row is a scene. A column that is named as an option or a chain's input sets it, with paths "
            + "that start from the table's folder.",
        Unit = "FILE"
    )]
    public string? Csv { get; init; }

    [Option("The code page of that table if it is not Unicode, such as windows-1251 or shift_jis.", Unit = "NAME")]
    public string? CsvEncoding { get; init; }

    [Option(
        "The table of results to write. By default TOOL-summary.csv. The state and the logs go beside it, "
            + "in a folder that ends in .batch.",
        Unit = "CSV"
    )]
    public string? Summary { get; init; }

    [Option("Scenes to run at once. By default one for each core, as far as memory allows.", Min = 1, Max = 100_000)]
    public int? Jobs { get; init; }

    [Option("Stop a scene that takes longer.", Unit = "SECONDS", Above = 0, Max = 4e6)]
    public double? Timeout { get; init; }

    [Option(
        "Submit the scenes as a Slurm job array, and wait. All files, and GeoSarReg itself, must have the "
            + "same paths on the nodes."
    )]
    public bool Slurm { get; init; }

    [Option("With --slurm: do not wait.")]
    public bool Detach { get; init; }

    [Option(
        "With --slurm: a long option of sbatch without its dashes, such as partition=short or mem=4G.",
        Unit = "NAME=VALUE"
    )]
    public IReadOnlyList<string> Sbatch { get; init; } = [];

    [Option("In place of a tool and scenes: run what is not done of the batch with this summary.", Unit = "CSV")]
    public string? Resume { get; init; }

    [Option("In place of a tool and scenes: bring this summary up to date, and run nothing.", Unit = "CSV")]
    public string? Collect { get; init; }

    [Option("Run one scene from its file in the .batch folder, as the batch's workers do.", Unit = "FILE")]
    public string? Scene { get; init; }

    /// <summary>The summary of a batch that was started earlier, if that is what is asked for.</summary>
    private string? Stored => Resume ?? Collect;

    private BatchMode Mode =>
        this switch
        {
            { Collect: not null } => BatchMode.Collect,
            { DryRun: true } => BatchMode.DryRun,
            { Detach: true } => BatchMode.SlurmDetached,
            { Slurm: true } => BatchMode.Slurm,
            _ => BatchMode.Local,
        };

    /// <param name="invocation">Holds the tool's options too, which join the values of --set.</param>
    /// <exception cref="InputException">The options do not go together.</exception>
    public Batch ToBatch(string? work, Invocation invocation)
    {
        var arguments = Inputs();
        var own = Invocation.OptionsOf<BatchOptions>().Select(option => option.Name);
        foreach (var (name, values) in invocation.Arguments.ExceptBy(own, pair => pair.Key))
        {
            arguments[name] = [.. arguments.GetValueOrDefault(name) ?? [], .. values];
        }

        if (Conflict(work) is { } conflict)
        {
            throw new InputException(conflict);
        }

        return new()
        {
            Work = work,
            Arguments = arguments,
            Globs = Glob,
            Csv = Csv,
            CsvEncoding = CsvEncoding,
            Summary = Stored ?? Summary,
            Jobs = Jobs,
            Threads = invocation.Threads,
            Timeout = Timeout is { } seconds ? TimeSpan.FromSeconds(seconds) : null,
            Force = Force,
            Sbatch = Sbatch,
            Mode = Mode,
        };
    }

    private string? Conflict(string? work)
    {
        bool definesBatch =
            work is not null || Csv is not null || Summary is not null || Glob.Count > 0 || Set.Count > 0;
        return this switch
        {
            { Scene: not null } => "--scene stands alone; give a tool's or a chain's own with --set scene=VALUE",
            { CsvEncoding: not null, Csv: null } => "--csv-encoding has no use without --csv; add that",
            { Detach: true, Slurm: false } => "--detach has no use without --slurm; add that",
            { Collect: not null } when Resume is not null || DryRun || Force =>
                "--collect runs nothing; leave out --resume, --dry-run and --force",
            { Stored: not null } when definesBatch =>
                "--resume and --collect take the batch as it was stored; leave out the tool, its options "
                    + "and the scenes",
            { Stored: null } when work is null =>
                "batch needs a tool or a chain as its first word; see `geosarreg batch --help`",
            _ => null,
        };
    }
}
