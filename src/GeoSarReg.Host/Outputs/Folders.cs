namespace GeoSarReg.Host;

/// <summary>The folders that are made for a file, and removed again if it never comes.</summary>
internal static class Folders
{
    /// <summary>This folder and those above it, as far as they do not exist; the deepest first.</summary>
    public static List<string> Missing(string folder)
    {
        List<string> missing = [];
        for (string? next = folder; next is not null && !Path.Exists(next); next = Path.GetDirectoryName(next))
        {
            missing.Add(next);
        }

        return missing;
    }

    /// <summary>
    /// Removes a folder unless something is in it, which another run may have put there at any moment.
    /// </summary>
    public static void RemoveIfEmpty(string folder)
    {
        try
        {
            Directory.Delete(folder);
        }
        catch (Exception problem) when (problem is IOException or UnauthorizedAccessException)
        {
            // It is in use, or gone already.
        }
    }
}
