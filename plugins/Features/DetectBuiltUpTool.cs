namespace GeoSarReg.Features;

[Tool(
    "detect-built-up",
    "Find towns and villages in a SAR image, as a confidence raster and polygons.",
    Group = "Features",
    Details = """
        Logistic regression on local brightness and texture, and on the cross-polarised band and the Freeman-Durden
        powers where there are any. Brightness and texture count against those of the image's land, so an image that is
        all town shows none. The shipped model has seen simulated scenes only: train-built-up makes a better one for a
        sensor and a region.
        """,
    Example = "--input scene.tif --output confidence.tif --polygons towns.gpkg"
)]
internal sealed class DetectBuiltUpTool : Tool<DetectBuiltUpTool.Options>, IRequestHandler<AreasRequest, Layer>
{
    internal sealed record Options
    {
        [OptionGroup]
        public AreaOptions Areas { get; init; } = null!;

        [Option("A model from train-built-up, in place of the shipped one.", Unit = "JSON")]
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
        var confidence = texture.Map(model.For(texture));
        return new { Polarisation = texture.Kind, Count = options.Areas.Write(Role.BuiltUp, confidence, context) };
    }
}
