using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace GeoSarReg.Imaging;

/// <summary>
/// The numbers of the columns that are transformed at once. The compiler makes separate code for each kind.
/// </summary>
internal interface ILanes<T>
    where T : unmanaged, ILanes<T>
{
    static abstract T operator +(T a, T b);

    static abstract T operator -(T a, T b);

    static abstract T operator *(T a, T b);

    static abstract T All(float value);
}

internal readonly struct Complex<T>(T re, T im)
    where T : unmanaged
{
    public readonly T Re = re;
    public readonly T Im = im;
}

internal readonly struct EightLanes(Vector256<float> values) : ILanes<EightLanes>
{
    public readonly Vector256<float> Values = values;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static EightLanes operator +(EightLanes a, EightLanes b) => new(a.Values + b.Values);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static EightLanes operator -(EightLanes a, EightLanes b) => new(a.Values - b.Values);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static EightLanes operator *(EightLanes a, EightLanes b) => new(a.Values * b.Values);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static EightLanes All(float value) => new(Vector256.Create(value));
}

/// <summary>For a processor without vector instructions, whose emulation is several times as slow as this.</summary>
internal readonly struct OneLane(float value) : ILanes<OneLane>
{
    public readonly float Value = value;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static OneLane operator +(OneLane a, OneLane b) => new(a.Value + b.Value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static OneLane operator -(OneLane a, OneLane b) => new(a.Value - b.Value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static OneLane operator *(OneLane a, OneLane b) => new(a.Value * b.Value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static OneLane All(float value) => new(value);
}
