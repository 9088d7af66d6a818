using System.Runtime.CompilerServices;

namespace GeoSarReg.Features;

/// <summary>The forms of a fully polarimetric image.</summary>
internal enum PolarimetricMatrix
{
    /// <summary>Coherency, in the Pauli basis.</summary>
    T3,

    /// <summary>Covariance, in the basis HH, √2·HV, VV.</summary>
    C3,

    /// <summary>The scattering matrix.</summary>
    S2,
}

/// <summary>Reads a fully polarimetric image as the moments that are needed, and decomposes them.</summary>
internal static class Polarimetry
{
    /// <summary>
    /// The planes of <see cref="Moments"/>: ⟨|HH|²⟩, ⟨|HV|²⟩, ⟨|VV|²⟩, the two parts of ⟨HH·VV*⟩, and Re ⟨(HH −
    /// VV)·HV*⟩.
    /// </summary>
    public const int Hh = 0;
    public const int Hv = 1;
    public const int Vv = 2;
    public const int Real = 3;
    public const int Imaginary = 4;
    public const int Skew = 5;

    private static readonly string[] ElementNames =
    [
        "11",
        "12_real",
        "12_imag",
        "13_real",
        "13_imag",
        "22",
        "23_real",
        "23_imag",
        "33",
    ];

    /// <summary>The planes of those elements in six complex bands, the upper triangle row by row.</summary>
    private static readonly int[] InComplexBands = [0, 2, 3, 4, 5, 6, 8, 9, 10];

    /// <summary>The raster without angles and masks. Nine real bands, or complex ones, are left as they are.</summary>
    public static Raster Elements(Raster raster, IToolContext context)
    {
        var bands = RasterBands.Of(raster, context);
        bool hasNamedParts = bands.Meanings.Any(band => band is { IsStated: true, Partner: not null });
        bool mayBeMatrix = raster.Layout.Bands.Count == ElementNames.Length && !hasNamedParts;
        return raster.Layout.IsComplex || mayBeMatrix ? raster : bands.Signal;
    }

    /// <summary>Null when neither the bands' names nor their type say that the image is fully polarimetric.</summary>
    public static PolarimetricMatrix? Recognise(Raster raster)
    {
        if (Find(raster, "T33") >= 0)
        {
            return PolarimetricMatrix.T3;
        }

        if (Find(raster, "C33") >= 0)
        {
            return PolarimetricMatrix.C3;
        }

        return Suits(raster, PolarimetricMatrix.S2) ? PolarimetricMatrix.S2 : null;
    }

    /// <summary>Whether <see cref="Moments"/> can read the bands as this matrix.</summary>
    public static bool Suits(Raster raster, PolarimetricMatrix matrix) =>
        matrix == PolarimetricMatrix.S2
            ? raster.Layout is { IsComplex: true, Bands.Count: 3 or 4 }
            : raster.Layout.Bands.Count == (raster.Layout.IsComplex ? 6 : 9);

    /// <summary>Pixels with no power at all are no-data, as PolSARpro writes them.</summary>
    public static IImage Moments(Raster raster, PolarimetricMatrix matrix)
    {
        if (!Suits(raster, matrix))
        {
            string type = raster.Layout.IsComplex ? "complex" : "real";
            string needed = matrix == PolarimetricMatrix.S2 ? "3 or 4 complex ones" : "9 real or 6 complex ones";
            throw new InputException(
                $"'{raster.Name}' has {raster.Layout.Bands.Count} {type} band(s), and {Names.Of(matrix)} "
                    + $"needs {needed}; check --matrix and the file"
            );
        }

        int[] at = Planes(raster, matrix);
        return new FilteredImage(raster.Pixels, 0, 6, (input, output, tile) =>
        {
            // For T3 and C3 these are the ElementNames; for S2, the real and imaginary parts of HH, HV, VH and VV.
            Span<float> e = stackalloc float[at.Length];
            for (int i = 0; i < tile.Area; i++)
            {
                for (int k = 0; k < e.Length; k++)
                {
                    e[k] = input[at[k]].Values[i];
                }

                var moments = matrix switch
                {
                    PolarimetricMatrix.T3 => FromCoherency(e),
                    PolarimetricMatrix.C3 => FromCovariance(e),
                    _ => FromScattering(e),
                };
                var (hh, hv, vv, real, imaginary, skew) = moments;
                float gap = hh + hv + vv > 0 && float.IsFinite(real + imaginary) ? 0 : float.NaN;
                output[Hh].Values[i] = hh + gap;
                output[Hv].Values[i] = hv + gap;
                output[Vv].Values[i] = vv + gap;
                output[Real].Values[i] = real + gap;
                output[Imaginary].Values[i] = imaginary + gap;
                output[Skew].Values[i] = skew + gap;
            }
        });
    }

    /// <summary>The surface, double-bounce and volume powers of the moments averaged over a square.</summary>
    /// <param name="withDihedral">
    /// Adds √((T22 − T33)² + 4·Re² T23): the double bounce of walls at any angle to the track, which the model takes
    /// for volume.
    /// </param>
    public static IImage FreemanDurden(IImage moments, int radius, bool withDihedral = false) =>
        new FilteredImage(moments, radius, withDihedral ? 4 : 3, (input, output, tile) =>
            Decompose(input, output, tile, radius, withDihedral)
        );

    private static void Decompose(Plane[] input, Plane[] output, Window tile, int radius, bool withDihedral)
    {
        float[] box = [.. Enumerable.Repeat(1f / (2 * radius + 1), 2 * radius + 1)];
        using var mean = new PlaneSet([.. input.Select(plane => Convolution.SkippingGaps(plane, box))]);
        for (int y = 0; y < tile.Height; y++)
        {
            for (int x = 0; x < tile.Width; x++)
            {
                int u = x + radius;
                int v = y + radius;
                float hh = mean[Hh][u, v];
                float hv = mean[Hv][u, v];
                float vv = mean[Vv][u, v];
                float real = mean[Real][u, v];
                (output[0][x, y], output[1][x, y], output[2][x, y]) = Powers(hh, hv, vv, real, mean[Imaginary][u, v]);
                if (withDihedral)
                {
                    output[3][x, y] = float.Hypot((hh + vv) / 2 - real - 2 * hv, 2 * mean[Skew][u, v]);
                }
            }
        }
    }

    /// <summary>Freeman and Durden (1998). No power is negative, and they sum to the span.</summary>
    public static (float Surface, float Double, float Volume) Powers(
        double hh,
        double hv,
        double vv,
        double real,
        double imaginary
    )
    {
        // Randomly oriented dipoles give 3·HV to each co-polarised power and HV to their product.
        hv = Math.Max(0, hv);
        double a = hh - 3 * hv;
        double c = vv - 3 * hv;
        double product = real - hv;
        if (a <= 0 || c <= 0)
        {
            return (0, 0, (float)(hh + 2 * hv + vv));
        }

        // The sign of the product says which mechanism leads. The other is taken to be ideal, which leaves one unknown.
        double lesser =
            2 * Math.Max(0, a * c - product * product - imaginary * imaginary) / (a + c + 2 * Math.Abs(product));
        double greater = a + c - lesser;
        return product >= 0
            ? ((float)greater, (float)lesser, (float)(8 * hv))
            : ((float)lesser, (float)greater, (float)(8 * hv));
    }

    /// <summary>The first band whose name has one of the words; else −1.</summary>
    public static int Find(Raster raster, params string[] words) =>
        raster
            .Layout.Bands.ToList()
            .FindIndex(band => words.Any(word => band.Description.Contains(word, StringComparison.OrdinalIgnoreCase)));

    /// <summary>By the bands' names where all are named, else by their order.</summary>
    private static int[] Planes(Raster raster, PolarimetricMatrix matrix)
    {
        if (matrix == PolarimetricMatrix.S2)
        {
            int hv = Find(raster, "HV");
            int vh = Find(raster, "VH");
            int[] named = [Find(raster, "HH"), hv < 0 ? vh : hv, vh < 0 ? hv : vh, Find(raster, "VV")];
            int[] bands = named.Contains(-1)
                ? [0, 1, raster.Layout.Bands.Count - 2, raster.Layout.Bands.Count - 1]
                : named;
            return [.. bands.SelectMany(band => new[] { 2 * band, 2 * band + 1 })];
        }

        if (raster.Layout.IsComplex)
        {
            return InComplexBands;
        }

        int[] found = [.. ElementNames.Select(element => Find(raster, "T" + element, "C" + element))];
        return found.Contains(-1) ? [.. Enumerable.Range(0, ElementNames.Length)] : found;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static PixelMoments FromCoherency(ReadOnlySpan<float> e)
    {
        float copolar = (e[0] + e[5]) / 2;
        return new(copolar + e[1], e[8] / 2, copolar - e[1], (e[0] - e[5]) / 2, -e[2], e[6]);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static PixelMoments FromCovariance(ReadOnlySpan<float> e) =>
        new(e[0], e[5] / 2, e[8], e[3], e[4], (e[1] - e[6]) / MathF.Sqrt(2));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static PixelMoments FromScattering(ReadOnlySpan<float> e)
    {
        float hv = Power(e[2] + e[4], e[3] + e[5]) / 4;
        float real = e[0] * e[6] + e[1] * e[7];
        float imaginary = e[1] * e[6] - e[0] * e[7];
        float skew = ((e[0] - e[6]) * (e[2] + e[4]) + (e[1] - e[7]) * (e[3] + e[5])) / 2;
        return new(Power(e[0], e[1]), hv, Power(e[6], e[7]), real, imaginary, skew);
    }

    private static float Power(float real, float imaginary) => real * real + imaginary * imaginary;

    /// <summary>One pixel of <see cref="Moments"/>.</summary>
    private readonly record struct PixelMoments(float Hh, float Hv, float Vv, float Real, float Imaginary, float Skew);
}
