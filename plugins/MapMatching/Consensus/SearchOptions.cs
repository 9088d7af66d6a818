namespace GeoSarReg.MapMatching;

/// <summary>What is known of the image's place beforehand, and how sure an answer must be.</summary>
internal sealed record SearchOptions
{
    /// <summary>How far a nominal pixel size may be off.</summary>
    private const double SizeTolerance = 1.25;

    [OptionGroup]
    public SearchHints Hints { get; init; } = new();

    [Option(
        "The most that the scale along one image axis may exceed that along the other: 1 searches "
            + "similarities, and more searches semi-affine transforms.",
        Min = 1,
        Max = 2
    )]
    public double MaxStretch { get; init; } = 1.15;

    [Option(
        "How far east, west, north or south of the map's centre the image's may be. By default anywhere on the map.",
        Unit = "PX",
        Above = 0
    )]
    public double? MaxShift { get; init; }

    [Option("Refuse unless the best placement's overlap beats that of any other by this factor, as odds.", Min = 1)]
    public double MinLead { get; init; } = 1.5;

    /// <summary>The ranges for an image with no georeferencing, whose centre may be anywhere.</summary>
    public Ranges Ranges()
    {
        var (least, most) = Sdk.Hints.Scales(Hints.ScaleRange) ?? (1 / SizeTolerance, SizeTolerance);
        var (from, to) = Sdk.Hints.Rotation(Hints.Rotation) ?? (-Math.PI, Math.PI);
        return new(
            -(from + to) / 2,
            (to - from) / 2,
            least,
            most,
            MaxStretch,
            Sdk.Hints.Mirrors(Hints.Mirror),
            Box.Empty
        );
    }
}
