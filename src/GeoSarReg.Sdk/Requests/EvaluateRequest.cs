using GeoSarReg.Gdal;
using GeoSarReg.Mapping;

namespace GeoSarReg.Sdk;

/// <summary>A registration's errors at check points.</summary>
/// <param name="Metres">Null when the registration has no coordinate system.</param>
public sealed record CheckPointErrors(ErrorSummary Pixels, ErrorSummary? Metres);

/// <summary>Measures a registration's error at the check points in a file.</summary>
/// <param name="Crs">That of the points. Null for what their file says, or else the reference's.</param>
public sealed record EvaluateRequest(Registration Registration, string PointsPath, Crs? Crs = null)
    : IToolRequest<CheckPointErrors>
{
    string IToolRequest<CheckPointErrors>.Tool => "evaluate";
}
