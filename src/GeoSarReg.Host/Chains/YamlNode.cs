namespace GeoSarReg.Host;

/// <summary>
/// A piece of YAML with its line: text, a list, a mapping, or with none of them a null. Numbers stay text, as on the
/// command line.
/// </summary>
internal sealed record YamlNode(
    int Line,
    string? Text = null,
    IReadOnlyList<YamlNode>? Items = null,
    IReadOnlyList<(YamlNode Key, YamlNode Value)>? Members = null
)
{
    public bool IsNull => Text is null && Items is null && Members is null;

    /// <summary>A list's items, or anything else as a list of one.</summary>
    public IReadOnlyList<YamlNode> AsList => Items ?? [this];
}
