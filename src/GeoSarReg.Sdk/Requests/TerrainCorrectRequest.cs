using GeoSarReg.Gdal;
using GeoSarReg.Mapping;

namespace GeoSarReg.Sdk;

/// <summary>
/// Puts an image's stored values on the map by its sensor model, with a registration's correction. The answer is the
/// output's grid.
/// </summary>
/// <param name="Input">A path, since it may be a product's.</param>
public sealed record TerrainCorrectRequest(
    InputFile Input,
    Registration Registration,
    RasterOutput Output,
    GridOptions Grid
) : IToolRequest<Grid>
{
    string IToolRequest<Grid>.Tool => "terrain-correct";

    /// <summary>Null for level ground at the scene's mean height.</summary>
    public Raster? Dem { get; init; }

    public DemOptions Heights { get; init; } = new();

    public GeometryOptions Geometry { get; init; } = new();

    public PolarisationOptions Bands { get; init; } = new();
}
