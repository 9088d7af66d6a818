using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using PureHDF;
using PureHDF.Selections;
using PureHDF.VOL.Native;

namespace GeoSarReg.Sensors;

/// <summary>
/// An HDF5 file, read within limits. Whatever the library makes of a damaged one is worded as the product's fault.
/// </summary>
internal sealed class Hdf5File : IDisposable
{
    /// <summary>Of a dataset that is read whole. The longest, a line's times, has a tenth of this.</summary>
    private const ulong MostValues = 4_000_000;

    private const int CacheSlots = 1021,
        CacheBytes = 48 << 20;

    /// <summary>A cut-off file that is named for none of these is reported as HDF5 alone.</summary>
    private static readonly string[] Vendors = ["NISAR", "ICEYE"];

    private readonly ProductFile file;
    private readonly BoundedStream stream;
    private readonly NativeFile root;
    private readonly Lock gate = new();

    /// <exception cref="InputException">The file is cut off or damaged.</exception>
    public Hdf5File(ProductFile file)
    {
        this.file = file;
        if (IsCutOff(file))
        {
            throw file.Fault("is a cut-off HDF5 file");
        }

        stream = file.Keep(new BoundedStream(file.OnDisk()));
        root = Guarded("its header", () => H5File.Open(stream, leaveOpen: true));
    }

    private static ReadOnlySpan<byte> Signature => [0x89, (byte)'H', (byte)'D', (byte)'F', 13, 10, 26, 10];

    /// <summary>
    /// Whether a file is HDF5 and holds one of these paths. One that cannot be opened, or lies in a folder or a zip,
    /// goes by the vendor's name in its own.
    /// </summary>
    public static bool Holds(ProductFile file, string vendor, params string[] paths)
    {
        if (!file.HasEnding(".h5", ".hdf5") || !file.Head.StartsWith(Signature))
        {
            return false;
        }

        bool isNamedSo = file.Name.Contains(vendor, StringComparison.OrdinalIgnoreCase);
        try
        {
            using var opened = file.IsNamed ? new Hdf5File(file) : null;
            return opened is null ? isNamedSo : paths.Any(opened.Has);
        }
        catch (InputException)
            when (isNamedSo
                || !IsCutOff(file)
                || Vendors.Any(other => file.Name.Contains(other, StringComparison.OrdinalIgnoreCase))
            )
        {
            return isNamedSo;
        }
    }

    /// <summary>Whether it is shorter than its superblock says, in the usual layout with 8-byte addresses.</summary>
    private static bool IsCutOff(ProductFile file)
    {
        const int Superblock = 52;
        var head = file.Head;
        if (!head.StartsWith(Signature) || head.Length < Superblock)
        {
            return head.StartsWith(Signature);
        }

        var (sizeAt, endAt) = head[Signature.Length] switch
        {
            0 => (13, 40),
            1 => (13, 44),
            _ => (9, 28),
        };
        return head[sizeAt] == sizeof(long)
            && BinaryPrimitives.ReadUInt64LittleEndian(head[endAt..]) > (ulong)file.Length;
    }

    public bool Has(string path) => Guarded(path, () => root.LinkExists(path));

    /// <summary>The sizes of a dataset, the slowest first.</summary>
    public int[] Shape(string path) =>
        Guarded(path, () => Array.ConvertAll(Dataset(path).Space.Dimensions, size => checked((int)size)));

    public bool IsText(string path) =>
        Guarded(path, () => Dataset(path).Type.Class is H5DataTypeClass.String or H5DataTypeClass.VariableLength);

    public string[] Texts(string path) => Guarded(path, () => Array.ConvertAll(Small(path).Read<string[]>(), Trimmed));

    public string Text(string path) => Texts(path) is [var first, ..] ? first : throw Malformed(path);

    /// <summary>An attribute of a dataset, as text.</summary>
    public string Attribute(string path, string name) =>
        Guarded($"the {name} of {path}", () => Trimmed(Dataset(path).Attribute(name).Read<string[]>()[0]));

    /// <summary>All values, of any numeric type.</summary>
    public double[] Numbers(string path) => Guarded(path, () => Values(Small(path), null, default));

    /// <summary>One layer of a dataset of three dimensions.</summary>
    public double[] Layer(string path, int layer) => Guarded(path, () =>
        {
            var dataset = Dataset(path);
            ulong[] block = [1, dataset.Space.Dimensions[1], dataset.Space.Dimensions[2]];
            return checked(block[1] * block[2]) <= MostValues
                ? Values(dataset, new HyperslabSelection(3, [(ulong)layer, 0, 0], block), default)
                : throw TooLarge(path);
        });

    /// <summary>An image from one dataset of complex values, or from one of each part.</summary>
    public Raster Image(params string[] paths)
    {
        if (
            Shape(paths[0]) is not [var height, var width]
            || paths.Any(path => !Shape(path).SequenceEqual([height, width]))
        )
        {
            throw Malformed(paths[0]);
        }

        var parts = Array.ConvertAll(paths, path =>
            (
                Dataset: Guarded(path, () => Dataset(path)),
                Access: new H5DatasetAccess(ChunkCache: new SimpleReadingChunkCache(CacheSlots, CacheBytes))
            )
        );
        return new ComputedImage(width, height, 2, window => Guarded("its pixels", () => Read(window))).AsRaster(file);

        Plane[] Read(Window window)
        {
            var selection = new HyperslabSelection(
                2,
                [(ulong)window.Y, (ulong)window.X],
                [(ulong)window.Height, (ulong)window.Width]
            );
            if (parts is [var (pairs, access)])
            {
                return pairs.Type.Size == Unsafe.SizeOf<Pair<Half>>()
                    ? Split<Half>(pairs, selection, access, window)
                    : Split<float>(pairs, selection, access, window);
            }

            return Array.ConvertAll(parts, part => new Plane(
                window.Width,
                window.Height,
                Array.ConvertAll(Values(part.Dataset, selection, part.Access), value => (float)value)
            ));
        }
    }

    public InputException Malformed(string path) => file.Fault($"has an impossible {path}");

    public void Dispose()
    {
        root.Dispose();
        stream.Dispose();
    }

    private static string Trimmed(string text) => text.TrimEnd('\0').Trim();

    private static Plane[] Split<T>(NativeDataset dataset, Selection selection, H5DatasetAccess access, Window window)
        where T : unmanaged, System.Numerics.INumberBase<T>
    {
        if (
            dataset.Type.Class != H5DataTypeClass.Compound
            || dataset.Type.Compound.Members.Any(member => member.Type.Class != H5DataTypeClass.FloatingPoint)
        )
        {
            throw new InvalidDataException("The values are not pairs of floats.");
        }

        var pairs = dataset.Read<Pair<T>[]>(access, selection, memoryDims: [selection.TotalElementCount]);
        Plane[] planes = [Plane.Rent(window.Width, window.Height), Plane.Rent(window.Width, window.Height)];
        Span<float> real = planes[0].Values,
            imaginary = planes[1].Values;
        for (int i = 0; i < real.Length; i++)
        {
            (real[i], imaginary[i]) = (
                float.CreateTruncating(pairs[i].Real),
                float.CreateTruncating(pairs[i].Imaginary)
            );
        }

        return planes;
    }

    private static double[] Values(NativeDataset dataset, Selection? selection, H5DatasetAccess access)
    {
        var type = dataset.Type;
        bool isSigned = type.Class == H5DataTypeClass.FixedPoint && type.FixedPoint.IsSigned;
        return (type.Class, type.Size) switch
        {
            (H5DataTypeClass.FloatingPoint, 8) => As<double>(),
            (H5DataTypeClass.FloatingPoint, 4) => As<float>(),
            (H5DataTypeClass.FixedPoint, 8) => As<long>(),
            (H5DataTypeClass.FixedPoint, 4) => isSigned ? As<int>() : As<uint>(),
            (H5DataTypeClass.FixedPoint, 2) => isSigned ? As<short>() : As<ushort>(),
            (H5DataTypeClass.FixedPoint, 1) => isSigned ? As<sbyte>() : As<byte>(),
            _ => throw new InvalidDataException("The values are not numbers."),
        };

        double[] As<T>()
            where T : unmanaged, System.Numerics.INumberBase<T> =>
            Array.ConvertAll(
                dataset.Read<T[]>(
                    access,
                    selection,
                    memoryDims: selection is null ? null : [selection.TotalElementCount]
                ),
                double.CreateTruncating
            );
    }

    /// <summary>A virtual dataset is refused, since it can point to any file.</summary>
    private NativeDataset Dataset(string path)
    {
        var dataset = root.LinkExists(path) ? (NativeDataset)root.Dataset(path) : throw file.Fault($"has no {path}");
        return dataset.Layout.Class == H5DataLayoutClass.VirtualStorage
            ? throw file.Unsupported($"a file whose {path} lies in other files", "copy it into one with h5repack")
            : dataset;
    }

    private NativeDataset Small(string path)
    {
        var dataset = Dataset(path);
        ulong count = dataset.Space.Dimensions.Aggregate(1UL, (product, size) => checked(product * size));
        return checked(count * (ulong)dataset.Type.Size) <= MostValues * sizeof(double)
            ? dataset
            : throw TooLarge(path);
    }

    private InputException TooLarge(string path) => file.Fault($"has a {path} over the limit of {MostValues} values");

    /// <summary>The library reads through one stream, and throws exceptions of any type at damage.</summary>
    private T Guarded<T>(string what, Func<T> read)
    {
        lock (gate)
        {
            try
            {
                stream.Renew();
                return read();
            }
            catch (Exception problem) when (problem is not (InputException or OperationCanceledException))
            {
                throw file.Fault($"is a damaged HDF5 file, in which {what} cannot be read", problem);
            }
        }
    }

    private readonly record struct Pair<T>(T Real, T Imaginary)
        where T : unmanaged;

    /// <summary>Ends a read that goes round a loop in the file's trees, or too deep into them.</summary>
    private sealed class BoundedStream(string path) : FileStream(path, FileMode.Open, FileAccess.Read, FileShare.Read)
    {
        /// <summary>The index of a million chunks takes a tenth of this many reads.</summary>
        private const int MostReads = 50_000_000;

        private int reads;

        public void Renew() => reads = 0;

        /// <remarks>In a derived stream, the reading of a span comes here too.</remarks>
        public override int Read(byte[] buffer, int offset, int count)
        {
            RuntimeHelpers.EnsureSufficientExecutionStack();
            int found = ++reads <= MostReads ? base.Read(buffer, offset, count) : 0;
            return found > 0 || count == 0 ? found : throw new EndOfStreamException();
        }
    }
}
