using System.Buffers;
using System.Numerics;
using System.Runtime.CompilerServices;

namespace GeoSarReg.Imaging;

/// <summary>
/// Computes a vector's worth of pixels from their neighbours, and sets one result for each output plane.
/// </summary>
public delegate void StencilKernel(in Neighbours around, Span<Vector<float>> results);

/// <summary>Runs a neighbourhood filter over a tile, a vector of pixels at a time.</summary>
/// <remarks>
/// Every pixel goes through the same vector code, so a result does not depend on where the tile was cut.
/// </remarks>
public static class Stencil
{
    /// <summary>Regions are summed for this many vectors at once, which keeps the processor's adders busy.</summary>
    private const int Block = 8;

    /// <summary>Rows that are prepared at once: few enough to stay in the processor's cache.</summary>
    private const int StripRows = 24;

    /// <summary>The offsets of a square window, row by row.</summary>
    public static Offset[] Square(int radius)
    {
        int side = 2 * radius + 1;
        var offsets = new Offset[side * side];
        for (int i = 0; i < offsets.Length; i++)
        {
            offsets[i] = new(i % side - radius, i / side - radius);
        }

        return offsets;
    }

    /// <summary>Fills the outputs. They are NaN where the input is, whatever the kernel says.</summary>
    /// <param name="input">
    /// Larger than the outputs by a halo on every side, which the kernel must not reach beyond.
    /// </param>
    /// <param name="regions">
    /// Sets of neighbours whose sums the kernel is given. That is several times as fast as reading them one by one.
    /// </param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Apply(Plane input, ReadOnlySpan<Plane> outputs, StencilKernel kernel, params Offset[][] regions)
    {
        int lanes = Vector<float>.Count;
        int width = outputs[0].Width;
        int halo = (input.Width - width) / 2;
        int strip = Math.Max(StripRows, 4 * halo);
        int padded = (strip + 2 * halo) * input.Width + (Block + 1) * lanes;
        int[][] steps = Steps(regions, halo, input.Width);

        // Spare lanes at the end of a row read into the next one, and after the last row into this padding.
        using var values = Plane.Rent(padded, 1);
        using var valid = Plane.Rent(padded, 1);
        using var rows = Plane.Rent(width + lanes, outputs.Length);
        int[] gapsBefore = ArrayPool<int>.Shared.Rent(padded / lanes + 1);
        Vector<float>[] results = new Vector<float>[outputs.Length];
        Vector<float>[] whole = new Vector<float>[steps.Length];
        Vector<float>[] sums = new Vector<float>[Block * steps.Length];
        Vector<float>[] counts = new Vector<float>[sums.Length];
        for (int i = 0; i < steps.Length; i++)
        {
            whole[i] = new(steps[i].Length);
        }

        var around = new Neighbours
        {
            Values = values.Values,
            Validity = valid.Values,
            Stride = input.Width,
        };
        var line = rows.Values;
        for (int y = 0; y < outputs[0].Height; y++)
        {
            int top = y % strip * input.Width;
            if (top == 0)
            {
                int bottom = Math.Min(y + strip + 2 * halo, input.Height);
                var pixels = input.Values[(y * input.Width)..(bottom * input.Width)];
                pixels.CopyTo(values.Values);
                values.Values[pixels.Length..].Clear();
                SeparateGaps(values.Values, valid.Values, gapsBefore);
            }

            for (int x = 0, inBlock = 0; x < width; x += lanes, inBlock = (inBlock + 1) % Block)
            {
                around.Centre = top + halo * input.Width + x + halo;
                if (inBlock == 0)
                {
                    around.NearGaps = HasGaps(gapsBefore, top + x, input.Width, halo);
                    SumRegions(around.Values, around.Centre, steps, sums);
                    SumRegions(around.Validity, around.Centre, around.NearGaps ? steps : [], counts);
                }

                around.Sums = sums.AsSpan(inBlock * steps.Length, steps.Length);
                around.Counts = around.NearGaps ? counts.AsSpan(inBlock * steps.Length, steps.Length) : whole;
                kernel(around, results);
                var missing = Vector.Equals(around.Valid(default), Vector<float>.Zero);
                for (int i = 0; i < results.Length; i++)
                {
                    var result = Vector.ConditionalSelect(missing, new Vector<float>(float.NaN), results[i]);
                    result.CopyTo(line[(i * (width + lanes) + x)..]);
                }
            }

            for (int i = 0; i < outputs.Length; i++)
            {
                rows.Row(i)[..width].CopyTo(outputs[i].Row(y));
            }
        }

        ArrayPool<int>.Shared.Return(gapsBefore);
    }

    /// <summary>The regions as steps in memory. They are read without bounds checks, so each is checked here.</summary>
    private static int[][] Steps(Offset[][] regions, int halo, int stride) =>
        Array.ConvertAll(regions, region =>
            Array.ConvertAll(region, at =>
                Math.Max(Math.Abs(at.X), Math.Abs(at.Y)) <= halo
                    ? at.Y * stride + at.X
                    : throw new ArgumentException("A region reaches beyond the halo.", nameof(regions))
            )
        );

    /// <summary>
    /// Sets NaN to zero, marks data with ones, and counts the vectors with a gap that come before each vector.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void SeparateGaps(Span<float> values, Span<float> valid, int[] gapsBefore)
    {
        gapsBefore[0] = 0;
        for (int i = 0, index = 0, gaps = 0; i + Vector<float>.Count <= values.Length; i += Vector<float>.Count)
        {
            var value = new Vector<float>(values[i..]);
            var known = Vector.Equals(value, value);
            (value & Vector.AsVectorSingle(known)).CopyTo(values[i..]);
            (Vector<float>.One & Vector.AsVectorSingle(known)).CopyTo(valid[i..]);
            gaps += known == Vector<int>.AllBitsSet ? 0 : 1;
            gapsBefore[++index] = gaps;
        }
    }

    /// <summary>Whether there may be a gap in the block and halo whose top-left pixel has this index.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool HasGaps(int[] gapsBefore, int first, int stride, int halo)
    {
        int gaps = 0;
        for (int row = 0; row <= 2 * halo; row++, first += stride)
        {
            gaps +=
                gapsBefore[(first + 2 * halo - 1) / Vector<float>.Count + Block + 1]
                - gapsBefore[first / Vector<float>.Count];
        }

        return gaps > 0;
    }

    /// <summary>sums[vector · regions + region], for the block that starts at <paramref name="centre"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static unsafe void SumRegions(ReadOnlySpan<float> plane, int centre, int[][] regions, Vector<float>[] sums)
    {
        fixed (float* origin = &plane[centre])
        fixed (Vector<float>* to = sums)
        {
            for (int region = 0, n = regions.Length; region < regions.Length; region++)
            {
                Vector<float> a = default;
                Vector<float> b = default;
                Vector<float> c = default;
                Vector<float> d = default;
                Vector<float> e = default;
                Vector<float> f = default;
                Vector<float> g = default;
                Vector<float> h = default;
                foreach (int step in regions[region])
                {
                    var from = (Vector<float>*)(origin + step);
                    a += from[0];
                    b += from[1];
                    c += from[2];
                    d += from[3];
                    e += from[4];
                    f += from[5];
                    g += from[6];
                    h += from[7];
                }

                var first = to + region;
                first[0] = a;
                first[n] = b;
                first[2 * n] = c;
                first[3 * n] = d;
                first[4 * n] = e;
                first[5 * n] = f;
                first[6 * n] = g;
                first[7 * n] = h;
            }
        }
    }
}
