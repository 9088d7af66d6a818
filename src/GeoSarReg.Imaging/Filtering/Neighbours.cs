using System.Numerics;
using System.Runtime.CompilerServices;

namespace GeoSarReg.Imaging;

/// <summary>A pixel's place relative to another.</summary>
public readonly record struct Offset(int X, int Y);

/// <summary>
/// What a <see cref="StencilKernel"/> sees around a vector's worth of pixels. No-data reads as zero and is left out of
/// counts.
/// </summary>
public ref struct Neighbours
{
    internal ReadOnlySpan<float> Values;
    internal ReadOnlySpan<float> Validity;
    internal int Centre;
    internal int Stride;

    /// <summary>
    /// False when every pixel within the halo has data, so that a kernel may take a shorter way to the same bits.
    /// </summary>
    public bool NearGaps { get; internal set; }

    /// <summary>The sum over each of the stencil's regions.</summary>
    public ReadOnlySpan<Vector<float>> Sums { get; internal set; }

    /// <summary>How many pixels of each region have data.</summary>
    public ReadOnlySpan<Vector<float>> Counts { get; internal set; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly Vector<float> Value(Offset at) => Load(Values, at);

    /// <summary>One where there is data, else zero.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly Vector<float> Valid(Offset at) => NearGaps ? Load(Validity, at) : Vector<float>.One;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly Vector<float> Load(ReadOnlySpan<float> from, Offset at) =>
        new(from.Slice(Centre + at.Y * Stride + at.X, Vector<float>.Count));
}
