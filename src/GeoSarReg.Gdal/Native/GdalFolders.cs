namespace GeoSarReg.Gdal.Native;

/// <summary>
/// Tells a GDAL that came with QGIS, OSGeo4W or conda where its data is. Their own start-up scripts do that, and have
/// not run for this program.
/// </summary>
internal static class GdalFolders
{
    /// <summary>
    /// From the library's folder: conda and Homebrew, OSGeo4W and QGIS for Windows, and the layouts of QGIS for macOS.
    /// </summary>
    private static readonly string[] Shares =
    [
        "../share",
        "../apps/gdal/share",
        "../Resources/qgis",
        "../Resources",
        "../../Resources",
    ];

    private static readonly string[] Drivers = ["../apps/gdal/lib/gdalplugins", "../lib/gdalplugins"];

    /// <param name="library">The library's file, or the bare name by which the system found it and its data.</param>
    public static void Announce(string library)
    {
        if (Path.GetDirectoryName(library) is not { Length: > 0 } folder)
        {
            return;
        }

        if (OperatingSystem.IsWindows())
        {
            // GDAL loads some drivers itself, and Windows looks on the PATH for the libraries that those need.
            Environment.SetEnvironmentVariable("PATH", $"{folder};{Environment.GetEnvironmentVariable("PATH")}");
        }

        SetUnlessSet("GDAL_DATA", Data(folder, "gdal", "osmconf.ini"));
        SetUnlessSet(
            "GDAL_DRIVER_PATH",
            Drivers.Select(path => Path.GetFullPath(path, folder)).FirstOrDefault(Directory.Exists)
        );

        // PostGIS sets PROJ_LIB for all programs, to a database of another version. So only PROJ_DATA overrides.
        if (CoreApi.CPLGetConfigOption("PROJ_DATA", 0) == 0 && Data(folder, "proj", "proj.db") is { } own)
        {
            nint usual = CrsApi.OSRGetPROJSearchPaths();
            CrsApi.OSRSetPROJSearchPaths([own, .. NativeText.ListOf(usual), null]);
            CoreApi.CSLDestroy(usual);
        }
    }

    private static string? Data(string libraryFolder, string name, string telltale) =>
        Shares
            .Select(share => Path.GetFullPath(Path.Combine(share, name), libraryFolder))
            .FirstOrDefault(folder => File.Exists(Path.Combine(folder, telltale)));

    private static void SetUnlessSet(string key, string? folder)
    {
        if (folder is not null && CoreApi.CPLGetConfigOption(key, 0) == 0)
        {
            CoreApi.CPLSetConfigOption(key, folder);
        }
    }
}
