using System.Text.Json.Nodes;

namespace GeoSarReg.Host;

/// <summary>What is remembered of a step's run.</summary>
/// <remarks>
/// It is written just before the outputs take their names, so it is true at whatever moment a run is killed.
/// </remarks>
/// <param name="Chain">
/// Its <see cref="ChainMemory.Owner"/>. Another chain's outputs are not this one's to replace.
/// </param>
/// <param name="Key">Names the program and the options; null after a refusal.</param>
/// <param name="Inputs">The stamps of what it read, taken before it did.</param>
/// <param name="Sources">The <see cref="Signature"/> of each step whose temporary outputs it read.</param>
/// <param name="Outputs">The stamps of what it wrote.</param>
/// <param name="Replaced">
/// The same for the earlier run, whose files stay if this one never gets to rename its own.
/// </param>
internal sealed record StepRecord(
    string Chain,
    string? Key,
    IReadOnlyDictionary<string, string> Inputs,
    IReadOnlyDictionary<string, string> Sources,
    IReadOnlyDictionary<string, string> Outputs,
    IReadOnlyDictionary<string, string> Replaced,
    JsonObject? Results,
    JsonObject? Provenance
)
{
    /// <summary>Names all that decided its outputs.</summary>
    public string Signature()
    {
        var stamps = Inputs.Concat(Sources).OrderBy(pair => pair.Key, StringComparer.Ordinal);
        return StateFile.Digest([Key, .. stamps.SelectMany(pair => new[] { pair.Key, pair.Value })]);
    }

    /// <summary>
    /// The same with its outputs' paths changed. They are stored relative, so that a folder can be moved whole.
    /// </summary>
    public StepRecord WithPaths(Func<string, string> change) =>
        this with
        {
            Outputs = Outputs.ToDictionary(pair => change(pair.Key), pair => pair.Value),
            Replaced = Replaced.ToDictionary(pair => change(pair.Key), pair => pair.Value),
        };
}
