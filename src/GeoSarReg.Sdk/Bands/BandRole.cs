namespace GeoSarReg.Sdk;

/// <summary>What a band holds.</summary>
public enum BandRole
{
    /// <summary>What the sensor saw: radar backscatter, or the brightness of any other picture.</summary>
    Backscatter,

    /// <summary>The in-phase part of a complex signal, whose other part is a band of its own.</summary>
    RealPart,

    /// <summary>The quadrature part.</summary>
    ImaginaryPart,

    /// <summary>An element off the diagonal of a polarimetric matrix. It is averaged with the powers.</summary>
    CrossProduct,

    /// <summary>An incidence or look angle.</summary>
    Angle,

    /// <summary>A mask or classes: codes that mean nothing when they are blended.</summary>
    Mask,

    /// <summary>A phase, which wraps around and so cannot be blended either.</summary>
    Phase,

    /// <summary>Any other quantity, such as a height or a coherence.</summary>
    Other,

    /// <summary>No data at all, or only zeros.</summary>
    Empty,
}

/// <summary>What a band is taken for, and why.</summary>
/// <param name="Index">Its place among the raster's bands, from 0.</param>
/// <param name="Reason">Completes "because …".</param>
public sealed record BandMeaning(int Index, string Name, BandRole Role, string Reason)
{
    /// <summary>Whether the file says so, by a name or in its metadata. Otherwise the values were judged.</summary>
    public bool IsStated { get; init; }

    /// <summary>For a part of a complex signal, the index of the other part.</summary>
    public int? Partner { get; init; }

    /// <summary>Whether tools filter and match it. Other bands are carried along.</summary>
    public bool IsSignal =>
        Role is BandRole.Backscatter or BandRole.RealPart or BandRole.ImaginaryPart or BandRole.CrossProduct;

    /// <summary>Whether a mean of its values means anything.</summary>
    public bool CanBlend => Role is BandRole.Backscatter or BandRole.CrossProduct or BandRole.Angle or BandRole.Other;

    /// <summary>As messages call it: band 2 (angle).</summary>
    public override string ToString() => Name == "" ? $"band {Index + 1}" : $"band {Index + 1} ({Name})";
}

/// <summary>The scale that a band of backscatter is taken to have, and why.</summary>
/// <param name="Reason">Completes "because …".</param>
/// <param name="IsStated">Whether the file says so.</param>
public sealed record BandScale(SarScale Scale, string Reason, bool IsStated = false);
