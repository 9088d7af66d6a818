using System.Collections.Concurrent;
using System.Security.Cryptography;
using GeoSarReg.Gdal;
using GeoSarReg.Imaging;
using GeoSarReg.Mapping;
using GeoSarReg.Sdk;

namespace GeoSarReg.Host;

/// <summary>
/// Tells whether files are as they were, without opening them as datasets. Each file is read at most once while it
/// stays unchanged.
/// </summary>
internal sealed class Stamps
{
    /// <summary>The stamp of what is not on disk, or is too much to look through. It proves nothing.</summary>
    public const string Unknown = "unknown";

    /// <summary>
    /// A file up to this size is known by all of its bytes; a larger one by its size, its time and samples.
    /// </summary>
    /// <remarks>Hashing a whole scene costs as much as filtering it.</remarks>
    private const long LargestHashed = 32L << 20;

    private const int Samples = 64,
        SampleBytes = 64 << 10,
        MostFilesInFolder = 10_000;

    /// <summary>
    /// Files that change how GDAL reads another by appearing beside it: appended to its name, or in place of its
    /// extension.
    /// </summary>
    private static readonly string[] Appended = [".aux.xml", ".aux", ".ovr", ".msk", ".hdr", "w", "-wal"],
        OfRaster = [".tfw", ".jgw", ".pgw", ".j2w", ".bpw", ".gfw", ".wld", ".tab", ".hdr", ".aux", ".prj"],
        OfShapefile = [".dbf", ".shx", ".prj", ".cpg"];

    private readonly ConcurrentDictionary<(string, long, DateTime), string> known = [];

    /// <summary>Names the code that all tools share. Any change to it may change any result.</summary>
    public static string Build =>
        field ??= StateFile.Digest(
            new[] { typeof(Stamps), typeof(Tool), typeof(Raster), typeof(IImage), typeof(Registration) }.Select(type =>
                $"{type.Module.ModuleVersionId}"
            )
        );

    /// <summary>One file's own bytes.</summary>
    public string OfFile(string path)
    {
        try
        {
            var file = new FileInfo(RealPath.Of(path));
            return file.Exists
                ? known.GetOrAdd((file.FullName, file.Length, file.LastWriteTimeUtc), _ => Hash(file))
                : "absent";
        }
        catch (Exception problem) when (problem is IOException or UnauthorizedAccessException)
        {
            return Unknown;
        }
    }

    /// <summary>
    /// All that reading this name depends on: a file with its sidecars, a whole folder, or the archive that holds it.
    /// </summary>
    public string OfInput(string name)
    {
        if (DatasetName.OnDisk(name) is not { } path)
        {
            return Unknown;
        }

        if (Directory.Exists(path))
        {
            return OfFolder(path);
        }

        // A product that is named by its manifest is read from all of its folder.
        return Path.GetFileName(path) == "manifest.safe"
            ? OfFolder(Path.GetDirectoryName(Path.GetFullPath(path))!)
            : OfFiles([path, .. Sidecars(path)], path);
    }

    private static IEnumerable<string> Sidecars(string path)
    {
        string[] extensions = path.EndsWith(".shp", StringComparison.OrdinalIgnoreCase) ? OfShapefile : OfRaster;
        return extensions
            .Concat(extensions.Select(extension => extension.ToUpperInvariant()))
            .Select(extension => Path.ChangeExtension(path, extension))
            .Concat(Appended.Select(suffix => path + suffix))
            .Where(file => new FileInfo(file) is { Exists: true, Length: > 0 });
    }

    /// <summary>An empty file is not opened, since a pipe or a device looks like one.</summary>
    private static string Hash(FileInfo file)
    {
        if (file.Length == 0)
        {
            return "0";
        }

        using var stream = new FileStream(
            file.FullName,
            FileMode.Open,
            FileAccess.Read,
            FileShare.ReadWrite | FileShare.Delete
        );
        if (file.Length <= LargestHashed)
        {
            return $"{file.Length} {Convert.ToHexStringLower(SHA256.HashData(stream), 0, 16)}";
        }

        byte[] samples = new byte[Samples * SampleBytes];
        for (int i = 0; i < Samples; i++)
        {
            stream.Position = (file.Length - SampleBytes) * i / (Samples - 1);
            stream.ReadExactly(samples, i * SampleBytes, SampleBytes);
        }

        return $"{file.Length} {Convert.ToHexStringLower(SHA256.HashData(samples), 0, 16)} "
            + $"{file.LastWriteTimeUtc.Ticks}";
    }

    private string OfFolder(string folder)
    {
        var everywhere = new EnumerationOptions { RecurseSubdirectories = true, MaxRecursionDepth = 16 };
        string[] files = [.. Directory.EnumerateFiles(folder, "*", everywhere).Take(MostFilesInFolder + 1)];
        return files.Length > MostFilesInFolder ? Unknown : OfFiles(files, folder);
    }

    /// <summary>Their bytes, and their names as seen from a path.</summary>
    private string OfFiles(string[] files, string from)
    {
        string[] parts =
        [
            .. files
                .Order(StringComparer.Ordinal)
                .SelectMany(file => new[] { Path.GetRelativePath(from, file), OfFile(file) }),
        ];
        return parts.Contains(Unknown) ? Unknown : StateFile.Digest(parts);
    }
}
