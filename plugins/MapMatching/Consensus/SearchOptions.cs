namespace GeoSarReg.MapMatching;

/// <summary>What is known of the image's place beforehand, and how sure an answer must be.</summary>
internal sealed record SearchOptions
{
    /// <summary>How far a nominal pixel size may be off.</summary>
    private const double SizeTolerance = 1.25;

    [Option(
        "The image's nominal pixel size on the ground. By default that of its georeferencing or its "
            + "slant-range geometry.",
        Unit = "METRES",
        Above = 0
    )]
    public double? PixelSize { get; init; }

    [Option(
        "The compass direction of the image's top, give or take 10 degrees, or a range of them. By default any.",
        Unit = "DEGREES[,DEGREES]"
    )]
    public string? Rotation { get; init; }

    [Option("The range of the true pixel size, as factors of the nominal one. By default 0.8,1.25.", Unit = "MIN,MAX")]
    public string? ScaleRange { get; init; }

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

    [Option("The image's centre is within this many metres of this place on WGS 84.", Unit = "LON,LAT,RADIUS")]
    public string? Near { get; init; }

    [Option("Whether the image is mirrored against the ground.")]
    public Mirroring Mirror { get; init; }

    [Option(
        "How far the image's georeferencing may be off. If nothing is found that near, the search widens.",
        Unit = "PX",
        Min = 1,
        Max = 1e6
    )]
    public double SearchRadius { get; init; } = 50;

    [Option("Search as for an image with no georeferencing.")]
    public bool IgnoreGeoreferencing { get; init; }

    [Option("The coordinate system of an image whose file states none.")]
    public Crs? InputCrs { get; init; }

    [Option("Refuse unless the best placement's overlap beats that of any other by this factor, as odds.", Min = 1)]
    public double MinLead { get; init; } = 1.5;

    [OptionGroup]
    public SlantRangeOptions SlantRange { get; init; } = new();

    public (Point2 LonLat, double Metres)? Circle() => Hints.Near(Near);

    /// <summary>The ranges for an image with no georeferencing, whose centre may be anywhere.</summary>
    public Ranges Ranges()
    {
        var (least, most) = Hints.Scales(ScaleRange) ?? (1 / SizeTolerance, SizeTolerance);
        var (from, to) = Hints.Rotation(Rotation) ?? (-Math.PI, Math.PI);
        return new(-(from + to) / 2, (to - from) / 2, least, most, MaxStretch, Hints.Mirrors(Mirror), Box.Empty);
    }
}
