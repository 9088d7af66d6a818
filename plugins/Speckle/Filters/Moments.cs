using System.Numerics;
using System.Runtime.CompilerServices;

namespace GeoSarReg.Speckle;

/// <summary>The sum, sum of squares and number of the pixels in some window, for a vector's worth of windows.</summary>
internal readonly struct Moments<T>(Vector<T> sum, Vector<T> squares, Vector<T> count)
{
    public readonly Vector<T> Sum = sum;
    public readonly Vector<T> Squares = squares;
    public readonly Vector<T> Count = count;

    /// <summary>NaN for an empty window.</summary>
    public Vector<T> Mean
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Sum / Count;
    }

    /// <summary>
    /// Ci²: the n − 1 variance over the squared mean. Zero where that is undefined, so that filters return the mean.
    /// </summary>
    public Vector<T> Variation
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            Vector<T> square = Sum * Sum;
            Vector<T> divisor = square * (Count - Vector<T>.One);
            Vector<T> variation = (Count * Squares - square) * Count / divisor;
            return variation
                & Vector.GreaterThan<T>(variation, Vector<T>.Zero)
                & Vector.GreaterThan<T>(divisor, Vector<T>.Zero);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Moments<T> operator +(in Moments<T> a, in Moments<T> b) =>
        new(a.Sum + b.Sum, a.Squares + b.Squares, a.Count + b.Count);
}

/// <summary>Gathers and picks moments in a stencil.</summary>
internal static class Moments
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Moments<float> Of(in Neighbours around, ReadOnlySpan<Offset> offsets)
    {
        Vector<float> sum = default;
        Vector<float> squares = default;
        Vector<float> count = default;
        foreach (var offset in offsets)
        {
            var value = around.Value(offset);
            sum += value;
            squares += value * value;
            count += around.Valid(offset);
        }

        return new(sum, squares, count);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Moments<float> Select(Vector<int> where, in Moments<float> then, in Moments<float> otherwise) =>
        new(
            Vector.ConditionalSelect(where, then.Sum, otherwise.Sum),
            Vector.ConditionalSelect(where, then.Squares, otherwise.Squares),
            Vector.ConditionalSelect(where, then.Count, otherwise.Count)
        );
}
