namespace GeoSarReg.Registering;

[Tool(
    "match-structure",
    "Find where a SAR image lies, as register does, and write only the registration.",
    Group = "Registration",
    Method = Methods.Structure,
    Details = """
        Compares the directions of edges, and how well the reference's classes or bands explain the image's brightness.
        It rests on orientation correlation (Fitch, Kadyrov, Christmas and Kittler, 2002) with gradients of the
        logarithm, which are ratios (Touzi, 1988). It needs edges or areas that show in both sources.
        """,
    Example = "--input scene.tif --reference optical.tif --registration scene.json"
)]
internal sealed class MatchStructureTool : Tool<MatchStructureTool.Options>
{
    internal sealed record Options
    {
        [Option("The SAR image to place.")]
        public required Raster Input { get; init; }

        [Option("A vector map, or a raster: optical, SAR, classes or a scanned map.")]
        public required Dataset Reference { get; init; }

        [OptionGroup]
        public MatchSettings Match { get; init; } = new();

        [Option("The registration.")]
        public required RegistrationOutput Registration { get; init; }
    }

    protected override object Run(Options options, IToolContext context)
    {
        var registration = new Registrar(options.Match.For(options.Input, options.Reference), context).MatchStructure();
        var results = MatchResults.Announce(registration, options.Match.Hints, context);
        options.Registration.Write(registration);
        return results;
    }
}
