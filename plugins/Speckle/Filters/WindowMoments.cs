using System.Buffers;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace GeoSarReg.Speckle;

/// <summary>
/// The sum, sum of squares and count of the data in every square window of a tile, a row at a time, at a cost that is
/// the same for any radius.
/// </summary>
/// <remarks>
/// Each axis is cut into blocks as long as the window, so that a window is the end of one block and the start of the
/// next (van Herk's scheme). Nothing is ever subtracted, as it is from a running sum, so a bright target leaves no
/// rounding error behind it. The blocks are fixed to the image, so the order of additions does not depend on the tile.
/// </remarks>
internal sealed class WindowMoments : IDisposable
{
    private readonly Plane input;
    private readonly Window tile;
    private readonly int side;
    private readonly int length;
    private readonly int parts;
    private readonly double[] ends;
    private readonly double[] starts;
    private readonly double[] columns;
    private readonly double[] sums;
    private readonly float[] row;
    private int y;

    /// <param name="input">The tile and a halo of the window's radius.</param>
    public WindowMoments(Plane input, Window tile)
    {
        this.input = input;
        this.tile = tile;
        side = input.Width - tile.Width + 1;

        // Each buffer has a part for values and one for squares, and where the tile has gaps a third for counts.
        length = input.Width + (-input.Width & (Vector<float>.Count - 1));
        parts = HasGaps(input.Values) ? 3 : 2;
        starts = new double[parts * length];
        columns = new double[parts * length];
        sums = new double[3 * length];
        row = new float[length];
        ends = ArrayPool<double>.Shared.Rent((side + 1) * parts * length);
        End(side).Clear();
        sums.AsSpan(2 * length).Fill(side * side);
    }

    /// <summary>Of the current row. Like the next two, it is padded to whole vectors of floats.</summary>
    public ReadOnlySpan<Vector<double>> Sums => Vectors(sums.AsSpan(0, length));

    public ReadOnlySpan<Vector<double>> Squares => Vectors(sums.AsSpan(length, length));

    public ReadOnlySpan<Vector<double>> Counts => Vectors(sums.AsSpan(2 * length, length));

    /// <summary>Moves to the first row, and then to each next one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void NextRow()
    {
        int phase = (tile.Y + y) % side;
        int nextBlock = y + side - phase;
        if (y == 0 || phase == 0)
        {
            for (int k = side - 1; k >= phase; k--)
            {
                AddRow(y + k - phase, End(k + 1), End(k));
            }

            Array.Clear(starts);
        }

        for (int j = y == 0 ? nextBlock : Math.Max(nextBlock, y + side - 1); j < y + side; j++)
        {
            AddRow(j, starts, starts);
        }

        Span<Vector<double>> upper = Vectors(End(phase));
        Span<Vector<double>> lower = Vectors(starts);
        Span<Vector<double>> whole = Vectors(columns);
        for (int i = 0; i < whole.Length; i++)
        {
            whole[i] = upper[i] + lower[i];
        }

        SumAcross(0, length);
        if (parts == 3)
        {
            SumAcross(2 * length, 2 * length);
        }

        y++;
    }

    public void Dispose() => ArrayPool<double>.Shared.Return(ends);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Span<Vector<double>> Vectors(Span<double> values) =>
        MemoryMarshal.Cast<double, Vector<double>>(values);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static bool HasGaps(ReadOnlySpan<float> values)
    {
        var known = Vector<int>.AllBitsSet;
        foreach (var vector in MemoryMarshal.Cast<float, Vector<float>>(values))
        {
            known &= Vector.Equals(vector, vector);
        }

        return known != Vector<int>.AllBitsSet || values[^(values.Length % Vector<float>.Count)..].Contains(float.NaN);
    }

    /// <summary>
    /// sums[x] = columns[x] + … + columns[x + side − 1], for the two parts that start at these indices; they may be the
    /// same.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SumAcross(int one, int other)
    {
        int n = side;
        int width = tile.Width;
        ReadOnlySpan<double> a = columns.AsSpan(one, length);
        ReadOnlySpan<double> b = columns.AsSpan(other, length);
        Span<double> toA = sums.AsSpan(one, length);
        Span<double> toB = sums.AsSpan(other, length);
        for (int block = -(tile.X % n); block < width; block += n)
        {
            double sumA = 0;
            double sumB = 0;
            for (int x = block + n - 1, first = Math.Max(block, 0); x >= first; x--)
            {
                sumA += a[x];
                sumB += b[x];
                toA[x] = sumA;
                toB[x] = sumB;
            }

            sumA = 0;
            sumB = 0;
            for (int x = block + 1, stop = Math.Min(block + n, width); x < stop; x++)
            {
                sumA += a[x + n - 1];
                sumB += b[x + n - 1];
                if (x >= 0)
                {
                    // The parts may be one, so both are read before either is written.
                    double wholeA = toA[x] + sumA;
                    double wholeB = toB[x] + sumB;
                    toA[x] = wholeA;
                    toB[x] = wholeB;
                }
            }
        }
    }

    /// <summary>The column sums from row <paramref name="k"/> of the block to its end.</summary>
    private Span<double> End(int k) => ends.AsSpan(k * parts * length, parts * length);

    /// <summary>to = from + the moments of an input row.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddRow(int j, Span<double> from, Span<double> to)
    {
        input.Row(j).CopyTo(row);
        var pixels = MemoryMarshal.Cast<float, Vector<float>>(row.AsSpan());
        Span<Vector<double>> before = Vectors(from);
        Span<Vector<double>> after = Vectors(to);
        int part = 2 * pixels.Length;
        for (int i = 0; i < part; i++)
        {
            var value = (i & 1) == 0 ? Vector.WidenLower(pixels[i >> 1]) : Vector.WidenUpper(pixels[i >> 1]);
            if (parts == 3)
            {
                var known = Vector.AsVectorDouble(Vector.Equals(value, value));
                value &= known;
                after[2 * part + i] = before[2 * part + i] + (Vector<double>.One & known);
            }

            after[i] = before[i] + value;
            after[part + i] = before[part + i] + value * value;
        }
    }
}
