using System.Buffers.Binary;

namespace GeoSarReg.Sensors;

/// <summary>Raw lines of big-endian numbers, each after a header of its own.</summary>
internal static class BigEndianImage
{
    /// <param name="type">Byte, UInt16, Float32, CInt16 or CFloat32.</param>
    /// <param name="data">Where the lines start in the file, and how many bytes they are said to take.</param>
    /// <exception cref="InputException">The lines are of another size, or the file is too short.</exception>
    public static Raster Open(
        ProductFile file,
        int width,
        int height,
        PixelType type,
        int lineHeaderBytes,
        (long Offset, long Length) data
    )
    {
        int parts = type is PixelType.CInt16 or PixelType.CFloat32 ? 2 : 1;
        int size = type switch
        {
            PixelType.Byte => 1,
            PixelType.UInt16 or PixelType.CInt16 => 2,
            _ => 4,
        };
        long lineBytes = lineHeaderBytes + (long)width * parts * size;
        if (data.Length != height * lineBytes || data.Offset < 0 || data.Offset > file.Length - data.Length)
        {
            throw file.Fault(
                $"is cut off or another image: it does not hold the {width} × {height} px that its parameters describe"
            );
        }

        var handle = file.Keep(File.OpenHandle(file.OnDisk(file.Length)));
        return new(new ComputedImage(width, height, parts, Read), new() { Type = type }, file.ToString());

        Plane[] Read(Window window)
        {
            var planes = Clipped.Blank(window, parts);
            byte[] line = new byte[window.Width * parts * size];
            for (int y = 0; y < window.Height; y++)
            {
                long start = data.Offset + (window.Y + y) * lineBytes + lineHeaderBytes;
                RandomAccess.Read(handle, line, start + (long)window.X * parts * size);
                for (int i = 0; i < window.Width * parts; i++)
                {
                    planes[i % parts][i / parts, y] = Decode(line.AsSpan(i * size), type);
                }
            }

            return planes;
        }
    }

    private static float Decode(ReadOnlySpan<byte> bytes, PixelType type) =>
        type switch
        {
            PixelType.Byte => bytes[0],
            PixelType.UInt16 => BinaryPrimitives.ReadUInt16BigEndian(bytes),
            PixelType.CInt16 => BinaryPrimitives.ReadInt16BigEndian(bytes),
            _ => BinaryPrimitives.ReadSingleBigEndian(bytes) is var value && float.IsFinite(value) ? value : float.NaN,
        };
}
