using System.Text.Json.Nodes;

namespace GeoSarReg.Host;

/// <summary>How a chain follows the run of one of its steps.</summary>
/// <param name="Reading">Told each file or folder that the run depends on, before the tool reads it.</param>
/// <param name="Claiming">Told each file that the run means to write. It may refuse by throwing.</param>
/// <param name="Committing">
/// Told the written files, just before they take their names, and the results; null after a refusal.
/// </param>
/// <param name="Reword">Gives each message of the tool's as the user is to read it.</param>
internal sealed record RunWatch(
    Action<string> Reading,
    Action<string> Claiming,
    Action<IReadOnlyList<(string Staged, string Target)>, JsonObject?> Committing,
    Func<string, string> Reword
);
