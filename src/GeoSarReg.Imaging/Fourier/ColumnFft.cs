using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace GeoSarReg.Imaging;

/// <summary>
/// Stockham's self-sorting FFT with radices 4, 3 and 2, on eight columns at once, so that no pass shuffles lanes.
/// </summary>
internal sealed unsafe class ColumnFft(int length)
{
    public const int Lanes = 8;

    private readonly (float Cos, float Sin)[] twiddles =
    [
        .. Enumerable
            .Range(0, length)
            .Select(k => ((float)double.CosPi(2.0 * k / length), (float)-double.SinPi(2.0 * k / length))),
    ];

    /// <summary>
    /// Transforms <paramref name="data"/>, and returns whichever of the two buffers holds the result.
    /// </summary>
    public Complex<EightLanes>* Run(Complex<EightLanes>* data, Complex<EightLanes>* spare)
    {
        if (Vector128.IsHardwareAccelerated)
        {
            return Passes(data, spare);
        }

        var column = (Complex<OneLane>*)spare;
        for (var lane = (OneLane*)data; lane < (OneLane*)data + Lanes; lane++)
        {
            for (int y = 0; y < length; y++)
            {
                column[y] = new(lane[2 * y * Lanes], lane[(2 * y + 1) * Lanes]);
            }

            var result = Passes(column, column + length);
            for (int y = 0; y < length; y++)
            {
                lane[2 * y * Lanes] = result[y].Re;
                lane[(2 * y + 1) * Lanes] = result[y].Im;
            }
        }

        return data;
    }

    private static int RadixFor(int n)
    {
        if (n % 4 == 0)
        {
            return 4;
        }

        return n % 3 == 0 ? 3 : 2;
    }

    private Complex<T>* Passes<T>(Complex<T>* data, Complex<T>* spare)
        where T : unmanaged, ILanes<T>
    {
        for (int n = length, stride = 1; n > 1; )
        {
            int radix = RadixFor(n);
            n /= radix;
            switch (radix)
            {
                case 4:
                    Radix4(data, spare, n, stride);
                    break;
                case 3:
                    Radix3(data, spare, n, stride);
                    break;
                default:
                    Radix2(data, spare, stride);
                    break;
            }

            stride *= radix;
            var done = spare;
            spare = data;
            data = done;
        }

        return data;
    }

    /// <summary>Only ever the last pass, where every twiddle is one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Radix2<T>(Complex<T>* x, Complex<T>* y, int stride)
        where T : unmanaged, ILanes<T>
    {
        for (int q = 0; q < stride; q++)
        {
            Complex<T> a = x[q];
            Complex<T> b = x[q + stride];
            y[q] = new(a.Re + b.Re, a.Im + b.Im);
            y[q + stride] = new(a.Re - b.Re, a.Im - b.Im);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Turn<T>(T re, T im, T cos, T sin, Complex<T>* to)
        where T : unmanaged, ILanes<T>
    {
        ((T*)to)[0] = re * cos - im * sin;
        ((T*)to)[1] = re * sin + im * cos;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Radix4<T>(Complex<T>* x, Complex<T>* y, int groups, int stride)
        where T : unmanaged, ILanes<T>
    {
        nint span = groups * stride;
        for (int p = 0; p < groups; p++, y += 3 * stride)
        {
            T c1 = T.All(twiddles[p * stride].Cos);
            T s1 = T.All(twiddles[p * stride].Sin);
            T c2 = T.All(twiddles[2 * p * stride].Cos);
            T s2 = T.All(twiddles[2 * p * stride].Sin);
            T c3 = T.All(twiddles[3 * p * stride].Cos);
            T s3 = T.All(twiddles[3 * p * stride].Sin);
            for (int q = 0; q < stride; q++, x++, y++)
            {
                Complex<T>* b = x + span;
                Complex<T>* c = b + span;
                Complex<T>* d = c + span;
                T sumRe = x->Re + c->Re;
                T sumIm = x->Im + c->Im;
                T gapRe = x->Re - c->Re;
                T gapIm = x->Im - c->Im;
                T oddRe = b->Re + d->Re;
                T oddIm = b->Im + d->Im;
                T turnRe = b->Im - d->Im;
                T turnIm = d->Re - b->Re;
                ((T*)y)[0] = sumRe + oddRe;
                ((T*)y)[1] = sumIm + oddIm;
                Turn(gapRe + turnRe, gapIm + turnIm, c1, s1, y + stride);
                Turn(sumRe - oddRe, sumIm - oddIm, c2, s2, y + 2 * stride);
                Turn(gapRe - turnRe, gapIm - turnIm, c3, s3, y + 3 * stride);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Radix3<T>(Complex<T>* x, Complex<T>* y, int groups, int stride)
        where T : unmanaged, ILanes<T>
    {
        T half = T.All(0.5f);
        T sin60 = T.All(0.8660254037844386f);
        nint span = groups * stride;
        for (int p = 0; p < groups; p++, y += 2 * stride)
        {
            T c1 = T.All(twiddles[p * stride].Cos);
            T s1 = T.All(twiddles[p * stride].Sin);
            T c2 = T.All(twiddles[2 * p * stride].Cos);
            T s2 = T.All(twiddles[2 * p * stride].Sin);
            for (int q = 0; q < stride; q++, x++, y++)
            {
                Complex<T>* b = x + span;
                Complex<T>* c = b + span;
                T sumRe = b->Re + c->Re;
                T sumIm = b->Im + c->Im;
                T midRe = x->Re - sumRe * half;
                T midIm = x->Im - sumIm * half;
                T turnRe = (b->Im - c->Im) * sin60;
                T turnIm = (c->Re - b->Re) * sin60;
                ((T*)y)[0] = x->Re + sumRe;
                ((T*)y)[1] = x->Im + sumIm;
                Turn(midRe + turnRe, midIm + turnIm, c1, s1, y + stride);
                Turn(midRe - turnRe, midIm - turnIm, c2, s2, y + 2 * stride);
            }
        }
    }
}
