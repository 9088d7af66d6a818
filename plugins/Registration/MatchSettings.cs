namespace GeoSarReg.Registering;

/// <summary>What is known beforehand, and how to match. Register and match-structure share it.</summary>
internal sealed record MatchSettings
{
    [Option("The transform to fit; auto picks the one that predicts held-out tie points best.")]
    public Model Model { get; init; }

    [OptionGroup]
    public SearchHints Hints { get; init; } = new();

    [Option(
        "Take a layer or a class of the map as water, land, forest, built-up, field, road, railway, "
            + "boundary or other, or ignore it.",
        Unit = "ROLE=NAME"
    )]
    public IReadOnlyList<string> Layer { get; init; } = [];

    [Option("The coordinate system of a reference whose file states none.")]
    public Crs? ReferenceCrs { get; init; }

    [Option(
        "Refuse when the predicted RMS error over the image is above this, in pixels of the image or of a "
            + "coarser reference. By default 3, with a warning in place of the refusal if only a few hills "
            + "exceed it.",
        Unit = "PX",
        Above = 0
    )]
    public double? MaxError { get; init; }

    public MatchRequest For(Raster input, Dataset reference) =>
        new(input, reference)
        {
            Hints = Hints,
            IsRadiusStated = Hints.SearchRadius != SearchHints.UsualRadius,
            Layers = Layer,
            ReferenceCrs = ReferenceCrs,
            Model = Model,
            Limit = ErrorLimit.Of(MaxError),
        };
}
