using GeoSarReg.Gdal;

namespace GeoSarReg.Sdk;

/// <summary>
/// What the user knows of an image's place beforehand. Every matching method takes these options, and hands them to a
/// <see cref="MatchFrame"/>.
/// </summary>
public sealed record SearchHints
{
    /// <summary>The default of <see cref="SearchRadius"/>.</summary>
    public const double UsualRadius = 50;

    [Option(
        "Where the image roughly lies, in place of its georeferencing: an earlier registration, or control "
            + "points in any form that geocode --gcps reads. One point fixes the place, two the turn and scale, "
            + "and three the mirror and shear. Points that state no coordinate system are in the reference's.",
        Unit = "POINTS"
    )]
    public InputFile? Initial { get; init; }

    [Option("How far the image's georeferencing, or --initial, may be off.", Unit = "PX", Min = 1, Max = 1e6)]
    public double SearchRadius { get; init; } = UsualRadius;

    [Option("Search as for an image with no georeferencing.")]
    public bool IgnoreGeoreferencing { get; init; }

    [Option(
        "The image's nominal pixel size on the ground, which may be 20 % off. By default that of its "
            + "georeferencing, else about that of a raster reference.",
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

    [Option("The coordinate system of an image whose file states none.")]
    public Crs? InputCrs { get; init; }

    [OptionGroup]
    public SlantRangeOptions SlantRange { get; init; } = new();

    /// <summary>Throws for a hint that is malformed, whether or not a search will come to need it.</summary>
    public void Check()
    {
        Hints.Rotation(Rotation);
        Hints.Scales(ScaleRange);
        Hints.Near(Near);
    }
}
