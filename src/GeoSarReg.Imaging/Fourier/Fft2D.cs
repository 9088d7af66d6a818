using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace GeoSarReg.Imaging;

/// <summary>
/// The two-dimensional discrete Fourier transform in single precision, on separate real and imaginary planes.
/// </summary>
/// <remarks>
/// A spectrum is stored transposed (frequency (u, v) at column v of row u), which saves a pass over memory and makes no
/// difference to products of spectra. Neither direction scales, so a round trip multiplies by the number of pixels.
/// </remarks>
public static class Fft2D
{
    private const int Lanes = ColumnFft.Lanes;

    /// <summary>
    /// Strips of columns that are fetched together. One alone uses half of each cache line, and a page for every row.
    /// </summary>
    private const int Batch = 8;

    private static readonly ConcurrentDictionary<int, ColumnFft> Plans = new();

    /// <summary>
    /// The smallest side that can be transformed and is at least <paramref name="length"/>: 8 · 2^a · 3^b.
    /// </summary>
    public static int GoodSize(int length)
    {
        int size = Math.Max(1, (length + Lanes - 1) / Lanes);
        for (; ; size++)
        {
            int rest = size >> int.TrailingZeroCount(size);
            while (rest % 3 == 0)
            {
                rest /= 3;
            }

            if (rest == 1)
            {
                return size * Lanes;
            }
        }
    }

    /// <summary>Transforms an image into new pooled planes. Both sides must be a <see cref="GoodSize"/>.</summary>
    public static (Plane Real, Plane Imaginary) Forward(Plane real, Plane imaginary)
    {
        if (
            real.Bounds != imaginary.Bounds
            || GoodSize(real.Width) != real.Width
            || GoodSize(real.Height) != real.Height
        )
        {
            throw new ArgumentException(
                $"Cannot transform {real.Width} × {real.Height} pixels: pad both planes to a good size.",
                nameof(real)
            );
        }

        Plane re = Plane.Rent(real.Height, real.Width);
        Plane im = Plane.Rent(real.Height, real.Width);
        Columns(real, imaginary, re, im, transpose: true);
        Columns(re, im, re, im, transpose: false);
        return (re, im);
    }

    /// <summary>Transforms a spectrum back into new pooled planes.</summary>
    public static (Plane Real, Plane Imaginary) Inverse(Plane real, Plane imaginary)
    {
        // Swapping the parts before and after a forward transform inverts it.
        var (im, re) = Forward(imaginary, real);
        return (re, im);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static unsafe void Columns(Plane real, Plane imaginary, Plane toReal, Plane toImaginary, bool transpose)
    {
        int width = real.Width;
        int height = real.Height;
        var plan = Plans.GetOrAdd(height, length => new(length));
        using var scratch = Plane.Rent(2 * Lanes * (Batch + 1), height + 2);
        var strips = stackalloc Complex<EightLanes>*[Batch + 1];
        fixed (
            float* re = real.Values,
                im = imaginary.Values,
                toRe = toReal.Values,
                toIm = toImaginary.Values,
                memory = scratch.Values
        )
        {
            for (int k = 0; k <= Batch; k++)
            {
                strips[k] = (Complex<EightLanes>*)(((nuint)memory + 63) & ~(nuint)63) + k * (height + 1);
            }

            for (int x = 0; x < width; x += Batch * Lanes)
            {
                int count = Math.Min(Batch, (width - x) / Lanes);
                for (int y = 0; y < height; y++)
                {
                    for (int k = 0, at = y * width + x; k < count; k++, at += Lanes)
                    {
                        Vector256.Load(re + at).Store((float*)(strips[k] + y));
                        Vector256.Load(im + at).Store((float*)(strips[k] + y) + Lanes);
                    }
                }

                for (int k = 0; k < count; k++)
                {
                    // The last strip is the spare one, and changes places with any whose result lands in it.
                    var result = plan.Run(strips[k], strips[Batch]);
                    strips[Batch] = result == strips[k] ? strips[Batch] : strips[k];
                    strips[k] = result;
                    for (int y = 0, at = (x + k * Lanes) * height; transpose && y < height; y += Lanes)
                    {
                        Transpose((float*)(result + y), toRe + at + y, height);
                        Transpose((float*)(result + y) + Lanes, toIm + at + y, height);
                    }
                }

                for (int y = 0; !transpose && y < height; y++)
                {
                    for (int k = 0, at = y * width + x; k < count; k++, at += Lanes)
                    {
                        strips[k][y].Re.Values.Store(toRe + at);
                        strips[k][y].Im.Values.Store(toIm + at);
                    }
                }
            }
        }
    }

    /// <summary>Writes an 8 × 8 block, whose rows are 16 floats apart, as columns.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static unsafe void Transpose(float* from, float* to, int stride)
    {
        const int Row = 2 * Lanes;
        if (!Avx.IsSupported)
        {
            for (int i = 0; i < Lanes * Lanes; i++)
            {
                to[i / Lanes * stride + i % Lanes] = from[i % Lanes * Row + i / Lanes];
            }

            return;
        }

        for (int half = 0; half < Lanes; half += 4, from += 4, to += 4 * stride)
        {
            Vector256<float> a = Vector256.Create(Vector128.Load(from), Vector128.Load(from + 4 * Row));
            Vector256<float> b = Vector256.Create(Vector128.Load(from + Row), Vector128.Load(from + 5 * Row));
            Vector256<float> c = Vector256.Create(Vector128.Load(from + 2 * Row), Vector128.Load(from + 6 * Row));
            Vector256<float> d = Vector256.Create(Vector128.Load(from + 3 * Row), Vector128.Load(from + 7 * Row));
            Vector256<float> abLow = Avx.UnpackLow(a, b);
            Vector256<float> abHigh = Avx.UnpackHigh(a, b);
            Vector256<float> cdLow = Avx.UnpackLow(c, d);
            Vector256<float> cdHigh = Avx.UnpackHigh(c, d);
            Avx.Shuffle(abLow, cdLow, 0x44).Store(to);
            Avx.Shuffle(abLow, cdLow, 0xEE).Store(to + stride);
            Avx.Shuffle(abHigh, cdHigh, 0x44).Store(to + 2 * stride);
            Avx.Shuffle(abHigh, cdHigh, 0xEE).Store(to + 3 * stride);
        }
    }
}
