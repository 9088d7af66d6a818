namespace GeoSarReg.Host;

/// <summary>Paths with every symbolic link resolved, so that two names of one file compare equal.</summary>
internal static class RealPath
{
    /// <summary>Linux gives up at the same number.</summary>
    private const int MostLinks = 40;

    public static StringComparer Comparer => StringComparer.FromComparison(Comparison);

    private static StringComparison Comparison =>
        OperatingSystem.IsLinux() ? StringComparison.Ordinal : StringComparison.OrdinalIgnoreCase;

    /// <summary>
    /// Outside Windows, link/.. is the parent of the link's target, which Path.GetFullPath would miss.
    /// </summary>
    public static string Of(string path) =>
        Resolve(
            OperatingSystem.IsWindows() ? Path.GetFullPath(path) : Path.Combine(Environment.CurrentDirectory, path),
            links: 0
        );

    /// <summary>Whether a path is the folder or lies in it. Only their spelling is compared.</summary>
    public static bool IsWithin(string path, string folder) =>
        path.StartsWith(folder, Comparison)
        && (
            path.Length == folder.Length
            || path[folder.Length] == '/'
            || path[folder.Length] == Path.DirectorySeparatorChar
        );

    private static string Resolve(string path, int links)
    {
        if (Path.GetDirectoryName(path) is not { } parent)
        {
            return path;
        }

        string folder = Resolve(parent, links);
        string file = Path.TrimEndingDirectorySeparator(Path.GetFullPath(Path.Combine(folder, Path.GetFileName(path))));
        if (!Path.Exists(file) || new FileInfo(file).LinkTarget is not { } target)
        {
            return file;
        }

        return links < MostLinks
            ? Resolve(Path.Combine(folder, target), links + 1)
            : throw new IOException($"'{file}' is a link that leads back to itself; remove it");
    }
}
