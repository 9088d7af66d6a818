using System.Text.Json.Nodes;

namespace GeoSarReg.Host;

/// <summary>In the order in which a summary counts them.</summary>
internal enum SceneStatus
{
    Done,
    Refused,
    Error,
    Fault,
    Crashed,
    TimedOut,
    Pending,
    Queued,
    Running,
}

/// <summary>How a scene ended, or how far it is.</summary>
/// <param name="Key">For a scene that is done: names the program and the options of all its steps.</param>
/// <param name="Inputs">The stamps of what they read.</param>
/// <param name="Outputs">The stamps of what they wrote.</param>
internal sealed record SceneResult(
    SceneStatus Status,
    string Message = "",
    double? Seconds = null,
    JsonObject? Results = null,
    string? Key = null,
    IReadOnlyDictionary<string, string>? Inputs = null,
    IReadOnlyDictionary<string, string>? Outputs = null
)
{
    /// <summary>A shell and .NET both report signal N as the exit code 128 + N.</summary>
    private const int Signalled = 128,
        Interrupt = 2,
        Kill = 9,
        Terminate = 15,
        Signals = 64;

    /// <param name="records">Those of all its steps.</param>
    public static SceneResult OfSuccess(
        ChainPlan plan,
        IReadOnlyList<StepRecord> records,
        JsonObject results,
        double seconds
    ) =>
        new(
            SceneStatus.Done,
            "",
            seconds,
            results,
            KeyOf(plan),
            Merged(records, record => record.Inputs),
            Merged(records, record => record.Outputs)
        );

    /// <summary>For a worker that ended without saying how.</summary>
    public static SceneResult OfSilentExit(int exit) =>
        (exit - Signalled) switch
        {
            Interrupt or Terminate => new(SceneStatus.Pending, "it was cancelled"),
            Kill => new(SceneStatus.Crashed, "it was killed, perhaps for lack of memory; lower --jobs or --memory"),
            > 0 and < Signals and var signal => new(
                SceneStatus.Crashed,
                $"it crashed with signal {signal}; see its log, and check that its files are whole"
            ),
            _ => new(SceneStatus.Crashed, $"it ended with exit code {exit} and no result; see its log"),
        };

    public bool IsOnSlurm() => Status is SceneStatus.Queued or SceneStatus.Running;

    public bool HasEnded() => Status != SceneStatus.Pending && !IsOnSlurm();

    /// <summary>Whether running the scene again would change nothing.</summary>
    public bool Holds(ChainPlan plan, Stamps stamps)
    {
        if (
            Status != SceneStatus.Done
            || Inputs is null
            || Outputs is null
            || Key != KeyOf(plan)
            || new ChainMemory(plan, stamps).HasLeftovers
        )
        {
            return false;
        }

        return Inputs.All(input => IsUnchanged(input.Key, input.Value))
            && Outputs.All(output => stamps.OfFile(output.Key) == output.Value);

        // What lies behind a URL is taken to be as it was, or such a batch could never be resumed.
        bool IsUnchanged(string input, string stamp) =>
            stamps.OfInput(input) == stamp && (stamp != Stamps.Unknown || !Path.Exists(input));
    }

    private static string KeyOf(ChainPlan plan) =>
        StateFile.Digest(plan.Steps.SelectMany(step => new[] { step.Id, ChainMemory.Key(step) }));

    /// <summary>A file that two steps saw differently gets a stamp that no file has.</summary>
    private static Dictionary<string, string> Merged(
        IEnumerable<StepRecord> records,
        Func<StepRecord, IReadOnlyDictionary<string, string>> stamps
    ) =>
        records
            .SelectMany(stamps)
            .GroupBy(file => file.Key, file => file.Value)
            .ToDictionary(file => file.Key, file => string.Join(" and ", file.Distinct()));
}
