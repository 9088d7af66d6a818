namespace GeoSarReg.Radar;

/// <summary>A GRD product's annotation: the size and geometry of its image.</summary>
/// <param name="Grid">The geolocation grid, on WGS 84.</param>
/// <param name="GridError">
/// The furthest that the sensor model puts a grid point from its stated azimuth and range times, in pixels.
/// </param>
/// <param name="IsDenoised">Whether the processor has already removed the thermal noise.</param>
internal sealed record Annotation(
    int Width,
    int Height,
    SensorModel Sensor,
    IReadOnlyList<ControlPoint> Grid,
    double GridError,
    bool IsDenoised,
    IReadOnlyDictionary<string, string> Metadata
)
{
    public const string ModeKey = "MODE";

    private const double MetresPerEchoSecond = 299_792_458 / 2.0;
    private const int LongestSide = 2_000_000;

    /// <summary>Sound products agree with their own grid to 0.06 px.</summary>
    private const double MostGridError = 2;

    public static Annotation Read(ProductFiles files, string file, string polarisation)
    {
        var root = MetadataNode.Load(files, file);
        MetadataNode header = root["adsHeader"],
            image = root["imageAnnotation/imageInformation"],
            processing = root["imageAnnotation/processingInformation"];
        if (header["polarisation"].Text != polarisation)
        {
            throw root.Fault($"is not the annotation of {polarisation}");
        }

        int width = image["numberOfSamples"].Count(1, LongestSide),
            height = image["numberOfLines"].Count(1, LongestSide);
        var start = image["productFirstLineUtcTime"].Time();
        GridPoint[] grid =
        [
            .. root.All("geolocationGrid/geolocationGridPointList/geolocationGridPoint").Select(ReadGridPoint),
        ];
        if (grid.Length < 4)
        {
            throw root.Fault("has no geolocation grid");
        }

        var sensor = ReadSensor();
        if (!grid.All(point => point.GroundError(sensor) < MostGridError && point.LineError(sensor) < MostGridError))
        {
            throw root.Fault("has an orbit or a timing that contradicts its own geolocation grid");
        }

        double gridError = grid.Max(point => point.GroundError(sensor));
        bool isDenoised = processing["thermalNoiseCorrectionPerformed"].Flag();
        return new(
            width,
            height,
            sensor,
            [.. grid.Select(point => point.Control)],
            gridError,
            isDenoised,
            new Dictionary<string, string>
            {
                ["MISSION_ID"] = header["missionId"].Text,
                [ModeKey] = header["mode"].Text,
                ["ORBIT_NUMBER"] = header["absoluteOrbitNumber"].Text,
                ["ORBIT_DIRECTION"] = root["generalAnnotation/productInformation/pass"].Text.ToUpperInvariant(),
                ["ACQUISITION_START_TIME"] = image["productFirstLineUtcTime"].Text,
            }
        );

        double Seconds(MetadataNode time) => (time.Time() - start).TotalSeconds;

        GridPoint ReadGridPoint(MetadataNode point) =>
            new(
                Seconds(point["azimuthTime"]),
                point["slantRangeTime"].Number() * MetresPerEchoSecond,
                new(
                    new(point["pixel"].Number() + 0.5, point["line"].Number() + 0.5),
                    new(point["longitude"].Number(), point["latitude"].Number()),
                    point["height"].Number()
                )
            );

        SensorModel ReadSensor()
        {
            MetadataNode[] states = [.. root.All("generalAnnotation/orbitList/orbit")];
            RangePolynomial[] polynomials =
            [
                .. root.All("coordinateConversion/coordinateConversionList/coordinateConversion")
                    .Select(record => new RangePolynomial(
                        Seconds(record["azimuthTime"]),
                        record["gr0"].Number(),
                        record["grsrCoefficients"].Numbers()
                    )),
            ];
            try
            {
                var orbit = new Orbit(
                    [.. states.Select(state => Seconds(state["time"]))],
                    [.. states.Select(state => Vector(state["position"]))],
                    [.. states.Select(state => Vector(state["velocity"]))]
                );

                // The processor corrects for the satellite's travel during the echo at the middle of the swath; the
                // grid's times show the rest.
                double middleRange = (grid.Min(point => point.Range) + grid.Max(point => point.Range)) / 2;
                return new(
                    orbit,
                    lookSide: "right",
                    firstLineTimeS: 0,
                    image["azimuthTimeInterval"].Number(),
                    groundRange: new(image["rangePixelSpacing"].Number(), width, polynomials),
                    bistaticRangeM: processing["bistaticDelayCorrectionApplied"].Flag() ? middleRange : null
                );
            }
            catch (ArgumentException problem)
            {
                throw files.Fault(file, $"is damaged: {problem.Message}", problem);
            }
        }

        static double[] Vector(MetadataNode node) => [node["x"].Number(), node["y"].Number(), node["z"].Number()];
    }

    /// <summary>A point of the geolocation grid, with the azimuth time and the slant range of its echo.</summary>
    private sealed record GridPoint(double Time, double Range, ControlPoint Control)
    {
        /// <summary>Pixels between where the model puts the point's ground and its echo.</summary>
        public double GroundError(SensorModel sensor) =>
            (
                sensor.ToPixel(Ellipsoid.Position(Ellipsoid.Up(Control.Ground), Control.Height))
                - sensor.ToPixel(Time, Range)
            ).Length;

        /// <summary>Lines between where the model puts the echo and where the grid does.</summary>
        public double LineError(SensorModel sensor) => Math.Abs(sensor.ToPixel(Time, Range).Y - Control.Pixel.Y);
    }
}
