namespace GeoSarReg.Terrain;

/// <summary>What the heights are fitted to.</summary>
internal enum Estimator
{
    Profiles,
    Glasbey,
}

internal enum WaterLevel
{
    Auto,
    Yes,
    No,
}

/// <summary>The options of estimate-dem.</summary>
internal sealed record EstimateDemOptions
{
    [Option("The SAR image, in ground range.")]
    public required Raster Input { get; init; }

    [Option("A map with many lines, such as field boundaries.")]
    public required VectorData Reference { get; init; }

    [Option(
        "The incidence angle. With it the heights are in metres; without, they are the displacement along range.",
        Unit = "DEGREES",
        Min = 5,
        Max = 85
    )]
    public double? Incidence { get; init; }

    [Option(
        "The compass direction in which the sensor looks. Without it the line of the look is searched for, "
            + "and the relief may be upside down.",
        Unit = "DEGREES",
        Min = -360,
        Max = 360
    )]
    public double? LookAzimuth { get; init; }

    [Option(
        "Known heights to tie the relief to: a CSV with x and y in the map's coordinate system, and height in metres.",
        Unit = "CSV"
    )]
    public InputFile? Heights { get; init; }

    [Option(
        "Fit the heights to profiles of agreement along the look, or to Glasbey's edge energy by his "
            + "node-by-node search."
    )]
    public Estimator Estimator { get; init; }

    [Option(
        "Nodes along each side of the grid of heights. By default 17, and more for an image over 1000 px.",
        Min = 3,
        Max = 65
    )]
    public int? Nodes { get; init; }

    [Option("λ, the weight of the bending energy. By default chosen by cross-validation.", Min = 1e-12, Max = 1e6)]
    public double? Smoothing { get; init; }

    [Option("Hold the shore of each mapped lake at one height. Auto does unless the image contradicts it.")]
    public WaterLevel LevelWater { get; init; }

    [OptionGroup]
    public SearchHints Hints { get; init; } = new();

    [Option("The role of a layer or class of the map, as for register.", Unit = "ROLE=NAME")]
    public IReadOnlyList<string> Layer { get; init; } = [];

    [Option("Refuse when the predicted RMS error along the map's lines is above this.", Unit = "PX", Above = 0)]
    public double MaxError { get; init; } = Accuracy.UsualLimit;

    [Option("The registered image.")]
    public required RasterOutput Output { get; init; }

    [Option("The heights, on the same grid.")]
    public RasterOutput? Dem { get; init; }

    [Option("Give the DEM a second band with its standard error. Many programs expect a DEM to have one band.")]
    public bool Uncertainty { get; init; }

    [Option(
        "The map's parcels with their mean backscatter, variation and heterogeneity, the heterogeneous "
            + "ones cut further."
    )]
    public VectorOutput? Segments { get; init; }

    [Option("The registration, which carries the relief.")]
    public RegistrationOutput? Registration { get; init; }

    [Option("A page with the relief as a hillshade and a profile.", Unit = "HTML")]
    public FileOutput? Report { get; init; }

    [OptionGroup]
    public GridOptions Grid { get; init; } = new();

    [OptionGroup]
    public ScaleOptions Values { get; init; } = new();
}
