using System.Numerics;
using System.Runtime.CompilerServices;

namespace GeoSarReg.Registering;

/// <summary>How well one window of an overlay agrees at each small shift: Σ image(p) · reference(p + shift).</summary>
internal sealed class ShiftSurface
{
    /// <summary>The largest shift, in pixels. A window must be this far from the grid's rim.</summary>
    public const int Radius = 4;

    /// <summary>A window's width must be a multiple of this.</summary>
    public const int Granule = 8;

    /// <summary>The number of shifts along each axis.</summary>
    public const int Span = 2 * Radius + 1;

    private const int Padding = 2;
    private const int Stride = Span + 2 * Padding;

    // A rim of zeros lets interpolation run up to and past the largest shift without tests.
    private readonly float[] values = new float[Stride * Stride];

    public ShiftSurface(Overlay overlay, Window window) =>
        Correlate(overlay.Image, overlay.Reference, window, 0, 0, values.AsSpan(Padding * Stride + Padding), Stride);

    public float this[int dx, int dy] => values[(dy + Radius + Padding) * Stride + dx + Radius + Padding];

    /// <summary>
    /// Adds a surface of several spans a side, an odd number, to a table whose rows are <paramref name="stride"/>
    /// apart.
    /// </summary>
    public static void CorrelateWide(
        Plane[] image,
        Plane[] reference,
        Window window,
        int spans,
        Span<float> table,
        int stride
    )
    {
        for (int part = 0; part < spans * spans; part++)
        {
            int x = part % spans * Span;
            int y = part / spans * Span;
            int middle = spans / 2 * Span;
            Correlate(image, reference, window, x - middle, y - middle, table[(y * stride + x)..], stride);
        }
    }

    /// <summary>Adds the surface around the shift (dx, dy) to such a table.</summary>
    public static unsafe void Correlate(
        Plane[] image,
        Plane[] reference,
        Window window,
        int dx,
        int dy,
        Span<float> table,
        int stride
    )
    {
        var reach = window.Offset(dx, dy).Grow(Radius);
        if (
            window.Width % Granule != 0
            || reach.Intersect(reference[0].Bounds) != reach
            || window.Intersect(image[0].Bounds) != window
        )
        {
            throw new ArgumentOutOfRangeException(nameof(window));
        }

        for (int channel = 0; channel < image.Length; channel++)
        {
            for (int row = 0; row < Span; row++)
            {
                fixed (
                    float* first = &image[channel][window.X, window.Y],
                        second = &reference[channel][reach.X, reach.Y + row]
                )
                {
                    if (Vector.IsHardwareAccelerated)
                    {
                        AddRow(first, second, image[0].Width, window, table.Slice(row * stride, Span));
                    }
                    else
                    {
                        AddScalarRow(first, second, image[0].Width, window, table.Slice(row * stride, Span));
                    }
                }
            }
        }
    }

    /// <summary>Catmull-Rom interpolation, fading to zero beyond the largest shift.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public float At(float dx, float dy)
    {
        bool isWithinReach = Math.Abs(dx) < Radius + 1 && Math.Abs(dy) < Radius + 1;
        if (!isWithinReach)
        {
            return 0;
        }

        float x = dx + Radius + Padding;
        float y = dy + Radius + Padding;
        int column = Math.Min((int)x, Stride - 3);
        int row = Math.Min((int)y, Stride - 3);
        int first = (row - 1) * Stride + column - 1;
        Vector4 across = Weights(x - column);
        Vector4 down = Weights(y - row);
        var span = values.AsSpan(first);
        var blended =
            new Vector4(span) * down.X
            + new Vector4(span[Stride..]) * down.Y
            + new Vector4(span[(2 * Stride)..]) * down.Z
            + new Vector4(span[(3 * Stride)..]) * down.W;
        return Vector4.Dot(across, blended);

        static Vector4 Weights(float t) =>
            (
                (new Vector4(-0.5f, 1.5f, -1.5f, 0.5f) * t + new Vector4(1, -2.5f, 2, -0.5f)) * t
                + new Vector4(-0.5f, 0, 0.5f, 0)
            ) * t
            + Vector4.UnitY;
    }

    /// <summary>Writes what <see cref="At"/> gives at every half pixel within the radius, row by row.</summary>
    public void AtHalfPixels(Span<float> table)
    {
        const int Side = 2 * Span - 1;
        Span<float> wide = stackalloc float[Stride * Side];
        for (int row = 0; row < Stride; row++)
        {
            Subdivide(values.AsSpan(row * Stride), wide[(row * Side)..], stride: 1);
        }

        for (int column = 0; column < Side; column++)
        {
            Subdivide(wide[column..], table[column..], stride: Side);
        }
    }

    /// <summary>Copies a padded row or column without its padding, with a value between each two.</summary>
    private static void Subdivide(ReadOnlySpan<float> from, Span<float> to, int stride)
    {
        to[0] = from[Padding * stride];
        for (int i = 1; i < Span; i++)
        {
            int at = (Padding + i) * stride;
            float inner = from[at - stride] + from[at];
            float outer = from[at - 2 * stride] + from[at + stride];
            to[(2 * i - 1) * stride] = (9 * inner - outer) / 16;
            to[2 * i * stride] = from[at];
        }
    }

    /// <summary>One row of the surface. Its nine sums stay in registers, so each image vector is loaded once.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static unsafe void AddRow(float* image, float* reference, int stride, Window window, Span<float> sums)
    {
        Vector<float> s0 = default;
        Vector<float> s1 = default;
        Vector<float> s2 = default;
        Vector<float> s3 = default;
        Vector<float> s4 = default;
        Vector<float> s5 = default;
        Vector<float> s6 = default;
        Vector<float> s7 = default;
        Vector<float> s8 = default;
        int width = window.Width;
        for (int y = window.Height; y > 0; y--, image += stride, reference += stride)
        {
            for (int x = 0; x < width; x += Vector<float>.Count)
            {
                var v = Vector.Load(image + x);
                float* r = reference + x;
                s0 += v * Vector.Load(r);
                s1 += v * Vector.Load(r + 1);
                s2 += v * Vector.Load(r + 2);
                s3 += v * Vector.Load(r + 3);
                s4 += v * Vector.Load(r + 4);
                s5 += v * Vector.Load(r + 5);
                s6 += v * Vector.Load(r + 6);
                s7 += v * Vector.Load(r + 7);
                s8 += v * Vector.Load(r + 8);
            }
        }

        ReadOnlySpan<Vector<float>> all = [s0, s1, s2, s3, s4, s5, s6, s7, s8];
        for (int i = 0; i < Span; i++)
        {
            sums[i] += Vector.Sum(all[i]);
        }
    }

    /// <summary>The same without vector instructions, whose emulation is several times as slow as this.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static unsafe void AddScalarRow(float* image, float* reference, int stride, Window window, Span<float> sums)
    {
        for (int y = window.Height; y > 0; y--, image += stride, reference += stride)
        {
            for (int shift = 0; shift < Span; shift += 3)
            {
                float a = 0;
                float b = 0;
                float c = 0;
                float* r = reference + shift;
                for (int x = 0; x < window.Width; x++)
                {
                    a += image[x] * r[x];
                    b += image[x] * r[x + 1];
                    c += image[x] * r[x + 2];
                }

                sums[shift] += a;
                sums[shift + 1] += b;
                sums[shift + 2] += c;
            }
        }
    }
}
