namespace GeoSarReg.Host;

/// <summary>One run of a batch, with all that a worker needs to know.</summary>
/// <param name="Work">A tool's name, a ready chain's, or the full path of a chain file.</param>
internal sealed record BatchScene(string Name, string Work, IReadOnlyDictionary<string, IReadOnlyList<Value>> Values)
{
    /// <summary>
    /// The same with its folders changed. They are stored relative, so that a project can be moved whole.
    /// </summary>
    public BatchScene WithPaths(Func<string, string> change)
    {
        IReadOnlyList<Value> Changed(IReadOnlyList<Value> values) =>
            [.. values.Select(value => value with { Folder = change(value.Folder) })];
        return new(
            Name,
            BatchWork.IsFile(Work) ? change(Work) : Work,
            Values.ToDictionary(pair => pair.Key, pair => Changed(pair.Value))
        );
    }
}

/// <summary>A scene that is yet to be checked.</summary>
/// <param name="File">What a pattern found it as, with links resolved; null if none did.</param>
internal sealed record FoundScene(BatchScene Scene, string? File = null);

/// <summary>A scene as a batch's state and its summary know it.</summary>
internal sealed record ListedScene(string Id, string Name);
