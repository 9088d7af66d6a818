namespace GeoSarReg.Sensors;

/// <summary>The annotation of one swath: the size and geometry of its measurement.</summary>
internal sealed class Annotation
{
    /// <summary>Sound products agree with their own grid to 0.06 px.</summary>
    private const double MostGridError = 2;

    private readonly MetadataNode root,
        image;
    private readonly DateTime start;
    private readonly GridPoint[] grid;

    public Annotation(ChannelFiles channel)
    {
        root = MetadataNode.ReadXml(channel.Annotation);
        image = root["imageAnnotation/imageInformation"];
        if (root["adsHeader/polarisation"].Text != channel.Polarisation)
        {
            throw root.Fault($"is not the annotation of {channel.Polarisation}");
        }

        (Width, StoredLines) = (image["numberOfSamples"].Side(), image["numberOfLines"].Side());
        start = (root.Find("swathTiming/burstList/burst/azimuthTime") ?? image["productFirstLineUtcTime"]).Time();
        IsComplex = root.Find("adsHeader/productType")?.Is("SLC") ?? false;
        Bursts = IsComplex ? Bursts.Read(root, start, Width, StoredLines) : null;
        grid = [.. root.All("geolocationGrid/geolocationGridPointList/geolocationGridPoint").Select(ReadGridPoint)];
        if (grid.Length < 4)
        {
            throw root.Fault("has no geolocation grid");
        }

        Sensor = IsComplex ? SlantRangeSensor() : GroundRangeSensor();
        if (!grid.All(point => point.GroundError(Sensor) < MostGridError && point.LineError(Sensor) < MostGridError))
        {
            throw root.Fault("has an orbit or a timing that contradicts its own geolocation grid");
        }

        IsDenoised = root["imageAnnotation/processingInformation/thermalNoiseCorrectionPerformed"].Flag();
    }

    public int Width { get; }

    /// <summary>The lines of the measurement file.</summary>
    public int StoredLines { get; }

    /// <summary>The lines of the image, once its bursts are joined.</summary>
    public int Height => Bursts?.JoinedLines ?? StoredLines;

    public bool IsComplex { get; }

    /// <summary>Null for an image that is in one piece.</summary>
    public Bursts? Bursts { get; }

    public SensorModel Sensor { get; }

    /// <summary>The geolocation grid, on WGS 84.</summary>
    public IReadOnlyList<ControlPoint> Grid => [.. grid.Select(point => point.Control)];

    /// <summary>
    /// The furthest that the sensor model puts a grid point from its stated azimuth and range times, in pixels.
    /// </summary>
    public double GridError => grid.Max(point => point.GroundError(Sensor));

    /// <summary>Whether the processor has already removed the thermal noise.</summary>
    public bool IsDenoised { get; }

    public string Mode => root["adsHeader/mode"].Text;

    public Dictionary<string, string> Metadata =>
        new()
        {
            ["MISSION_ID"] = root["adsHeader/missionId"].Text,
            ["MODE"] = Mode,
            ["ORBIT_NUMBER"] = root["adsHeader/absoluteOrbitNumber"].Text,
            ["ORBIT_DIRECTION"] = root["generalAnnotation/productInformation/pass"].Text.ToUpperInvariant(),
            ["ACQUISITION_START_TIME"] = image["productFirstLineUtcTime"].Text,
        };

    private double LineInterval => image["azimuthTimeInterval"].Number();

    private GridPoint ReadGridPoint(MetadataNode point)
    {
        double line = point["line"].Number() + 0.5;
        var pixel = new Point2(point["pixel"].Number() + 0.5, Bursts?.Joined(line) ?? line);
        var place = new Point2(point["longitude"].Number(), point["latitude"].Number());
        return new(
            point["azimuthTime"].SecondsAfter(start),
            Light.RangeOf(point["slantRangeTime"].Number()),
            new(pixel, place, point["height"].Number())
        );
    }

    /// <summary>
    /// The processor corrects for the satellite's travel during the echo at the middle of the swath; the grid's times
    /// show the rest.
    /// </summary>
    private SensorModel GroundRangeSensor()
    {
        var polynomials = root.All("coordinateConversion/coordinateConversionList/coordinateConversion")
            .Select(record => new RangePolynomial(
                record["azimuthTime"].SecondsAfter(start),
                record["gr0"].Number(),
                record["grsrCoefficients"].Numbers()
            ));
        double middleRange = (grid.Min(point => point.Range) + grid.Max(point => point.Range)) / 2;
        return Timing(middleRange).InGroundRange(image["rangePixelSpacing"].Number(), Width, polynomials);
    }

    /// <summary>Here that middle is of all swaths together, and only the grid's times tell where it lies.</summary>
    private SensorModel SlantRangeSensor()
    {
        double middleRange = grid.Average(point =>
            point.Range - Light.Speed * (point.Time - (point.Control.Pixel.Y - 0.5) * LineInterval)
        );
        double spacing = Light.RangeOf(1 / root["generalAnnotation/productInformation/rangeSamplingRate"].Number());

        // The correction is a fraction of a line. Any more is a wrong timing, which it must not hide.
        const double WidestSwath = 400_000;
        double? corrected = Math.Abs(middleRange - grid[0].Range) < WidestSwath ? middleRange : null;
        return Timing(corrected).InSlantRange(Light.RangeOf(image["slantRangeTime"].Number()), spacing);
    }

    private ZeroDoppler Timing(double? middleRange) =>
        new()
        {
            States = root.All("generalAnnotation/orbitList/orbit")
                .Select(state => new StateVector(
                    state["time"].SecondsAfter(start),
                    state["position"].Vector("x", "y", "z"),
                    state["velocity"].Vector("x", "y", "z")
                )),
            LookSide = "right",
            Lines = Height,
            LineInterval = LineInterval,
            BistaticRange = root["imageAnnotation/processingInformation/bistaticDelayCorrectionApplied"].Flag()
                ? middleRange
                : null,
        };

    /// <summary>A point of the geolocation grid, with the azimuth time and the slant range of its echo.</summary>
    private sealed record GridPoint(double Time, double Range, ControlPoint Control)
    {
        /// <summary>Pixels between where the model puts the point's ground and its echo.</summary>
        public double GroundError(SensorModel sensor) =>
            (sensor.PixelOf(Control.Ground, Control.Height) - sensor.ToPixel(Time, Range)).Length;

        /// <summary>Lines between where the model puts the echo and where the grid does.</summary>
        public double LineError(SensorModel sensor) => Math.Abs(sensor.ToPixel(Time, Range).Y - Control.Pixel.Y);
    }
}
