using System.Globalization;
using System.Text;

namespace GeoSarReg.Sensors;

/// <summary>
/// The segments of a NITF 2.1 file. Its header lists only their lengths, and they follow it in that order.
/// </summary>
internal sealed class Nitf
{
    /// <summary>Where the header has the file's length, its own, and the first count of segments.</summary>
    private const int FileLengthAt = 342,
        HeaderLengthAt = 354,
        CountsAt = 360;

    private const int TitleAt = 39,
        MostHeaderBytes = 1 << 16,
        MostMetadataBytes = 32 << 20;

    /// <summary>
    /// The digits of a subheader's length and of its data's: for images, graphics, a reserved kind, texts and data
    /// extensions.
    /// </summary>
    private static readonly (int Subheader, int Data)[] Digits = [(6, 10), (4, 6), (0, 0), (4, 5), (4, 9)];

    private readonly ProductFile file;
    private readonly List<(long Offset, long Length)>[] segments;

    private Nitf(ProductFile file, List<(long, long)>[] segments) => (this.file, this.segments) = (file, segments);

    public static bool Is(ProductFile file) =>
        file.Head.StartsWith("NITF02.10"u8) || file.Head.StartsWith("NSIF01.00"u8);

    public static bool IsTitled(ProductFile file, ReadOnlySpan<byte> start) =>
        file.Head.Length > TitleAt && file.Head[TitleAt..].StartsWith(start);

    /// <exception cref="InputException">The file is cut off, or its header is damaged.</exception>
    public static Nitf Open(ProductFile file)
    {
        string header = Encoding.Latin1.GetString(Bytes(file, 0, MostHeaderBytes));
        int at = FileLengthAt;
        if (Next(HeaderLengthAt - FileLengthAt) > file.Length)
        {
            throw file.Fault("is cut off");
        }

        long offset = Next(CountsAt - HeaderLengthAt);
        return new(file, [.. Digits.Select(ReadKind)]);

        List<(long, long)> ReadKind((int Subheader, int Data) digits)
        {
            List<(long, long)> found = [];
            for (long count = Next(3); count > 0; count--)
            {
                offset += Next(digits.Subheader);
                long length = Next(digits.Data);
                found.Add((offset, length));
                offset += length;
            }

            return found;
        }

        long Next(int digits)
        {
            at += digits;
            return
                at <= header.Length
                && long.TryParse(
                    header.AsSpan(at - digits, digits),
                    NumberStyles.None,
                    CultureInfo.InvariantCulture,
                    out long number
                )
                ? number
                : throw file.Fault("is cut off, or has a damaged NITF header");
        }
    }

    /// <summary>
    /// The first data extension that is XML, or as much of it as is asked for; empty if there is none.
    /// </summary>
    public byte[] Xml(int mostBytes = MostMetadataBytes + 1)
    {
        const int Peek = 16;
        var (offset, length) = segments[^1]
            .Find(segment =>
                Encoding
                    .UTF8.GetString(Bytes(file, segment.Offset, Peek))
                    .TrimStart('\uFEFF')
                    .TrimStart()
                    .StartsWith('<')
            );
        return Bytes(file, offset, (int)Math.Min(length, mostBytes));
    }

    /// <summary>The image. One of over 10 GB is stored as several, each below the last.</summary>
    public Raster Image()
    {
        Raster[] parts = [.. segments[0].Select((_, index) => file.OpenRaster(prefix: $"NITF_IM:{index}:"))];
        if (
            parts.Length == 0
            || parts.Any(part => (part.Width, part.Pixels.PlaneCount) != (parts[0].Width, parts[0].Pixels.PlaneCount))
        )
        {
            throw file.Fault("has no image, or several that do not fit together");
        }

        var whole = new ComputedImage(parts[0].Width, parts.Sum(part => part.Height), parts[0].Pixels.PlaneCount, Read);
        return parts is [var only] ? only : new(whole, parts[0].Layout, parts[0].Name);

        Plane[] Read(Window window)
        {
            var joined = new MemoryImage(Clipped.Blank(window, parts[0].Pixels.PlaneCount));
            int top = 0;
            foreach (var part in parts)
            {
                var shared = window.Intersect(part.Pixels.Bounds.Offset(0, top));
                if (!shared.IsEmpty)
                {
                    using var planes = new PlaneSet(part.Pixels.Read(shared.Offset(0, -top)));
                    joined.Write(shared.Offset(-window.X, -window.Y), planes.Planes);
                }

                top += part.Height;
            }

            return [.. joined.Planes];
        }
    }

    private static byte[] Bytes(ProductFile file, long offset, int count)
    {
        using var handle = File.OpenHandle(file.OnDisk());
        byte[] bytes = new byte[count];
        return bytes[..RandomAccess.Read(handle, bytes, offset)];
    }
}
