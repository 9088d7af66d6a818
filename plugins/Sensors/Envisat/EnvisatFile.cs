using System.Buffers.Binary;
using System.Text;

namespace GeoSarReg.Sensors;

/// <summary>
/// The Envisat container: two headers of NAME=VALUE lines, a descriptor for each data set, and big-endian records.
/// </summary>
internal sealed class EnvisatFile
{
    private const int MainHeaderBytes = 1247;

    /// <summary>A hundred times what the longest stripline has of headers, and of any one kind of annotation.</summary>
    private const int MostBytes = 32 << 20;

    private readonly ProductFile file;
    private readonly MetadataNode[] descriptors;

    public EnvisatFile(ProductFile file)
    {
        this.file = file;
        int specific = Items(Encoding.Latin1.GetString(Bytes(0, MainHeaderBytes)))["SPH_SIZE"].Count(0, MostBytes);
        string[] parts = Encoding.Latin1.GetString(Bytes(0, MainHeaderBytes + specific)).Split("DS_NAME=");
        Header = Items(parts[0]);
        descriptors = [.. parts.Skip(1).Select(part => Items($"DS_NAME={part}"))];
    }

    /// <summary>The items of both headers.</summary>
    public MetadataNode Header { get; }

    /// <summary>How many records a data set has; zero if there is none.</summary>
    public int CountOf(string name) => Descriptor(name)?["NUM_DSR"].Count(0, int.MaxValue) ?? 0;

    /// <param name="leastBytes">What a record must hold to have the fields that are read.</param>
    public EnvisatRecord[] Records(string name, int leastBytes)
    {
        int count = CountOf(name);
        if (count == 0)
        {
            throw file.Fault($"has no {name}");
        }

        var descriptor = Descriptor(name)!;
        int size = descriptor["DSR_SIZE"].Count(leastBytes, MostBytes);
        if ((long)count * size > MostBytes)
        {
            throw file.Fault($"has a {name} over the limit of {MostBytes >> 20} MB");
        }

        return
        [
            .. Bytes(descriptor["DS_OFFSET"].Number(), count * size)
                .Chunk(size)
                .Select(bytes => new EnvisatRecord(bytes)),
        ];
    }

    /// <summary>A measurement data set, in which each line follows its time, a flag and its number.</summary>
    public Raster Image(string name, int width, int height)
    {
        const int LineHeaderBytes = 17;
        var type = Header["DATA_TYPE"].OneOf("SWORD", "UWORD", "UBYTE") switch
        {
            "SWORD" => PixelType.CInt16,
            "UWORD" => PixelType.UInt16,
            _ => PixelType.Byte,
        };
        var descriptor = Descriptor(name)!;
        var data = ((long)descriptor["DS_OFFSET"].Number(), (long)descriptor["DS_SIZE"].Number());
        return BigEndianImage.Open(file, width, height, type, LineHeaderBytes, data);
    }

    private MetadataNode? Descriptor(string name) =>
        Array.Find(descriptors, descriptor => descriptor["DS_NAME"].Is(name));

    /// <summary>Texts are in quotes, and a number may end in its unit, as in +0000000280&lt;bytes&gt;.</summary>
    private MetadataNode Items(string text) =>
        MetadataNode.Of(
            text.Split('\n')
                .Select(line => line.Split('=', 2))
                .Where(parts => parts.Length == 2)
                .Select(parts => (parts[0], parts[1].Split('<')[0].Trim('"'))),
            file
        );

    private byte[] Bytes(double offset, int count)
    {
        if (!(offset >= 0 && offset + count <= file.Length))
        {
            throw file.Fault("is cut off within its annotation");
        }

        using var handle = File.OpenHandle(file.OnDisk());
        byte[] bytes = new byte[count];
        RandomAccess.Read(handle, bytes, (long)offset);
        return bytes;
    }
}

/// <summary>One record, whose fields are found by their offsets in bytes.</summary>
internal readonly struct EnvisatRecord(byte[] bytes)
{
    private static readonly DateTime Epoch = new(2000, 1, 1);

    public bool Flag(int at) => bytes[at] != 0;

    public int Integer(int at) => BinaryPrimitives.ReadInt32BigEndian(bytes.AsSpan(at));

    public double Real(int at) => BinaryPrimitives.ReadSingleBigEndian(bytes.AsSpan(at));

    public Point3 Integers(int at) => new(Integer(at), Integer(at + 4), Integer(at + 8));

    /// <summary>A time is days from 2000, seconds and microseconds.</summary>
    public double SecondsAfter(DateTime start, int at) =>
        (Integer(at) - (start.Date - Epoch).Days) * 86_400.0
        + Integer(at + 4)
        + Integer(at + 8) * 1e-6
        - start.TimeOfDay.TotalSeconds;
}
