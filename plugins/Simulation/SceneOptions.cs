namespace GeoSarReg.Simulation;

/// <summary>What is simulated.</summary>
internal sealed record SceneOptions
{
    [Option("The same seed and options give the same scene.", Min = 0)]
    public int Seed { get; init; } = 1;

    [Option("Columns of the SAR image.", Min = 32, Max = 50_000)]
    public int Width { get; init; } = 512;

    [Option("Rows of the SAR image.", Min = 32, Max = 50_000)]
    public int Height { get; init; } = 512;

    [Option("Ground size of a pixel.", Unit = "METRES", Min = 0.1, Max = 1000)]
    public double PixelSize { get; init; } = 10;

    [Option("Looks of the SAR images; fewer means more speckle.", Min = 1, Max = 64)]
    public int Looks { get; init; } = 4;

    [Option("Add a cross-polarised band to the SAR images.")]
    public bool Dual { get; init; }

    [Option(
        "Height of the hills above and below the mean. They shade the images, and displace them only with "
            + "--look-azimuth.",
        Unit = "METRES",
        Min = 0,
        Max = 3000
    )]
    public double Relief { get; init; } = 100;

    [Option(
        "The side of the map and the other references, over that of the ground which the image covers.",
        Min = 1,
        Max = 10
    )]
    public double Surround { get; init; } = 1.25;
}
