namespace GeoSarReg.Features;

[Tool(
    "detect-water",
    "Find dark water in a SAR image, as a confidence raster and polygons.",
    Group = "Features",
    Details = """
        Water is the darkest class that is smooth inside and steep at its border, in the cross-polarised band if there
        is one. Radar shadow, runways and smooth sand are dark too, and a sea roughened by wind is not.
        """,
    Example = "--input scene.tif --polygons lakes.gpkg"
)]
internal sealed class DetectWaterTool : Tool<DetectWaterTool.Options>, IRequestHandler<AreasRequest, Layer>
{
    internal sealed record Options
    {
        [OptionGroup]
        public AreaOptions Areas { get; init; } = null!;

        [Option("The brightness below which there is water. By default found from the image.", Unit = "DB")]
        public double? Level { get; init; }
    }

    public Layer Handle(AreasRequest request, IToolContext context) =>
        AreaOptions.Polygonise(request.Input, areas => Run(new() { Areas = areas }, context));

    protected override object Run(Options options, IToolContext context)
    {
        var texture = options.Areas.Measure(context);
        double level = options.Level ?? texture.WaterLevel;
        if (!double.IsFinite(level))
        {
            context.Inform(
                $"no dark class stands apart in '{options.Areas.Input.Name}', so no water is found; --level "
                    + "overrides that"
            );
        }

        // The odds change by a factor of e for each dB, about the noise that smoothing leaves.
        var confidence = texture.Map(pixel => Texture.Logistic(level - pixel[Texture.Cross]));
        return new { Level = level, Count = options.Areas.Write(Role.Water, confidence, context) };
    }
}
