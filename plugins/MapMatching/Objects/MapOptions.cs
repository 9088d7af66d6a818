namespace GeoSarReg.MapMatching;

/// <summary>The map, and how to read it.</summary>
internal sealed record MapOptions
{
    [Option("The vector map.")]
    public required VectorData Reference { get; init; }

    [Option(
        "Take a layer or a class of the map as water, land, forest, built-up, road or railway, or ignore it.",
        Unit = "ROLE=NAME"
    )]
    public IReadOnlyList<string> Layer { get; init; } = [];

    [Option("The coordinate system of a map whose file states none.")]
    public Crs? ReferenceCrs { get; init; }

    public ReferenceSheet Sheet() => new(new(Reference), Layer, ReferenceCrs);

    public Map Open() => new(Reference, Layer, ReferenceCrs);

    public Verifier Verifier(VerifyOptions verify, Raster image, IToolContext context) =>
        verify.For(image, new(Reference), context, Layer, ReferenceCrs);
}
