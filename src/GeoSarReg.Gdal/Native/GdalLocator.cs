using System.Runtime.InteropServices;
using System.Text.RegularExpressions;

namespace GeoSarReg.Gdal.Native;

/// <summary>
/// Finds the native library: where the user says, then beside the application, then where installers put it.
/// </summary>
internal static partial class GdalLocator
{
    private const string Variable = "GEOSARREG_GDAL";

    /// <summary>The shared-object number of GDAL 3.4, and how many later ones to look for.</summary>
    private const int OldestSoName = 30,
        SoNames = 20;

    private static readonly EnumerationOptions Readable = new() { IgnoreInaccessible = true };

    public static (nint Handle, string Path) Load()
    {
        string? chosen = Environment.GetEnvironmentVariable(Variable);
        foreach (string candidate in Candidates(chosen))
        {
            bool loads = NativeLibrary.TryLoad(candidate, out nint handle);
            if (loads && NativeLibrary.TryGetExport(handle, "GDALAllRegister", out _))
            {
                return (handle, candidate);
            }
        }

        string install =
            OperatingSystem.IsWindows() ? "winget install OSGeo.QGIS_LTR"
            : OperatingSystem.IsMacOS() ? "brew install gdal"
            : "apt install gdal-bin";
        throw new GdalException(
            string.IsNullOrEmpty(chosen)
                ? $"GDAL 3.4 or later was not found; install it (`{install}`), or set {Variable} to its library file"
                : $"{Variable} is '{chosen}', which is not a GDAL library that can be loaded; correct it or unset it"
        );
    }

    private static IEnumerable<string> Candidates(string? chosen)
    {
        if (!string.IsNullOrEmpty(chosen))
        {
            // Windows looks beside a library for those that it needs only if it is named by its full path.
            string path = Path.Exists(chosen) ? Path.GetFullPath(chosen) : chosen;
            return Directory.Exists(path) ? In(path) : [path];
        }

        string system =
            OperatingSystem.IsWindows() ? "win"
            : OperatingSystem.IsMacOS() ? "osx"
            : "linux";
        string bundled = Path.Combine(
            AppContext.BaseDirectory,
            "runtimes",
            $"{system}-{RuntimeInformation.ProcessArchitecture}".ToLowerInvariant(),
            "native"
        );
        var byName = Enumerable
            .Range(OldestSoName, SoNames)
            .Reverse()
            .Select(number => $"libgdal.so.{number}")
            .Where(_ => system == "linux");
        return In(bundled).Concat(byName).Concat(InstallFolders().SelectMany(In));
    }

    private static IEnumerable<string> InstallFolders()
    {
        if (Environment.GetEnvironmentVariable("CONDA_PREFIX") is { Length: > 0 } conda)
        {
            yield return Path.Combine(conda, OperatingSystem.IsWindows() ? @"Library\bin" : "lib");
        }

        string osgeo4w = Environment.GetEnvironmentVariable("OSGEO4W_ROOT") ?? @"C:\OSGeo4W";
        IEnumerable<string> usual = OperatingSystem.IsWindows()
            ?
            [
                Path.Combine(osgeo4w, "bin"),
                .. Qgis(Environment.GetFolderPath(Environment.SpecialFolder.ProgramFiles), "bin"),
                Path.Combine(
                    Environment.GetFolderPath(Environment.SpecialFolder.LocalApplicationData),
                    @"Programs\OSGeo4W\bin"
                ),
                .. (Environment.GetEnvironmentVariable("PATH") ?? "").Split(';').Where(Path.IsPathFullyQualified),
            ]
            :
            [
                "/opt/homebrew/lib",
                "/usr/local/lib",
                .. Qgis("/Applications", "Contents/MacOS/lib"),
                .. Qgis("/Applications", "Contents/Frameworks"),
            ];
        foreach (string folder in usual)
        {
            yield return folder;
        }

        static IEnumerable<string> Qgis(string parent, string inside) =>
            Directory.Exists(parent)
                ? NewestFirst(Directory.GetDirectories(parent, "QGIS*")).Select(folder => Path.Combine(folder, inside))
                : [];
    }

    private static IEnumerable<string> In(string folder)
    {
        string[] patterns =
            OperatingSystem.IsWindows() ? ["gdal.dll", "gdal???.dll"]
            : OperatingSystem.IsMacOS() ? ["libgdal.*dylib"]
            : ["libgdal.so*"];
        return Directory.Exists(folder)
            ? patterns.SelectMany(pattern => NewestFirst(Directory.GetFiles(folder, pattern, Readable)))
            : [];
    }

    /// <summary>By the numbers in the names, so that QGIS 3.40 comes before QGIS 3.8.</summary>
    private static IEnumerable<string> NewestFirst(string[] paths) =>
        paths.OrderByDescending(path => Number().Replace(path, number => number.Value.PadLeft(8, '0')));

    [GeneratedRegex("[0-9]+")]
    private static partial Regex Number();
}
