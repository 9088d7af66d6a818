namespace GeoSarReg.Features;

[Tool(
    "detect-forest",
    "Find forest in a SAR image, as a confidence raster and polygons.",
    Group = "Features",
    Details = """
        Forest is the land's brightest class in cross-polarisation, less what has the texture of a town. In a fully
        polarimetric image volume scattering must also lead at most pixels nearby. With one polarisation, bright crops
        pass for forest, and in a scene without forest its brightest cover does.
        """,
    Example = "--input T3 --output confidence.tif --polygons forests.gpkg"
)]
internal sealed class DetectForestTool : Tool<DetectForestTool.Options>, IRequestHandler<AreasRequest, Layer>
{
    internal sealed record Options
    {
        [OptionGroup]
        public AreaOptions Areas { get; init; } = null!;

        [Option(
            "The cross-polarised brightness above which there is forest. By default found from the image.",
            Unit = "DB"
        )]
        public double? Level { get; init; }

        [Option("A model from train-built-up, to tell towns from forest.", Unit = "JSON")]
        public InputFile? Model { get; init; }
    }

    public Layer Handle(AreasRequest request, IToolContext context) =>
        AreaOptions.Polygonise(request.Input, areas =>
            Run(new() { Areas = areas, Model = request.BuiltUpModel }, context)
        );

    protected override object Run(Options options, IToolContext context)
    {
        var model = BuiltUpModel.Read(options.Model);
        var texture = options.Areas.Measure(context);
        var builtUp = model.For(texture);

        // Negating the decibels makes the brightest class the lowest.
        double level = options.Level
            ?? -Sample.LowestClass(
                texture.Land.Where(pixel => Eligible(pixel) > 0.5).Select(pixel => -pixel[Texture.Cross])
            );
        var confidence = texture.Map(pixel =>
            double.IsNaN(level) ? 0 : Math.Min(Texture.Logistic(pixel[Texture.Cross] - level), Eligible(pixel))
        );
        return new
        {
            Polarisation = texture.Kind,
            Level = level,
            Count = options.Areas.Write(Role.Forest, confidence, context),
        };

        float Eligible(float[] pixel) =>
            Math.Min(1 - builtUp(pixel), texture.Kind == Polarisation.Quad ? pixel[Texture.VolumeVotes] : 1);
    }
}
