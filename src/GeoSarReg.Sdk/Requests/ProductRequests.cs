using GeoSarReg.Gdal;
using GeoSarReg.Mapping;

namespace GeoSarReg.Sdk;

/// <summary>Resamples an image by its registration. The answer is the output's grid.</summary>
public sealed record GeocodeRequest(Raster Input, Registration Registration, RasterOutput Output, GridOptions Grid)
    : IToolRequest<Grid>
{
    string IToolRequest<Grid>.Tool => "geocode";
}

/// <summary>Shows a registration, or a refusal's best candidate. The answer is the page's HTML.</summary>
/// <param name="Layers">The roles of a map's layers, as ROLE=NAME.</param>
public sealed record ReportRequest(
    Raster Input,
    Dataset? Reference,
    Registration Registration,
    IReadOnlyList<string> Layers
) : IToolRequest<string>
{
    string IToolRequest<string>.Tool => "report";
}
