using GeoSarReg.Gdal;

namespace GeoSarReg.Sdk;

/// <summary>
/// What the user knows of an image's place beforehand. Every matching method takes these options, and hands them to a
/// <see cref="MatchFrame"/>.
/// </summary>
public sealed record SearchHints
{
    [Option("How far the image's georeferencing may be off.", Unit = "PX", Min = 1, Max = 1e6)]
    public double SearchRadius { get; init; } = 50;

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
