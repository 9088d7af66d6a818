namespace GeoSarReg.ImageMatching.Pairs;

/// <summary>What the images of a stack or a block are called in tables and in the names of their outputs.</summary>
internal static class SceneNames
{
    /// <summary>Each file's name without its extension. One that is taken already gets -2, -3 and so on.</summary>
    public static string[] Of(IEnumerable<string> paths)
    {
        HashSet<string> taken = new(StringComparer.OrdinalIgnoreCase);
        List<string> names = [];
        foreach (string path in paths)
        {
            string[] pieces = Path.GetFileNameWithoutExtension(path)
                .Split(['"', ':', .. Path.GetInvalidFileNameChars()]);
            string stem = string.Join('_', pieces);
            string name = stem;
            for (int number = 2; !taken.Add(name); number++)
            {
                name = $"{stem}-{number}";
            }

            names.Add(name);
        }

        return [.. names];
    }
}
