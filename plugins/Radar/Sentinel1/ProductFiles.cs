using System.IO.Compression;
using System.IO.Hashing;

namespace GeoSarReg.Radar;

/// <summary>The files of a SAFE product, in a folder or a zip, by their names relative to the manifest.</summary>
internal sealed class ProductFiles : IDisposable
{
    public const string ManifestName = "manifest.safe";

    private readonly ZipArchive? zip;

    /// <summary>The manifest's folder on disk, or its prefix in the zip.</summary>
    private readonly string root;

    private ProductFiles(string name, string root, ZipArchive? zip) => (Name, this.root, this.zip) = (name, root, zip);

    /// <summary>The product as the user named it.</summary>
    public string Name { get; }

    /// <summary>Null for a path that is no SAFE folder, manifest or zip with a manifest.</summary>
    public static ProductFiles? TryOpen(string path)
    {
        if (Directory.Exists(path))
        {
            return TryOpenFolder(path);
        }

        if (Path.GetFileName(path).Equals(ManifestName, StringComparison.OrdinalIgnoreCase))
        {
            return new(path, Path.GetDirectoryName(Path.GetFullPath(path))!, null);
        }

        return path.EndsWith(".zip", StringComparison.OrdinalIgnoreCase) ? TryOpenZip(path) : null;
    }

    public static bool IsProduct(string path)
    {
        using var files = TryOpen(path);
        return files is not null;
    }

    public bool Has(string file) => zip is null ? File.Exists(OnDisk(file)) : Entry(file) is not null;

    /// <summary>Where the file is, or would be; for a zip, the zip.</summary>
    public string OnDisk(string file) => Path.GetFullPath(zip is null ? Path.Combine(root, file) : Name);

    /// <exception cref="InputException">The file is missing, damaged or over the limit.</exception>
    public MemoryStream Read(string file, long mostBytes)
    {
        var bytes = new MemoryStream();
        Copy(file, mostBytes, bytes, CancellationToken.None);
        bytes.Position = 0;
        return bytes;
    }

    /// <summary>
    /// A path from which the file can be read at random. A zip's is unpacked first, since deflated data can only be
    /// read from its start.
    /// </summary>
    public string Unpacked(string file, long mostBytes, IToolContext context)
    {
        if (zip is null)
        {
            return OnDisk(file);
        }

        string path = Path.Combine(context.ScratchFolder, $"{Guid.NewGuid():N}.tiff");
        using var copy = File.Create(path);
        Copy(file, mostBytes, copy, context.Scheduler.Cancellation);
        return path;
    }

    public InputException Fault(string file, string cause, Exception? inner = null) =>
        new($"'{file}' in '{Name}' {cause}; download the product again", inner);

    public void Dispose() => zip?.Dispose();

    private static ProductFiles? TryOpenFolder(string path)
    {
        // Unpacking X.SAFE.zip often gives X.SAFE/X.SAFE.
        string[] roots = HasManifest(path) ? [path] : Array.FindAll(Directory.GetDirectories(path), HasManifest);
        bool isNamedAsProduct = Path.TrimEndingDirectorySeparator(path)
            .EndsWith(".SAFE", StringComparison.OrdinalIgnoreCase);
        return roots.Length > 0 || isNamedAsProduct ? new(path, Path.GetFullPath(OnlyRoot(roots, path)), null) : null;

        static bool HasManifest(string folder) => File.Exists(Path.Combine(folder, ManifestName));
    }

    private static ProductFiles? TryOpenZip(string path)
    {
        ZipArchive? zip = null;
        ProductFiles? files = null;
        try
        {
            zip = ZipFile.OpenRead(path);
            string[] roots =
            [
                .. zip
                    .Entries.Where(entry => entry.Name == ManifestName)
                    .Select(entry => entry.FullName[..^ManifestName.Length]),
            ];
            files = roots.Length == 0 ? null : new(path, OnlyRoot(roots, path), zip);
            return files;
        }
        catch (InvalidDataException problem)
        {
            throw new InputException($"'{path}' is not a whole zip file; download it again", problem);
        }
        finally
        {
            if (files is null)
            {
                zip?.Dispose();
            }
        }
    }

    private static string OnlyRoot(string[] roots, string path) =>
        roots switch
        {
            [var only] => only,
            [] => throw new InputException($"'{path}' has no {ManifestName}; unpack the whole product"),
            _ => throw new InputException($"'{path}' holds {roots.Length} products; give one of them"),
        };

    /// <summary>Null in a folder.</summary>
    private ZipArchiveEntry? Entry(string file) =>
        zip?.GetEntry(root + file) ?? zip?.GetEntry(root + file.Replace('/', '\\'));

    private void Copy(string file, long mostBytes, Stream destination, CancellationToken cancellation)
    {
        if (!Has(file))
        {
            throw Fault(file, "is missing");
        }

        var entry = Entry(file);
        try
        {
            using var source = entry?.Open() ?? File.OpenRead(OnDisk(file));
            var (checksum, buffer, total) = (new Crc32(), new byte[1 << 16], 0L);
            for (int count; (count = source.Read(buffer)) > 0; )
            {
                cancellation.ThrowIfCancellationRequested();
                total += count;
                if (total > mostBytes || entry?.Length > mostBytes)
                {
                    throw Fault(file, $"is over the limit of {mostBytes >> 20} MB");
                }

                checksum.Append(buffer.AsSpan(0, count));
                destination.Write(buffer, 0, count);
            }

            if (entry is not null && checksum.GetCurrentHashAsUInt32() != entry.Crc32)
            {
                throw Fault(file, "fails its checksum");
            }
        }
        catch (Exception problem) when (problem is InvalidDataException or NotSupportedException)
        {
            throw Fault(file, "cannot be unpacked", problem);
        }
    }
}
