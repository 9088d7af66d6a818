namespace GeoSarReg.ImageMatching.TiePoints;

/// <summary>How candidates for tie points are chosen.</summary>
internal sealed record CandidateOptions
{
    [Option("How many candidates to try.", Min = 1, Max = 20_000)]
    public int Count { get; init; } = 200;

    [Option(
        "The least distance between candidates. By default what spreads them over the overlap, and at least 12.",
        Unit = "PX",
        Min = 1
    )]
    public double? MinDistance { get; init; }

    [Option(
        "A filter of despeckle, such as kuan, to run on 3 × 3 pixels before candidates are detected. It "
            + "holds the overlap in memory.",
        Unit = "NAME"
    )]
    public string? Prefilter { get; init; }

    [Option(
        "Ground is heterogeneous where its coefficient of variation is this many times that of the image's "
            + "calmest tenth. 0 takes all ground.",
        Min = 0,
        Max = 100
    )]
    public double Heterogeneity { get; init; } = 1.2;

    [Option(
        "This fraction of the pixels, the brightest, are strong scatterers, on which no candidate is put.",
        Min = 0,
        Max = 0.5
    )]
    public double Scatterers { get; init; } = 0.001;

    [Option("How far a strong scatterer's area grows through bright neighbours.", Unit = "PX", Min = 0, Max = 50)]
    public int ScattererGrowth { get; init; } = 7;
}
