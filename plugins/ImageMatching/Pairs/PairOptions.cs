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

    [Option("How far the image's georeferencing may be off.", Unit = "PX", Min = 1, Max = 1e6)]
    public double SearchRadius { get; init; } = 50;

    [Option("A registration that predicts the place better than the image's georeferencing does.")]
    public Registration? Initial { get; init; }

    [Option("Expect the two images to share their centre and their top, as for an image with no georeferencing.")]
    public bool IgnoreGeoreferencing { get; init; }

    [Option(
        "The pixel size of an image with no georeferencing. By default the reference's.",
        Unit = "METRES",
        Above = 0
    )]
    public double? PixelSize { get; init; }

    [Option("The coordinate system of an image whose file states none.")]
    public Crs? InputCrs { get; init; }

    [Option("The coordinate system of a reference whose file states none.")]
    public Crs? ReferenceCrs { get; init; }

    [OptionGroup]
    public ScaleOptions Values { get; init; } = new();
}
