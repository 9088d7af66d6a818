using GeoSarReg.Gdal;
using GeoSarReg.Imaging;

namespace GeoSarReg.Sdk;

/// <summary>The edge detectors, as <c>detect-edges --method</c> names them.</summary>
public enum EdgeMethod
{
    Touzi,
    Glasbey,
    Canny,
}

/// <summary>Views of a detector's response, with a plane for each band. They are computed as they are read.</summary>
/// <param name="Direction">Across the edge, in degrees: 0 is to the right in the image and 90 is down.</param>
public sealed record EdgeField(IImage Strength, IImage Direction);

/// <summary>Measures the edges at each pixel of a SAR image.</summary>
/// <param name="Scale">Null to find it from the image.</param>
public sealed record EdgeFieldRequest(Raster Input, SarScale? Scale, EdgeMethod Method) : IToolRequest<EdgeField>
{
    /// <summary>That of the window in pixels, or Canny's standard deviation. Null for the method's usual one.</summary>
    public double? Radius { get; init; }

    string IToolRequest<EdgeField>.Tool => "detect-edges";
}

/// <summary>Traces the edges of a SAR image. The answer has them as lines, in the image's pixels.</summary>
/// <inheritdoc cref="EdgeFieldRequest" path="/param"/>
public sealed record EdgeLinesRequest(Raster Input, SarScale? Scale, EdgeMethod Method) : IToolRequest<Layer>
{
    /// <inheritdoc cref="EdgeFieldRequest.Radius"/>
    public double? Radius { get; init; }

    /// <summary>The least strength. Null to set it by the speckle.</summary>
    public double? Threshold { get; init; }

    /// <summary>Shorter lines are dropped. In pixels; null for the tool's default.</summary>
    public double? MinLength { get; init; }

    string IToolRequest<Layer>.Tool => "detect-edges";
}

/// <summary>
/// Finds dark lines, such as roads and rivers. The answer has them as segments, in the image's pixels.
/// </summary>
/// <param name="Scale">Null to find it from the image.</param>
/// <param name="WithBright">Whether bright lines, such as railways, are sought too.</param>
public sealed record LinesRequest(Raster Input, SarScale? Scale, bool WithBright) : IToolRequest<Layer>
{
    string IToolRequest<Layer>.Tool => "detect-lines";
}

/// <summary>Finds water, forest or built-up areas. The answer has them as polygons, in the image's pixels.</summary>
/// <param name="BuiltUpModel">A model from train-built-up; null for the shipped one.</param>
public sealed record AreasRequest(Raster Input, Role Role, InputFile? BuiltUpModel) : IToolRequest<Layer>
{
    string IToolRequest<Layer>.Tool => $"detect-{Names.Of(Role)}";
}

/// <summary>
/// Cuts a SAR image into regions, and groups those into classes. The answer is each pixel's class, from 1.
/// </summary>
public sealed record SegmentRequest(Raster Input, int Classes) : IToolRequest<Plane>
{
    string IToolRequest<Plane>.Tool => "segment";
}
