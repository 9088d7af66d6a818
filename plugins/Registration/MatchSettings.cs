namespace GeoSarReg.Registering;

/// <summary>
/// What is known beforehand, and how to match. Register and match-structure share it, and differ in whether a reference
/// is needed.
/// </summary>
internal abstract record MatchSettings
{
    [Option("The transform to fit; auto picks the one that predicts held-out tie points best.")]
    public Model Model { get; init; }

    [Option(
        "How far the image's georeferencing may be off. If nothing is found that near, the search widens "
            + "to the whole reference.",
        Unit = "PX",
        Min = 1,
        Max = 1e6
    )]
    public double SearchRadius { get; init; } = 50;

    [Option("Search the whole reference, as for an image with no georeferencing.")]
    public bool IgnoreGeoreferencing { get; init; }

    [Option(
        "The image's nominal pixel size on the ground, which may be 20 % off. By default that of its "
            + "georeferencing, else half to twice that of a raster reference.",
        Unit = "METRES",
        Above = 0
    )]
    public double? PixelSize { get; init; }

    [Option(
        "The compass direction of the image's top, give or take 10 degrees, or a range of them.",
        Unit = "DEGREES[,DEGREES]"
    )]
    public string? Rotation { get; init; }

    [Option("The range of the true pixel size, as factors of the nominal one, such as 0.9,1.1.", Unit = "MIN,MAX")]
    public string? ScaleRange { get; init; }

    [Option("Whether the image is mirrored against the ground.")]
    public Mirroring Mirror { get; init; }

    [Option("The image's centre is within this many metres of this place on WGS 84.", Unit = "LON,LAT,RADIUS")]
    public string? Near { get; init; }

    [Option(
        "Take a layer or a class of the map as water, land, forest, built-up, field, road, railway, "
            + "boundary or other, or ignore it.",
        Unit = "ROLE=NAME"
    )]
    public IReadOnlyList<string> Layer { get; init; } = [];

    [Option(
        "Refuse when the predicted RMS error over the image is above this, in pixels of the image or of a "
            + "coarser reference. By default 3, with a warning in place of the refusal if only a few hills "
            + "exceed it.",
        Unit = "PX",
        Above = 0
    )]
    public double? MaxError { get; init; }

    [Option("The coordinate system of an image whose file states none.")]
    public Crs? InputCrs { get; init; }

    [Option("The coordinate system of a reference whose file states none.")]
    public Crs? ReferenceCrs { get; init; }

    [OptionGroup]
    public SlantRangeOptions SlantRange { get; init; } = new();

    /// <summary>In radians; null when any will do.</summary>
    public Interval? RotationRange() => Hints.Rotation(Rotation) is var (least, most) ? new(least, most) : null;

    public Interval? Scales() => Hints.Scales(ScaleRange) is var (least, most) ? new(least, most) : null;

    public (Point2 LonLat, double Metres)? NearCircle() => Hints.Near(Near);
}
