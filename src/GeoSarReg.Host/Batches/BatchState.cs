using GeoSarReg.Sdk;

namespace GeoSarReg.Host;

/// <summary>A batch's list of scenes.</summary>
/// <param name="Job">The name of its Slurm jobs, once it has had some.</param>
internal sealed record BatchIndex(IReadOnlyList<string> Scenes, string? Job = null);

/// <summary>
/// The folder in which a batch and its workers meet. Each file has one writer, so it needs nothing of a shared file
/// system but rename.
/// </summary>
internal sealed class BatchState(string folder)
{
    private const int IdLength = 16;

    public string Folder => folder;

    public string SceneFolder => Path.Combine(folder, "scenes");

    private string IndexFile => Path.Combine(folder, "batch.json");

    /// <summary>The state that a scene's file belongs to, and the scene's name in it.</summary>
    public static (BatchState State, string Id) Around(string sceneFile) =>
        (
            new(Path.GetDirectoryName(Path.GetDirectoryName(Path.GetFullPath(sceneFile)))!),
            Path.GetFileNameWithoutExtension(sceneFile)
        );

    /// <summary>A name that depends on what the scene is to do, and not on its place in the list.</summary>
    public string IdOf(BatchScene scene)
    {
        var stored = scene.WithPaths(Relative);
        var values = stored
            .Values.OrderBy(pair => pair.Key, StringComparer.Ordinal)
            .SelectMany(pair => pair.Value.SelectMany(value => new[] { pair.Key, value.Text, value.Folder }));
        return StateFile.Digest([stored.Work, .. values])[..IdLength];
    }

    public string SceneFile(string id) => Path.Combine(SceneFolder, $"{id}.json");

    public string ResultFile(string id) => Path.Combine(SceneFolder, $"{id}.result.json");

    public string LogFile(string id) => Path.Combine(SceneFolder, $"{id}.log");

    /// <summary>
    /// Where a Slurm task notes its number when it starts, and the worker's exit code when that ends.
    /// </summary>
    public string JobFile(string id) => Path.Combine(SceneFolder, $"{id}.job");

    /// <summary>Null when it is missing or damaged.</summary>
    public BatchIndex? ReadIndex()
    {
        var index = StateFile.Read<BatchIndex>(IndexFile);
        return index is not null && index.Scenes.All(IsPlain) && (index.Job is null || IsPlain(index.Job))
            ? index
            : null;
    }

    /// <exception cref="InputException">No batch was started here.</exception>
    public BatchIndex RequireIndex() =>
        ReadIndex() is { Scenes.Count: > 0 } index
            ? index
            : throw new InputException($"'{folder}' holds no batch; name the summary of one that was started");

    public void Write(BatchIndex index) => StateFile.Write(IndexFile, index);

    public BatchScene ReadScene(string id)
    {
        // The serializer lets nulls into lists.
        var scene = StateFile.Read<BatchScene>(SceneFile(id));
        if (scene is null || scene.Values.Values.Any(values => values is null || values.Contains(null)))
        {
            throw new InputException($"'{SceneFile(id)}' is missing or damaged; run the batch's first command again");
        }

        return scene.WithPaths(path => Path.GetFullPath(path, folder));
    }

    /// <summary>It is private, since a worker needs a URL with its secrets.</summary>
    public void Write(string id, BatchScene scene) =>
        StateFile.Write(SceneFile(id), scene.WithPaths(Relative), isPrivate: true);

    public SceneResult? ReadResult(string id) => StateFile.Read<SceneResult>(ResultFile(id));

    public void Write(string id, SceneResult result) =>
        StateFile.Write(ResultFile(id), result with { Message = Credentials.Hide(result.Message) });

    /// <summary>Removes what a scene's last attempt left, so that it cannot pass for the next one's.</summary>
    public void Forget(string id)
    {
        File.Delete(JobFile(id));
        File.Delete(ResultFile(id));
        File.Delete(LogFile(id));
    }

    /// <summary>These names go into paths and job scripts.</summary>
    private static bool IsPlain(string? name) =>
        name is { Length: > 0 } && name.All(letter => char.IsAsciiLetterOrDigit(letter) || letter == '-');

    /// <summary>It always looks like a path, and never like a tool's name.</summary>
    private string Relative(string path)
    {
        string relative = Path.GetRelativePath(folder, path).Replace(Path.DirectorySeparatorChar, '/');
        return BatchWork.IsFile(relative) ? relative : "./" + relative;
    }
}
