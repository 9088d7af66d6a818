namespace GeoSarReg.Products;

[Tool(
    "info",
    "Show what a file is taken for, and why.",
    Group = "Products",
    Details = """
        For a raster or a product: its sensor, its geometry, each band's role and scale, and what is no-data. For a map:
        the roles of its layers. Every other tool takes the file in the same way. docs/bands.md gives the rules.
        """,
    Example = "--input scene.tif"
)]
internal sealed class InfoTool : Tool<InfoTool.Options>
{
    internal sealed record Options
    {
        [Option("A raster, a SAR product or a vector map.")]
        public required InputFile Input { get; init; }

        [Option("The role of a layer or class of a map, as for register.", Unit = "ROLE=NAME")]
        public IReadOnlyList<string> Layer { get; init; } = [];

        [OptionGroup]
        public BandOptions Bands { get; init; } = new();
    }

    protected override object Run(Options options, IToolContext context)
    {
        string path = options.Input.Path;
        using var maps = Directory.Exists(path) ? VectorData.TryOpen(path) : null;
        using var product = maps is null ? ProductReaders.TryOpen(path, new(), context) : null;
        using var dataset = product is null ? Dataset.Open(path) : null;
        if (dataset?.Vector is { } map)
        {
            OptionValues.Reject(
                OptionValues.Given(options.Bands).Keys,
                $"'{path}' is a vector map, which has no bands"
            );
            return OfMap(map, options.Layer, context);
        }

        OptionValues.Reject(options.Layer.Count > 0 ? ["layer"] : [], $"'{path}' is no vector map");
        return product is null ? OfRaster(dataset!.Raster!, options, context) : OfProduct(product, options, context);
    }

    /// <summary>A product's metadata says much even when its pixels are missing.</summary>
    private static RasterInfo OfProduct(SarProduct product, Options options, IToolContext context)
    {
        var known = new RasterInfo("product", product.Format, product.Width, product.Height)
        {
            Geometry = ModelName(product.Geometry.Model),
            MeanHeight = product.Geometry.MeanHeight,
        };
        Raster stored;
        try
        {
            stored = product.Stored();
        }
        catch (InputException problem)
        {
            context.Warn($"the pixels cannot be read: {problem.Message}");
            return known;
        }

        return OfRaster(stored, options, context) with
        {
            Kind = known.Kind,
            Sensor = known.Sensor,
            Geometry = known.Geometry,
            MeanHeight = known.MeanHeight,
            Calibrations = product.Radiometries,
        };
    }

    private static RasterInfo OfRaster(Raster stored, Options options, IToolContext context)
    {
        var bands = RasterBands.Of(options.Bands.Apply(stored, context), context);
        var layout = bands.Raster.Layout;
        var place = layout.Georeferencing;
        var radiometry = RadiometryMetadata.Of(stored);
        return new("raster", null, stored.Width, stored.Height)
        {
            Type = layout.Type.ToString(),
            Geometry = GeometryOf(stored),
            Crs = place.Crs?.Name,
            PixelSize = place.GeoTransform?.Scale,
            GeoTransform = place.GeoTransform?.ToGeoTransform(),
            Radiometry = radiometry == Radiometry.None ? null : radiometry,
            Bands =
            [
                .. bands.Meanings.Select(band => OfBand(band, bands.Scales[band.Index], layout.Bands[band.Index])),
            ],
            Fill = bands.Fill is { } fill ? $"{fill} are no-data, though the file does not declare it" : "none seen",
        };
    }

    private static BandInfo OfBand(BandMeaning meaning, BandScale? scale, Band band) =>
        new(
            meaning.Index + 1,
            meaning.Name == "" ? null : meaning.Name,
            meaning.Role,
            meaning.Reason,
            scale?.Scale,
            scale?.Reason,
            band.NoData is { } value && double.IsFinite(value) ? value : null
        );

    private static string GeometryOf(Raster raster) =>
        raster.Layout.Georeferencing switch
        {
            { GeoTransform: not null, Crs: not null } => "map grid",
            _ when SensorGeometry.IsIn(raster) => ModelName(SensorGeometry.Of(raster).Model),
            { GeoTransform: not null } => "grid without a coordinate system",
            { ControlPoints.Count: > 0 and var count } => $"{count} control points",
            _ => "not georeferenced",
        };

    private static string ModelName(ISensorModel model) =>
        model switch
        {
            SensorModel => "zero-Doppler sensor model",
            Rpc => "RPCs",
            GeolocationGrid => "geolocation grid",
            _ => Names.Of(model.GetType().Name).Replace('-', ' '),
        };

    private static object OfMap(VectorData data, IReadOnlyList<string> layers, IToolContext context)
    {
        var map = new Map(data, layers);
        var roles = map.Read(map.Crs, null, context.Inform)
            .GroupBy(feature => feature.Role)
            .OrderBy(group => group.Key)
            .Select(group => new
            {
                Role = group.Key,
                Features = group.Count(),
                Classes = group.Select(feature => feature.Class).Distinct().Order(StringComparer.Ordinal).ToArray(),
            });
        return new
        {
            Kind = "map",
            Crs = map.Crs?.Name,
            Layers = data.Layers.Select(layer => layer.Name).ToArray(),
            Roles = roles.ToArray(),
        };
    }

    private sealed record RasterInfo(string Kind, string? Sensor, int Width, int Height)
    {
        public string? Type { get; init; }

        public required string Geometry { get; init; }

        public double? MeanHeight { get; init; }

        public string? Crs { get; init; }

        public double? PixelSize { get; init; }

        public double[]? GeoTransform { get; init; }

        public Radiometry? Radiometry { get; init; }

        public IReadOnlyList<Radiometry>? Calibrations { get; init; }

        public BandInfo[]? Bands { get; init; }

        public string? Fill { get; init; }
    }

    private sealed record BandInfo(
        int Band,
        string? Name,
        BandRole Role,
        string RoleBecause,
        SarScale? Scale,
        string? ScaleBecause,
        double? Nodata
    );
}
