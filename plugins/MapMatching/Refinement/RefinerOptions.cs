namespace GeoSarReg.MapMatching;

/// <summary>What the refiners share.</summary>
internal sealed record RefinerOptions
{
    [Option("The SAR image.")]
    public required Raster Input { get; init; }

    [Option("Where it lies so far.")]
    public required Registration Registration { get; init; }

    [Option("The refined registration.")]
    public required RegistrationOutput Output { get; init; }

    [Option("How far the registration may be off.", Unit = "PX", Min = 2, Max = 200)]
    public double MaxDistance { get; init; } = 12;

    [Option("The most rounds of matching and fitting.", Min = 1, Max = 200)]
    public int Rounds { get; init; } = 20;

    [Option(
        "The correction to fit to the last round's matches; auto picks the one that predicts held-out matches best."
    )]
    public Model Model { get; init; } = Model.Affine;

    [Option("Control points at which to measure every round's error. They take no part in the fit.")]
    public InputFile? Points { get; init; }

    [Option("The image's vectors are in pixels, whatever coordinate system their file states.")]
    public bool InPixels { get; init; }

    [OptionGroup]
    public MapOptions Map { get; init; } = null!;

    [OptionGroup]
    public ScaleOptions Values { get; init; } = new();

    [OptionGroup]
    public VerifyOptions Verify { get; init; } = new();
}
