using System.Numerics;

namespace GeoSarReg.Imaging;

/// <summary>
/// A view in which each pixel is the mean of a block of the source's. Blocks at the right and bottom may be partial.
/// </summary>
/// <remarks>
/// No-data is left out of the mean. A block is NaN when less than half of its pixels inside the image have data.
/// </remarks>
public sealed class ReducedImage(IImage source, int factorX, int factorY) : IImage
{
    private const int LongestFetch = 1024;

    public int Width { get; } = (source.Width + factorX - 1) / factorX;

    public int Height { get; } = (source.Height + factorY - 1) / factorY;

    public int PlaneCount => source.PlaneCount;

    private int PieceSide => Math.Max(1, LongestFetch / Math.Max(factorX, factorY));

    public Plane[] Read(Window window) =>
        Clipped.Read(this, window, inside => Clipped.Assemble(inside, PlaneCount, PieceSide, ReadPiece));

    private static void Accumulate(ReadOnlySpan<float> row, Span<float> sums, Span<float> counts)
    {
        int i = 0;
        for (; Vector.IsHardwareAccelerated && i + Vector<float>.Count <= row.Length; i += Vector<float>.Count)
        {
            var values = new Vector<float>(row[i..]);
            var valid = Vector.AsVectorSingle(Vector.Equals(values, values));
            (new Vector<float>(sums[i..]) + (values & valid)).CopyTo(sums[i..]);
            (new Vector<float>(counts[i..]) + (Vector<float>.One & valid)).CopyTo(counts[i..]);
        }

        for (; i < row.Length; i++)
        {
            if (!float.IsNaN(row[i]))
            {
                sums[i] += row[i];
                counts[i]++;
            }
        }
    }

    private Plane[] ReadPiece(Window piece)
    {
        TooLargeException.CheckStreamed(source.Bounds);
        var blocks = new Window(piece.X * factorX, piece.Y * factorY, piece.Width * factorX, piece.Height * factorY);
        using var input = new PlaneSet(source.Read(blocks.Intersect(source.Bounds)));
        return [.. input.Planes.Select(plane => Reduce(plane, piece))];
    }

    private Plane Reduce(Plane input, Window piece)
    {
        var output = Plane.Rent(piece.Width, piece.Height);
        float[] sums = new float[input.Width];
        float[] counts = new float[input.Width];
        for (int y = 0; y < piece.Height; y++)
        {
            Array.Clear(sums);
            Array.Clear(counts);
            int rows = Math.Min(factorY, input.Height - y * factorY);
            for (int row = 0; row < rows; row++)
            {
                Accumulate(input.Row(y * factorY + row), sums, counts);
            }

            var means = output.Row(y);
            for (int x = 0; x < means.Length; x++)
            {
                float sum = 0;
                float count = 0;
                int from = x * factorX;
                int to = Math.Min(from + factorX, input.Width);
                for (int column = from; column < to; column++)
                {
                    sum += sums[column];
                    count += counts[column];
                }

                means[x] = 2 * count >= (to - from) * rows ? sum / count : float.NaN;
            }
        }

        return output;
    }
}
