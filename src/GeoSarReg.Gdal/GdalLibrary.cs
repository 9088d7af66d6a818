using System.Runtime.InteropServices;
using System.Text.RegularExpressions;
using GeoSarReg.Gdal.Native;

namespace GeoSarReg.Gdal;

/// <summary>The native GDAL library: which one is in use, and its process-wide settings.</summary>
public static partial class GdalLibrary
{
    internal const string Name = "gdal";

    /// <summary>Windows are read once and written as whole blocks, so a large cache only costs page faults.</summary>
    private const long DefaultCacheBytes = 40L << 20;

    private const int OldestVersion = 3040000;

    private static readonly Lazy<(nint Handle, string Path)> Loaded = new(GdalLocator.Load);
    private static readonly Lazy<bool> Started = new(Register);
    private static readonly Lock CacheLock = new();
    private static long cacheBytes;

    static GdalLibrary() =>
        NativeLibrary.SetDllImportResolver(typeof(GdalLibrary).Assembly, (name, _, _) =>
            name == Name ? Loaded.Value.Handle : 0
        );

    /// <summary>The file or name by which the library was loaded.</summary>
    public static string Location => Loaded.Value.Path;

    public static string Version => Start() ? NativeText.Of(CoreApi.GDALVersionInfo("RELEASE_NAME")) : "";

    /// <summary>
    /// Loads GDAL and its drivers, once. Everything that needs it calls this; calling it early on another thread hides
    /// its cost.
    /// </summary>
    /// <exception cref="GdalException">GDAL is missing or too old. The message says how to install it.</exception>
    public static bool Start() => Started.Value;

    public static bool HasDriver(string name) => Start() && CoreApi.GDALGetDriverByName(name) != 0;

    /// <summary>
    /// Whether a name is one of GDAL's own, such as /vsizip/… or NETCDF:file:variable, and not a path on disk.
    /// </summary>
    public static bool IsVirtual(string name) => VirtualName().IsMatch(name);

    /// <summary>Makes sure that the static constructor has told the runtime where imports come from.</summary>
    internal static void Bind() { }

    /// <summary>Grows GDAL's block cache to at least this size, unless the user has set GDAL_CACHEMAX.</summary>
    internal static void ReserveCache(long bytes)
    {
        lock (CacheLock)
        {
            if (bytes > cacheBytes && CoreApi.CPLGetConfigOption("GDAL_CACHEMAX", 0) == 0)
            {
                CoreApi.GDALSetCacheMax64(cacheBytes = bytes);
            }
        }
    }

    private static bool Register()
    {
        CoreApi.CPLSetErrorHandler(NativeLibrary.GetExport(Loaded.Value.Handle, "CPLQuietErrorHandler"));
        string stated = NativeText.Of(CoreApi.GDALVersionInfo("VERSION_NUM"));
        if (!int.TryParse(stated, out int version) || version < OldestVersion)
        {
            throw new GdalException(
                $"the GDAL in '{Location}' is older than 3.4; install a newer one, or point GEOSARREG_GDAL at it"
            );
        }

        // Uncompressed windows skip the cache; masks stay inside the TIFF; a cut-off JPEG is an error and not a grey
        // band; a vertical datum in the keys of GeoTIFF 1.0 counts.
        string[] switches =
        [
            "GTIFF_DIRECT_IO",
            "GDAL_TIFF_INTERNAL_MASK",
            "GDAL_ERROR_ON_LIBJPEG_WARNING",
            "GTIFF_REPORT_COMPD_CS",
        ];
        foreach (string key in switches)
        {
            if (CoreApi.CPLGetConfigOption(key, 0) == 0)
            {
                CoreApi.CPLSetConfigOption(key, "YES");
            }
        }

        GdalFolders.Announce(Location);
        ReserveCache(DefaultCacheBytes);
        CoreApi.GDALAllRegister();
        Network.Close();
        return true;
    }

    [GeneratedRegex(@"^(/vsi\w+[/?]|[A-Za-z][A-Za-z0-9_]+:)")]
    private static partial Regex VirtualName();
}
