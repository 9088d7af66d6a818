using System.Text;
using GeoSarReg.Gdal;
using GeoSarReg.Imaging;

namespace GeoSarReg.Sdk;

/// <summary>
/// One file of a product, on disk or in a zip. It need not exist. Whatever is opened through it is closed with the
/// product.
/// </summary>
public sealed class ProductFile
{
    private const int HeadBytes = 4096,
        LongestName = 1000;

    /// <summary>
    /// What a zip may unpack an image of unknown size to. The largest products have a few tens of gigabytes.
    /// </summary>
    private const long MostImageBytes = 256L << 30;

    private readonly string shown;
    private byte[]? head;
    private RasterLayout? layout;

    internal ProductFile(ProductStore store, string key, string shown, bool isNamed)
    {
        (Store, Key, this.shown, IsNamed) = (store, key, shown, isNamed);
    }

    /// <summary>Without its folder.</summary>
    public string Name => Key[(Key.LastIndexOf('/') + 1)..];

    /// <summary>Whether the user named this very file, and not a folder or a zip that holds it.</summary>
    public bool IsNamed { get; }

    public bool Exists => Store.LengthOf(Key) is not null;

    /// <summary>In bytes; zero if it is missing.</summary>
    public long Length => Store.LengthOf(Key) ?? 0;

    /// <summary>The first 4 KB.</summary>
    public ReadOnlySpan<byte> Head => head ??= Store.HeadOf(Key, HeadBytes);

    public bool IsTiff => Head is [(byte)'I', (byte)'I', 42 or 43, 0, ..] or [(byte)'M', (byte)'M', 0, 42 or 43, ..];

    internal ProductStore Store { get; }

    internal string Key { get; }

    /// <summary>Whether the name ends in one of these, in any letter case.</summary>
    public bool HasEnding(params string[] endings) =>
        endings.Any(ending => Name.EndsWith(ending, StringComparison.OrdinalIgnoreCase));

    /// <summary>Whether the head holds this ASCII text, in any of the encodings that editors save.</summary>
    public bool HeadHas(string text) =>
        Encoding
            .Latin1.GetString(Head)
            .Replace("\0", "", StringComparison.Ordinal)
            .Contains(text, StringComparison.Ordinal);

    /// <summary>A file in this one's folder or below it.</summary>
    /// <param name="relative">
    /// Only a plain name with forward slashes is followed: no URL, drive, root or parent.
    /// </param>
    /// <exception cref="InputException">It is no such name.</exception>
    public ProductFile Beside(string relative) => Within(FolderOf(Key), relative);

    /// <summary>A file in the folder above this one's, or below that.</summary>
    /// <inheritdoc cref="Beside"/>
    public ProductFile Above(string relative) => Within(FolderOf(FolderOf(Key).TrimEnd('/')), relative);

    /// <summary>The file beside this one whose name has another ending.</summary>
    public ProductFile WithEnding(string old, string ending)
    {
        string stem = Name[..^old.Length];
        return Used(FolderOf(Key) + stem + ending, stem + ending);
    }

    /// <exception cref="InputException">The file is missing, damaged or over the limit.</exception>
    public byte[] ReadBytes(int mostBytes)
    {
        using var bytes = new MemoryStream();
        Store.Copy(this, mostBytes, bytes);
        return bytes.ToArray();
    }

    /// <summary>A path from which the file can be read at random. A zip's is unpacked first.</summary>
    /// <inheritdoc cref="ReadBytes" path="/exception"/>
    public string OnDisk(long mostBytes = MostImageBytes) =>
        Exists ? Store.OnDisk(this, mostBytes) : throw Fault("is missing");

    /// <summary>
    /// Opens the file with GDAL, which goes by its content. Check the head first, since some formats, such as VRT, can
    /// point anywhere.
    /// </summary>
    /// <param name="prefix">Names a part of the file, as NITF_IM:1: does.</param>
    /// <exception cref="InputException">It cannot be opened or, later, its pixels cannot be read.</exception>
    public Raster OpenRaster(long mostBytes = MostImageBytes, string prefix = "")
    {
        var raster = Keep(Guarded(() => Raster.Open(prefix + OnDisk(mostBytes))));
        foreach (string sidecar in raster.Files)
        {
            Store.Use(sidecar);
        }

        return new(new GuardedImage(raster.Pixels, this), raster.Layout, shown);
    }

    /// <summary>Opens the file only if it is a TIFF.</summary>
    /// <inheritdoc cref="OpenRaster" path="/exception"/>
    public Raster OpenTiff(long mostBytes = MostImageBytes) =>
        IsTiff || !Exists ? OpenRaster(mostBytes) : throw Fault("is not a TIFF");

    /// <summary>
    /// What GDAL says of a TIFF on disk, for a reader that recognises its product by that. Null for any other file, and
    /// for one that cannot be opened.
    /// </summary>
    public RasterLayout? PeekLayout()
    {
        try
        {
            return layout ??= IsNamed && IsTiff ? Keep(Raster.Open(Key)).Layout : null;
        }
        catch (GdalException)
        {
            return null;
        }
    }

    /// <summary>Has something closed together with the product.</summary>
    public T Keep<T>(T opened)
        where T : IDisposable => Store.Keep(opened);

    /// <summary>The text of <see cref="ProductChannel.Lack"/> if this file is missing, and else null.</summary>
    /// <param name="role">Such as "VV image".</param>
    public string? Lack(string role) => Exists ? null : $"{Label}'{Store.Name}' lacks the {role.Trim()} file '{shown}'";

    /// <summary>The error for a file that is cut off, incomplete or wrong.</summary>
    /// <param name="cause">Such as "has no orbit".</param>
    public InputException Fault(string cause, Exception? inner = null) =>
        Error($"{cause}; download the product again", inner);

    /// <summary>The error for a sound product of a kind that is not read.</summary>
    /// <param name="kind">Such as "a ScanSAR SSC product".</param>
    /// <param name="advice">What to give in its place.</param>
    public InputException Unsupported(string kind, string advice) =>
        Error($"is {kind}, which is not read; {advice}", null);

    public override string ToString() => shown;

    private string Label => Store.Format is null ? "" : $"{Store.Format}: ";

    private static string FolderOf(string key) => key[..(key.LastIndexOf('/') + 1)];

    private InputException Error(string text, Exception? inner)
    {
        string where = IsNamed ? $"'{shown}'" : $"'{shown}' in '{Store.Name}'";
        return new($"{Label}{where} {text}".ReplaceLineEndings(" "), inner);
    }

    private ProductFile Within(string folder, string relative)
    {
        string[] parts = [.. relative.Split('/').Where(part => part != ".")];
        if (relative.Length >= LongestName || parts.Length == 0 || !parts.All(IsPlainName))
        {
            throw Fault(
                $"names '{relative[..Math.Min(relative.Length, 100)]}', which is not a file inside the product"
            );
        }

        string inside = string.Join('/', parts);
        return Used(folder + inside, inside);

        static bool IsPlainName(string part) =>
            part.Trim('.', ' ') != ""
            && part.Length < 250
            && !part.Any(letter => letter is '\\' or ':' || char.IsControl(letter));
    }

    private ProductFile Used(string key, string name)
    {
        Store.Use(key);
        return new(Store, key, name, isNamed: false);
    }

    private T Guarded<T>(Func<T> read)
    {
        try
        {
            return read();
        }
        catch (GdalException problem)
        {
            throw Fault("is cut off or damaged, so its pixels cannot be read", problem);
        }
    }

    /// <summary>Words GDAL's failure to read as the product's fault.</summary>
    private sealed class GuardedImage(IImage source, ProductFile file) : IImage
    {
        public int Width => source.Width;

        public int Height => source.Height;

        public int PlaneCount => source.PlaneCount;

        public Plane[] Read(Window window) => file.Guarded(() => source.Read(window));
    }
}
