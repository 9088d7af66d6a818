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
    public static Registration Read(string path) => Read(path, RegistrationJson.Read);

    /// <summary>Reads a registration, or a refused one with <see cref="Registration.IsCandidate"/> set.</summary>
    /// <exception cref="InputException">The file is neither.</exception>
    public static Registration ReadWithCandidates(string path) => Read(path, RegistrationJson.ReadWithCandidates);

    /// <summary>Stores a registration until the run ends, for an option that takes a file.</summary>
    internal static InputFile InScratchFolder(Registration registration, IToolContext context)
    {
        string path = Path.Combine(context.ScratchFolder, $"{Guid.NewGuid():N}.json");
        Write(registration, path, path, name => name);
        return new(path);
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

    private static Registration Read(string path, Func<string, Registration> parse)
    {
        try
        {
            return WithPaths(parse(TextFile.Read(path)), file => Path.GetFullPath(file, FolderOf(path)));
        }
        catch (Exception problem) when (problem is InvalidDataException or ArgumentException)
        {
            throw new InputException($"'{path}' cannot be used: {problem.Message}", problem);
        }
    }

    private static string FolderOf(string path) => Path.GetDirectoryName(Path.GetFullPath(path))!;

    private static Registration WithPaths(Registration registration, Func<string, string> change)
    {
        return registration with
        {
            Image = registration.Image with { Path = Change(registration.Image.Path) },
            Reference = Change(registration.Reference),
        };

        string? Change(string? file)
        {
            if (file is not null && Tiles.Split(file) is { } tiles)
            {
                return Tiles.Name(tiles.Select(Change)!);
            }

            return file is null || GdalLibrary.IsVirtual(file) ? file : change(file);
        }
    }
}
