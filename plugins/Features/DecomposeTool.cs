namespace GeoSarReg.Features;

[Tool(
    "decompose",
    "Split a fully polarimetric image into surface, double-bounce and volume scattering.",
    Group = "Features",
    Details = """
        The three-component model of Freeman and Durden (1998). The input is a PolSARpro folder (T3, C3 or S2), nine
        real or six complex bands of T3 or C3, or the complex bands HH, HV, VH and VV. No power is negative and they sum
        to the span: where the volume term would take more than there is, all is volume. Buildings at an angle to the
        track look like volume.
        """,
    Example = "--input T3 --output powers.tif"
)]
internal sealed class DecomposeTool : Tool<DecomposeTool.Options>
{
    /// <summary>One look has a matrix of rank one, which the model cannot split; 25 are enough.</summary>
    private const int SingleLookRadius = 2;

    internal sealed record Options
    {
        [Option("The polarimetric image, or its PolSARpro folder.")]
        public required Raster Input { get; init; }

        [Option("The surface, double-bounce and volume powers, as three bands.")]
        public required RasterOutput Output { get; init; }

        [Option("What the bands are. By default told from their names and type.")]
        public PolarimetricMatrix? Matrix { get; init; }

        [Option(
            "The radius of the square to average over first. By default 2 for a scattering matrix, and else 0.",
            Unit = "PIXELS",
            Min = 0,
            Max = 25
        )]
        public int? Radius { get; init; }
    }

    protected override object Run(Options options, IToolContext context)
    {
        var input = Polarimetry.Elements(options.Input, context);
        var matrix = options.Matrix
            ?? Polarimetry.Recognise(input)
            ?? throw new InputException(
                $"the bands of '{options.Input.Name}' do not say that they are T3, C3 or a scattering "
                    + "matrix; give --matrix, or a PolSARpro folder"
            );
        int radius = options.Radius ?? (matrix == PolarimetricMatrix.S2 ? SingleLookRadius : 0);
        var powers = Polarimetry.FreemanDurden(Polarimetry.Moments(input, matrix), radius);
        var layout = new RasterLayout
        {
            Bands =
            [
                new() { Description = "surface" },
                new() { Description = "double bounce" },
                new() { Description = "volume" },
            ],
            Georeferencing = options.Input.Layout.Georeferencing,
            Metadata = new Dictionary<string, string> { [Backscatter.ScaleKey] = Names.Of(SarScale.Intensity) },
        };
        options.Output.Write(new(powers, layout), context.Scheduler, "Decomposing");
        return new { Matrix = matrix, Radius = radius };
    }
}
