using System.Collections.ObjectModel;
using System.Diagnostics.CodeAnalysis;

namespace GeoSarReg.Gdal;

/// <summary>How pixels are stored in a file. The numbers are GDAL's.</summary>
[SuppressMessage("Naming", "CA1720", Justification = "These are GDAL's names.")]
public enum PixelType
{
    Byte = 1,
    UInt16 = 2,
    Int16 = 3,
    UInt32 = 4,
    Int32 = 5,
    Float32 = 6,
    Float64 = 7,
    CInt16 = 8,
    CInt32 = 9,
    CFloat32 = 10,
    CFloat64 = 11,
}

/// <summary>What a band shows, for display. The numbers are GDAL's.</summary>
public enum BandColour
{
    None = 0,
    Red = 3,
    Green = 4,
    Blue = 5,
}

/// <summary>An entry of a palette.</summary>
public readonly record struct Colour(byte Red, byte Green, byte Blue, byte Alpha);

/// <summary>Everything about a raster but its pixels. The default is one Float32 band with no georeferencing.</summary>
public sealed record RasterLayout
{
    public PixelType Type { get; init; } = PixelType.Float32;

    /// <summary>The bands that hold values. An alpha band is not among them: it says which pixels have data.</summary>
    public IReadOnlyList<Band> Bands { get; init; } = [new()];

    public Georeferencing Georeferencing { get; init; } = new();

    public IReadOnlyDictionary<string, string> Metadata { get; init; } = ReadOnlyDictionary<string, string>.Empty;

    /// <summary>A complex band is two planes: the real part, then the imaginary.</summary>
    public bool IsComplex => Type >= PixelType.CInt16;

    public bool IsInteger =>
        Type is not (PixelType.Float32 or PixelType.Float64 or PixelType.CFloat32 or PixelType.CFloat64);

    public int PlaneCount => Bands.Count * (IsComplex ? 2 : 1);
}

/// <summary>One band's description and encoding.</summary>
public sealed record Band
{
    public string Description { get; init; } = "";

    /// <summary>The stored value that means no data. Without one, a writer uses NaN or, for integers, a mask.</summary>
    public double? NoData { get; init; }

    /// <summary>Planes hold stored · Scale + Offset.</summary>
    public double Scale { get; init; } = 1;

    public double Offset { get; init; }

    public string Unit { get; init; } = "";

    public BandColour Colour { get; init; }

    public IReadOnlyList<Colour>? Palette { get; init; }

    public IReadOnlyDictionary<string, string> Metadata { get; init; } = ReadOnlyDictionary<string, string>.Empty;
}
