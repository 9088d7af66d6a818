using GeoSarReg.Sdk;

namespace GeoSarReg.Host;

/// <summary>Tells what the user can mend from a fault of the program's.</summary>
internal static class UserError
{
    /// <summary>Bad input, and whatever GDAL or the file system refuses.</summary>
    public static bool Is(Exception problem) => problem is InputException or IOException or UnauthorizedAccessException;

    /// <summary>
    /// Does the work, and lets every such error leave as an <see cref="InputException"/> that names no hidden folder.
    /// </summary>
    public static T Guard<T>(Func<T> work)
    {
        try
        {
            return work();
        }
        catch (Exception problem) when (problem is IOException or UnauthorizedAccessException)
        {
            throw new InputException(Staging.WithFinalNames(problem.Message), problem);
        }
    }
}
