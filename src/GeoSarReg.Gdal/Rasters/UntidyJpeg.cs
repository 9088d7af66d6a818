namespace GeoSarReg.Gdal;

/// <summary>
/// A JPEG whose headers libjpeg warns of, although they do the pixels no harm. It is read from a copy with tidy
/// headers.
/// </summary>
/// <remarks>
/// Letting the warning pass would not do: libjpeg gives only its first, so a file that is also cut off would be read
/// with a grey band.
/// </remarks>
internal sealed class UntidyJpeg : IDisposable
{
    private const byte Marker = 0xFF,
        Baseline = 0xC0,
        Extended = 0xC1,
        StartOfImage = 0xD8,
        StartOfScan = 0xDA,
        Jfif = 0xE0;

    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory("geosarreg-");
    private Raster? copy;

    /// <summary>Null when there is nothing to tidy.</summary>
    /// <param name="files">The JPEG and its sidecars.</param>
    public static Raster? TryOpen(string path, IReadOnlyList<string> files)
    {
        byte[] bytes = File.ReadAllBytes(path);
        if (Tidied(bytes) is not { } tidy || tidy.AsSpan().SequenceEqual(bytes))
        {
            return null;
        }

        var owner = new UntidyJpeg();
        try
        {
            foreach (string sidecar in files.Skip(1))
            {
                File.Copy(sidecar, owner.PlaceOf(sidecar));
            }

            File.WriteAllBytes(owner.PlaceOf(path), tidy);
            owner.copy = Raster.OpenFile(owner.PlaceOf(path), name: path);
            return owner.copy.Owning(owner, files);
        }
        catch
        {
            owner.Dispose();
            throw;
        }
    }

    public void Dispose()
    {
        copy?.Dispose();
        if (Directory.Exists(folder.FullName))
        {
            folder.Delete(recursive: true);
        }
    }

    /// <summary>
    /// Without padding between the segments, with a known JFIF version, and with the one scan range that a sequential
    /// file can have. Null if the headers end before the pixels begin.
    /// </summary>
    private static byte[]? Tidied(byte[] bytes)
    {
        List<byte> tidy = [Marker, StartOfImage];
        bool isSequential = false;
        for (int at = tidy.Count; at + 4 <= bytes.Length; )
        {
            byte kind = bytes[at + 1];
            if (bytes[at] != Marker || kind is 0 or Marker)
            {
                at++;
                continue;
            }

            int end = at + 2 + (bytes[at + 2] << 8) + bytes[at + 3];
            if (end > bytes.Length)
            {
                return null;
            }

            var segment = bytes[at..end].AsSpan();
            isSequential |= kind is Baseline or Extended;
            if (kind == Jfif && segment is [_, _, _, _, (byte)'J', (byte)'F', (byte)'I', (byte)'F', 0, _, ..])
            {
                const int MajorVersion = 9;
                segment[MajorVersion] = 1;
            }

            if (kind == StartOfScan && isSequential && segment.Length > 4)
            {
                ReadOnlySpan<byte> allCoefficients = [0, 63, 0];
                allCoefficients.CopyTo(segment[^3..]);
            }

            tidy.AddRange(segment);
            if (kind == StartOfScan)
            {
                return [.. tidy, .. bytes.AsSpan(end)];
            }

            at = end;
        }

        return null;
    }

    private string PlaceOf(string file) => Path.Combine(folder.FullName, Path.GetFileName(file));
}
