using System.IO.Compression;
using System.IO.Hashing;
using System.Text;

namespace GeoSarReg.Sdk;

/// <summary>
/// What the user named as a product: a file with its surroundings, a folder or a zip. It owns whatever is opened from
/// it.
/// </summary>
/// <remarks>A key is a file's full path on disk, or its name in the zip, with forward slashes.</remarks>
internal sealed class ProductStore : IDisposable
{
    /// <summary>
    /// Vendors deliver a product in up to two folders of their own, as unpacking does. A tree with more files is no
    /// delivery.
    /// </summary>
    private const int DeepestFolder = 3,
        MostFiles = 5000;

    private readonly ZipArchive? zip;
    private readonly IToolContext? context;
    private readonly Dictionary<string, ZipArchiveEntry> entries = [];
    private readonly HashSet<string> used = [];
    private readonly List<IDisposable> opened = [];

    private ProductStore(string name, ZipArchive? zip, IToolContext? context)
    {
        (Name, this.zip, this.context) = (name, zip, context);
        foreach (var entry in zip?.Entries.Where(entry => entry.Name != "") ?? [])
        {
            entries.TryAdd(entry.FullName.Replace('\\', '/'), entry);
        }
    }

    /// <summary>As the user named it.</summary>
    public string Name { get; }

    /// <summary>What messages call the format, once a reader has recognised it.</summary>
    public string? Format { get; set; }

    /// <summary>The files on disk that the reader has named, and that exist.</summary>
    public IReadOnlyList<string> Files =>
        zip is null ? [.. used.Where(File.Exists).Select(Path.GetFullPath)] : [Path.GetFullPath(Name)];

    /// <summary>Null for a path that is not on disk.</summary>
    /// <param name="context">Is needed only to unpack.</param>
    public static ProductStore? TryOpen(string path, IToolContext? context)
    {
        if (!File.Exists(path) || !path.EndsWith(".zip", StringComparison.OrdinalIgnoreCase))
        {
            return Path.Exists(path) ? new(path, null, context) : null;
        }

        ZipArchive? zip = null;
        try
        {
            zip = ZipFile.OpenRead(path);
            return new(path, zip, context);
        }
        catch (InvalidDataException problem)
        {
            zip?.Dispose();
            throw new InputException($"'{path}' is cut off, or is not a whole zip file; download it again", problem);
        }
    }

    /// <summary>The files that may be a product's main one, in groups of rising depth.</summary>
    public IEnumerable<IEnumerable<ProductFile>> Candidates()
    {
        if (zip is null && File.Exists(Name))
        {
            return
            [
                [new(this, KeyOf(Name), Name, isNamed: true)],
            ];
        }

        var search = new EnumerationOptions { RecurseSubdirectories = true, MaxRecursionDepth = DeepestFolder };
        var files = zip is null
            ? Directory
                .EnumerateFiles(Name, "*", search)
                .Take(MostFiles)
                .Select(path => (Key: KeyOf(path), Shown: Path.GetRelativePath(Name, path)))
            : entries
                .Keys.Where(key => !key.StartsWith("__MACOSX/", StringComparison.Ordinal))
                .Select(key => (Key: key, Shown: key));
        return files
            .OrderBy(file => file.Key, StringComparer.Ordinal)
            .GroupBy(
                file => file.Key.AsSpan().Count('/'),
                file => new ProductFile(this, file.Key, file.Shown, isNamed: false)
            )
            .OrderBy(level => level.Key);
    }

    /// <summary>Notes that a file belongs to the product.</summary>
    public void Use(string key) => used.Add(key);

    /// <summary>Null for a file that is missing.</summary>
    public long? LengthOf(string key)
    {
        if (zip is not null)
        {
            return entries.GetValueOrDefault(key)?.Length;
        }

        var file = new FileInfo(key);
        return
            (file.LinkTarget is null ? file : file.ResolveLinkTarget(returnFinalTarget: true))
                is FileInfo { Exists: true } target
            ? target.Length
            : null;
    }

    /// <summary>The first bytes, or fewer where the file ends or cannot be read.</summary>
    public byte[] HeadOf(string key, int count)
    {
        // A pipe has no length, and would lose what was read from it.
        if (LengthOf(key) is null or 0)
        {
            return [];
        }

        try
        {
            using var stream = Open(key);
            byte[] head = new byte[count];
            return head[..stream.ReadAtLeast(head, count, throwOnEndOfStream: false)];
        }
        catch (Exception problem)
            when (problem is InvalidDataException or NotSupportedException or UnauthorizedAccessException)
        {
            return [];
        }
    }

    /// <summary>
    /// A path from which the file can be read at random. A zip's is unpacked, once in a run, since deflated data can
    /// only be read from its start.
    /// </summary>
    public string OnDisk(ProductFile file, long mostBytes)
    {
        if (zip is null)
        {
            return file.Key;
        }

        ulong hash = XxHash64.HashToUInt64(Encoding.UTF8.GetBytes($"{Path.GetFullPath(Name)}\n{file.Key}"));
        string path = Path.Combine(context!.ScratchFolder, $"{hash:x16}{Path.GetExtension(file.Name)}");
        if (!File.Exists(path))
        {
            string partial = $"{path}.{Guid.NewGuid():N}";
            using (var copy = File.Create(partial))
            {
                Copy(file, mostBytes, copy);
            }

            File.Move(partial, path, overwrite: true);
        }

        return path;
    }

    public void Copy(ProductFile file, long mostBytes, Stream destination)
    {
        long length = LengthOf(file.Key) ?? throw file.Fault("is missing");
        try
        {
            using var source = length == 0 ? Stream.Null : Open(file.Key);
            var (checksum, buffer, total) = (new Crc32(), new byte[1 << 16], 0L);
            for (int count; (count = source.Read(buffer)) > 0; )
            {
                context?.Scheduler.Cancellation.ThrowIfCancellationRequested();
                total += count;
                if (Math.Max(total, length) > mostBytes)
                {
                    throw file.Fault($"is over the limit of {mostBytes >> 20} MB");
                }

                checksum.Append(buffer.AsSpan(0, count));
                destination.Write(buffer, 0, count);
            }

            if (zip is not null && checksum.GetCurrentHashAsUInt32() != entries[file.Key].Crc32)
            {
                throw file.Fault("fails its checksum");
            }
        }
        catch (Exception problem) when (problem is InvalidDataException or NotSupportedException)
        {
            throw file.Fault("cannot be unpacked", problem);
        }
    }

    public T Keep<T>(T value)
        where T : IDisposable
    {
        opened.Add(value);
        return value;
    }

    public void Dispose()
    {
        opened.ForEach(each => each.Dispose());
        opened.Clear();
        zip?.Dispose();
    }

    private static string KeyOf(string path) => Path.GetFullPath(path).Replace(Path.DirectorySeparatorChar, '/');

    private Stream Open(string key) => zip is null ? File.OpenRead(key) : entries[key].Open();
}
