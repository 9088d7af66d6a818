namespace GeoSarReg.Simulation;

/// <summary>The geometry of an image that is left in slant range.</summary>
internal sealed record Flight
{
    [Option(
        "Leave the image in slant range, with this incidence at its centre and no georeferencing. The "
            + "results give its geometry.",
        Unit = "DEGREES",
        Min = 10,
        Max = 80
    )]
    public double? Incidence { get; init; }

    [Option("The sensor's height above a flat earth, for --incidence.", Unit = "METRES", Above = 0)]
    public double SensorHeight { get; init; } = 10_000;

    /// <summary>Null for ground range. Pixels are square on the ground at the image's centre.</summary>
    public SlantRangeTransform? Geometry(SceneOptions scene)
    {
        if (Incidence is not { } degrees)
        {
            return null;
        }

        var (sine, cosine) = Math.SinCos(double.DegreesToRadians(degrees));
        double spacing = scene.PixelSize * sine;
        double nearRange = SensorHeight / cosine - spacing * (scene.Width - 1) / 2;
        return nearRange - spacing > SensorHeight
            ? new(SensorHeight, nearRange, spacing, scene.PixelSize)
            : throw new InputException(
                "the image would reach the ground below the sensor; raise --incidence or --sensor-height, "
                    + "or lower --width"
            );
    }
}
