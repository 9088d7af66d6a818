using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using GeoSarReg.Imaging;

namespace GeoSarReg.Sdk;

/// <summary>Finds the zeros that belong to a square of zeros and no-data. Lone zeros are values.</summary>
internal static class ZeroSquares
{
    /// <summary>Speckle never has this many zeros in a square.</summary>
    public const int Side = 3;

    /// <summary>How far from a pixel its squares reach.</summary>
    public const int Reach = Side - 1;

    /// <summary>How far each pixel is from being blank in all of the planes.</summary>
    public static Plane Levels(Plane[] planes, float[] blanks)
    {
        var levels = Plane.Rent(planes[0].Width, planes[0].Height);
        if (planes.Length == 1 && blanks[0] == 0)
        {
            planes[0].Values.CopyTo(levels.Values);
            return levels;
        }

        levels.Values.Clear();
        using var part = Plane.Rent(levels.Width, levels.Height);
        foreach (var (plane, blank) in planes.Zip(blanks))
        {
            TensorPrimitives.Subtract(plane.Values, blank, part.Values);
            TensorPrimitives.MaxMagnitude(levels.Values, part.Values, levels.Values);
        }

        return levels;
    }

    /// <summary>A quick test that needs no pixel from beyond the plane: false if it has no part of a square.</summary>
    public static bool MayHaveAny(Plane plane, float blank)
    {
        var values = plane.Values;
        for (int i = Next(values, 0, blank); i >= 0; i = Next(values, i + 1, blank))
        {
            var (y, x) = Math.DivRem(i, plane.Width);
            if ((IsBlank(x - 1, y) || IsBlank(x + 1, y)) && (IsBlank(x, y - 1) || IsBlank(x, y + 1)))
            {
                return true;
            }
        }

        return false;

        bool IsBlank(int x, int y) =>
            x < 0 || y < 0 || x == plane.Width || y == plane.Height || plane[x, y] == blank || float.IsNaN(plane[x, y]);
    }

    /// <summary>Whether any pixel is zero.</summary>
    public static bool HasZero(Plane plane, float blank) => Next(plane.Values, 0, blank) >= 0;

    /// <summary>Flags for the pixels that are at least <see cref="Reach"/> inside the plane, row by row.</summary>
    /// <param name="withLines">Whether a square's side alone is enough.</param>
    public static bool[] In(Plane levels, bool withLines = false)
    {
        int width = levels.Width - 2 * Reach;
        int height = levels.Height - 2 * Reach;
        bool[] flags = new bool[width * height];
        for (int y = 0; y < height; y++)
        {
            var row = levels.Row(y + Reach).Slice(Reach, width);
            for (int x = Next(row, 0, 0); x >= 0; x = Next(row, x + 1, 0))
            {
                flags[y * width + x] = IsInSquare(levels, x, y) || (withLines && IsInLine(levels, x, y));
            }
        }

        return flags;
    }

    private static int Next(ReadOnlySpan<float> values, int from, float wanted)
    {
        // Compared as bits, which is vectorised. Decibels that were multiplied by a mask leave negative zeros.
        var bits = MemoryMarshal.Cast<float, int>(values[from..]);
        float twin = wanted == 0 ? float.NegativeZero : wanted;
        int offset = bits.IndexOfAny(BitConverter.SingleToInt32Bits(wanted), BitConverter.SingleToInt32Bits(twin));
        return offset < 0 ? -1 : from + offset;
    }

    /// <summary>Tries every square that holds a pixel, which is given without the plane's margin.</summary>
    private static bool IsInSquare(Plane levels, int x, int y)
    {
        for (int square = 0; square < Side * Side; square++)
        {
            if (IsEmpty(levels, new(x + square % Side, y + square / Side, Side, Side)))
            {
                return true;
            }
        }

        return false;
    }

    private static bool IsInLine(Plane levels, int x, int y)
    {
        for (int start = 0; start < Side; start++)
        {
            if (
                IsEmpty(levels, new(x + start, y + Reach, Side, 1))
                || IsEmpty(levels, new(x + Reach, y + start, 1, Side))
            )
            {
                return true;
            }
        }

        return false;
    }

    private static bool IsEmpty(Plane levels, Window part)
    {
        for (int y = part.Y; y < part.Bottom; y++)
        {
            foreach (float level in levels.Row(y).Slice(part.X, part.Width))
            {
                if (level != 0 && !float.IsNaN(level))
                {
                    return false;
                }
            }
        }

        return true;
    }
}
