using GeoSarReg.Imaging;

namespace GeoSarReg.Host;

/// <summary>How much a message matters.</summary>
public enum MessageLevel
{
    Trace,
    Information,
    Warning,
}

/// <summary>What applies to a run, whichever tool it is.</summary>
public sealed record RunSettings
{
    /// <summary>Whether existing outputs may be replaced. Inputs never are.</summary>
    public bool Overwrite { get; init; }

    /// <summary>Threads, memory, progress and cancellation.</summary>
    public TileScheduler Scheduler { get; init; } = new();

    /// <summary>Receives the tool's messages, possibly from several threads.</summary>
    public Action<MessageLevel, string>? Log { get; init; }

    internal void Trace(string message) => Log?.Invoke(MessageLevel.Trace, message);

    internal void Inform(string message) => Log?.Invoke(MessageLevel.Information, message);

    internal void Warn(string message) => Log?.Invoke(MessageLevel.Warning, message);
}
