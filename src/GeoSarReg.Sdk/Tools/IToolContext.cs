using System.Text.Json.Nodes;
using GeoSarReg.Imaging;

namespace GeoSarReg.Sdk;

/// <summary>What the host offers a running tool.</summary>
public interface IToolContext
{
    /// <summary>Runs pixel work within the user's threads and memory, with progress and cancellation.</summary>
    TileScheduler Scheduler { get; }

    /// <summary>The command that started the run, for provenance.</summary>
    string CommandLine { get; }

    /// <summary>Every tool that is loaded.</summary>
    IReadOnlyList<ToolSummary> Tools { get; }

    /// <summary>A folder for scratch files, removed when the run ends.</summary>
    string ScratchFolder { get; }

    /// <summary>Tells the user what was assumed or decided. Hidden by <c>--quiet</c>.</summary>
    void Inform(string message);

    /// <summary>
    /// Tells the user of something that may make the result wrong. Always shown, and listed in the results.
    /// </summary>
    void Warn(string message);

    /// <summary>Shown only with <c>--verbose</c>.</summary>
    void Trace(string message);

    /// <summary>
    /// Runs another tool, and returns its results. Files that it writes appear or vanish together with the caller's.
    /// </summary>
    /// <param name="arguments">
    /// An anonymous object or a dictionary, named as that tool's options. A value may be text, as on the command line,
    /// or an object of the option's type, such as a raster, a registration or an output in memory. Nulls are left out.
    /// </param>
    JsonObject Run(string tool, object arguments);

    /// <summary>
    /// Calls another tool with a typed request, such as a <see cref="MatchRequest"/>, and returns its typed answer.
    /// </summary>
    /// <exception cref="InputException">The tool is not loaded, or does not answer such requests.</exception>
    TResult Send<TResult>(IToolRequest<TResult> request) =>
        throw new NotSupportedException("This context does not take typed requests.");
}

/// <summary>A loaded tool's declaration and the names of its options.</summary>
public sealed record ToolSummary(ToolAttribute Declaration, IReadOnlyList<string> Options);
