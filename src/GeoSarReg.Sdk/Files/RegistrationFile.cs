using GeoSarReg.Gdal;
using GeoSarReg.Mapping;

namespace GeoSarReg.Sdk;

/// <summary>
/// Registrations on disk. File names inside are stored relative to the registration, so that a folder can be moved
/// whole.
/// </summary>
public static class RegistrationFile
{
    /// <exception cref="InputException">The file is not a registration that this release can use.</exception>
    public static Registration Read(string path)
    {
        try
        {
            return WithPaths(RegistrationJson.Read(TextFile.Read(path)), file =>
                Path.GetFullPath(file, FolderOf(path))
            );
        }
        catch (Exception problem) when (problem is InvalidDataException or ArgumentException)
        {
            throw new InputException($"'{path}' cannot be used: {problem.Message}", problem);
        }
    }

    /// <param name="hide">Takes the secrets out of a file's name, or a text that quotes one.</param>
    internal static void Write(
        Registration registration,
        string stagedPath,
        string finalPath,
        Func<string?, string?> hide
    )
    {
        var hidden = registration with
        {
            Image = registration.Image with { Path = hide(registration.Image.Path) },
            Reference = hide(registration.Reference),
            Warnings = [.. registration.Warnings.Select(warning => hide(warning)!)],
        };
        var relative = WithPaths(hidden, file =>
            Path.GetRelativePath(FolderOf(finalPath), file).Replace(Path.DirectorySeparatorChar, '/')
        );
        File.WriteAllText(stagedPath, RegistrationJson.Write(relative));
    }

    private static string FolderOf(string path) => Path.GetDirectoryName(Path.GetFullPath(path))!;

    private static Registration WithPaths(Registration registration, Func<string, string> change)
    {
        return registration with
        {
            Image = registration.Image with { Path = Change(registration.Image.Path) },
            Reference = Change(registration.Reference),
        };

        string? Change(string? file) => file is null || GdalLibrary.IsVirtual(file) ? file : change(file);
    }
}
