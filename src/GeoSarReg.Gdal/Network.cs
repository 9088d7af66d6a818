using System.Runtime.InteropServices;
using System.Text.RegularExpressions;
using GeoSarReg.Gdal.Native;

namespace GeoSarReg.Gdal;

/// <summary>
/// Keeps GDAL off the network until a URL is opened by name, so that a file on disk cannot make it reach out.
/// </summary>
/// <remarks>GDAL's settings belong to the process, and so does this.</remarks>
public static partial class Network
{
    /// <summary>
    /// Set this environment variable to 1 to let files, such as VRTs and WMS descriptions, refer to servers.
    /// </summary>
    public const string Variable = "GEOSARREG_NETWORK";

    /// <summary>
    /// No name is the allowed one, and curl gives up on a proxy of an unknown scheme before it opens a socket.
    /// </summary>
    private static readonly string[] Blocks = ["CPL_VSIL_CURL_ALLOWED_FILENAME", "GDAL_HTTP_PROXY", "GDAL_HTTPS_PROXY"];

    private static readonly string[] ServiceDrivers = ["WMS", "WMTS", "WCS", "WFS", "OGCAPI", "STACIT", "STACTA"];
    private static readonly Lock Gate = new();

    /// <summary>What the settings were before; null while the network is open.</summary>
    private static string?[]? earlier;

    /// <summary>Whether a name is a URL, one of GDAL's remote file systems, or a database connection.</summary>
    public static bool IsRemote(string name) =>
        Tiles.Split(name) is { } tiles
            ? tiles.Any(IsRemote)
            : (name.Contains(':') || name.Contains("/vsi", StringComparison.Ordinal)) && Remote().IsMatch(name);

    internal static unsafe void Close()
    {
        if (Environment.GetEnvironmentVariable(Variable) != "1")
        {
            earlier = [.. Blocks.Select(key => Marshal.PtrToStringUTF8(CoreApi.CPLGetConfigOption(key, 0)))];
            Array.ForEach(Blocks, key => CoreApi.CPLSetConfigOption(key, "closed://network"));
            CoreApi.CPLHTTPSetFetchCallback(&Refuse, 0);
        }
    }

    /// <summary>Called before a dataset is opened by this name.</summary>
    /// <exception cref="GdalException">It is a VRT that refers to a server.</exception>
    internal static unsafe void Admit(string name)
    {
        lock (Gate)
        {
            if (earlier is not null && IsRemote(name))
            {
                foreach (var (key, value) in Blocks.Zip(earlier))
                {
                    CoreApi.CPLSetConfigOption(key, value);
                }

                CoreApi.CPLHTTPSetFetchCallback(null, 0);
                earlier = null;
            }
        }

        // GDAL opens some sources with the VRT itself, so its text is looked at first.
        if (earlier is not null && IsVrt(name) && SourcesOf(name).FirstOrDefault(IsRemote) is { } source)
        {
            throw Closed(name, $"refers to '{source}'");
        }
    }

    /// <exception cref="GdalException">The open dataset would fetch its data from a server.</exception>
    internal static void Check(DatasetHandle dataset, string name)
    {
        if (earlier is not null && ServiceDrivers.Contains(Datasets.DriverName(dataset)))
        {
            dataset.Dispose();
            throw Closed(name, "describes a web service");
        }
    }

    /// <summary>Judged as GDAL does, by the first kilobyte, whatever the file is called.</summary>
    private static bool IsVrt(string name)
    {
        if (!File.Exists(name) || new FileInfo(name).Length == 0)
        {
            return false;
        }

        using var file = File.OpenHandle(name, share: FileShare.ReadWrite | FileShare.Delete);
        Span<byte> start = stackalloc byte[1024];
        return start[..RandomAccess.Read(file, start, 0)].IndexOf("VRTData"u8) >= 0;
    }

    private static IEnumerable<string> SourcesOf(string vrt) =>
        File.ReadLines(vrt).SelectMany(line => Source().Matches(line)).Select(match => match.Groups[1].Value.Trim());

    private static GdalException Closed(string name, string how) =>
        new($"'{name}' {how}, and the network is used only for URLs that you give; set {Variable}=1 to allow it");

    /// <summary>
    /// Returns a CPLHTTPResult, larger than that of any version, whose first member says that the request failed.
    /// </summary>
    [UnmanagedCallersOnly]
    private static unsafe nint Refuse(
        nint url,
        nint options,
        nint progress,
        nint progressState,
        nint write,
        nint writeState,
        nint state
    )
    {
        nint result = CoreApi.VSICalloc(1, 1024);
        *(int*)result = 1;
        return result;
    }

    [GeneratedRegex(
        @"(?:^|["":{/])(?:https?|ftp)://"
            + "|/vsi(?:curl|s3|gs|az|adls|oss|swift|hdfs|webhdfs)(?:_streaming)?[/?]"
            + "|^(?:PG|postgresql|MYSQL|MSSQL|OCI|ODBC|MongoDBv3|ES|WFS|WMS|WMTS|WCS|OAPIF|OGCAPI|EEDAI?|NGW|CARTO):",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Remote();

    [GeneratedRegex(@"<(?:SourceFilename|SourceDataset|SrcDataSource)[^>]*>([^<]*)", RegexOptions.IgnoreCase)]
    private static partial Regex Source();
}
