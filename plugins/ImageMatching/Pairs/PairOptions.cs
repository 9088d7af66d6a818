namespace GeoSarReg.ImageMatching.Pairs;

/// <summary>Two images of the same ground, and what is known of how they lie on each other.</summary>
internal sealed record PairOptions
{
    [Option("The SAR image to place.")]
    public required Raster Input { get; init; }

    [Option("The image to place it on.")]
    public required Raster Reference { get; init; }

    [Option("The transform to fit; auto picks the one that predicts held-out points best.")]
    public Model Model { get; init; }

    [OptionGroup]
    public SearchHints Hints { get; init; } = new();

    [Option("The coordinate system of a reference whose file states none.")]
    public Crs? ReferenceCrs { get; init; }

    [OptionGroup]
    public ScaleOptions Values { get; init; } = new();

    public Verifier Verifier(VerifyOptions verify, IToolContext context) =>
        verify.For(Input, new(Reference), context, referenceCrs: ReferenceCrs);
}
