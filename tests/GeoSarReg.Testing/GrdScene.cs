using System.Xml.Linq;
using GeoSarReg.Gdal;
using GeoSarReg.Imaging;
using GeoSarReg.Mapping;
using static System.FormattableString;

namespace GeoSarReg.Testing;

/// <summary>
/// A made-up Sentinel-1 GRD product on a circular orbit. Its geometry is in closed form, and shares no code with the
/// sensor model.
/// </summary>
public sealed record GrdScene(int Width, int Height)
{
    public const double Spacing = 10,
        LineInterval = 1.5e-3,
        Beta = 470;

    private const double Radius = 7_071_000,
        Turning = 1.06e-3,
        SpeedOfLight = 299_792_458,
        Equator = 6_378_137,
        Eccentricity = 6.69437999014e-3;

    /// <summary>Slant range is a quadratic of ground range, with this second coefficient.</summary>
    private const double Bend = 4.6e-7;

    /// <summary>Where the satellite is overhead at the first line.</summary>
    public Point2 Nadir { get; init; } = new(5, 46);

    public double HeadingDegrees { get; init; } = -12;

    public double NearRange { get; init; } = 840_000;

    public string Processor { get; init; } = "003.40";

    public IReadOnlyList<string> Polarisations { get; init; } = ["VV"];

    /// <summary>The middle of the scene at sea level.</summary>
    public Point2 Centre => Locate(new(Width / 2.0, Height / 2.0), 0);

    private Point3 Zenith => Unit(Nadir);

    private Point3 Ahead =>
        (Unit(Nadir with { Y = Nadir.Y + 90 }) * double.CosPi(HeadingDegrees / 180))
        + Unit(new(Nadir.X + 90, 0)) * double.SinPi(HeadingDegrees / 180);

    private double MiddleRange => (RangeAt(0, 0) + RangeAt(0, Width - 1)) / 2;

    private bool HasAzimuthNoise => string.CompareOrdinal(Processor, "002.90") >= 0;

    /// <summary>The gain of σ⁰ at a pixel's number, and the noise's power.</summary>
    public static double Sigma(double column, double line) => 620 - 0.002 * column + 0.001 * line;

    public double Noise(int column, int line) =>
        (1500 + 0.02 * column) * (HasAzimuthNoise ? (column < Width / 2 ? 1 : 1.2) + 0.1 * line / Height : 1);

    public static Point3 Ecef(Point2 lonLat, double height)
    {
        var up = Unit(lonLat);
        double normal = Equator / Math.Sqrt(1 - Eccentricity * up.Z * up.Z);
        return new((normal + height) * up.X, (normal + height) * up.Y, (normal * (1 - Eccentricity) + height) * up.Z);
    }

    public Point3 Satellite(double time) =>
        (Zenith * Math.Cos(Turning * time) + Ahead * Math.Sin(Turning * time)) * Radius;

    /// <summary>
    /// A function from a position to its pixel, its zero-Doppler time and its slant range, and the way to the
    /// satellite.
    /// </summary>
    public Func<Point3, (Point2 Pixel, double Time, double Range, Point3 Look)> Sighter()
    {
        var (zenith, ahead, middle) = (Zenith, Ahead, MiddleRange);
        return target =>
        {
            double along = target.Dot(ahead),
                over = target.Dot(zenith),
                time = Math.Atan2(along, over) / Turning;
            var look = (zenith * over + ahead * along) * (Radius / Math.Sqrt(along * along + over * over)) - target;
            double range = look.Length,
                lineTime = time - (range - middle) / SpeedOfLight,
                slope = Slope(lineTime);
            double ground = (Math.Sqrt(slope * slope + 4 * Bend * (range - NearRange)) - slope) / (2 * Bend);
            return (new(ground / Spacing + 0.5, lineTime / LineInterval + 0.5), time, range, look / range);
        };
    }

    /// <summary>The longitude and latitude that a pixel shows at a height.</summary>
    public Point2 Locate(Point2 pixel, double height)
    {
        const double Step = 1e-4;
        var (sight, right) = (Sighter(), Ahead.Cross(Zenith));
        var start = Zenith + right * 0.07 + Ahead * (Turning * LineInterval * pixel.Y);
        var place = new Point2(double.Atan2Pi(start.Y, start.X), double.AsinPi(start.Z / start.Length)) * 180;
        for (int round = 0; round < 12; round++)
        {
            Point2 here = Pixel(place),
                east = (Pixel(place + new Point2(Step, 0)) - here) / Step,
                north = (Pixel(place + new Point2(0, Step)) - here) / Step;
            place += new AffineTransform(east.X, north.X, 0, east.Y, north.Y, 0).ApplyInverse(pixel - here);
        }

        return place;

        Point2 Pixel(Point2 lonLat) => sight(Ecef(lonLat, height)).Pixel;
    }

    /// <summary>Writes the .SAFE folder, with the digital numbers of each polarisation by its index.</summary>
    public string Write(string folder, Func<int, IImage> numbers)
    {
        Directory.CreateDirectory(Path.Combine(folder, "annotation", "calibration"));
        Directory.CreateDirectory(Path.Combine(folder, "measurement"));
        List<XElement> listed = [];
        foreach (var (index, polarisation) in Polarisations.Index())
        {
            string name = $"s1a-iw-grd-{polarisation.ToLowerInvariant()}-00{index + 1}";
            Annotation(polarisation).Save(List("Product", $"annotation/{name}.xml"));
            E(
                    "calibration",
                    Table(
                        "calibrationVector",
                        ("betaNought", (_, _) => Beta),
                        ("sigmaNought", Sigma),
                        ("gamma", (x, y) => 0.9 * Sigma(x, y)),
                        ("dn", (_, _) => 400)
                    )
                )
                .Save(List("Calibration", $"annotation/calibration/calibration-{name}.xml"));
            NoiseTable().Save(List("Noise", $"annotation/calibration/noise-{name}.xml"));

            // As ESA's: uncompressed, in strips of one line.
            var layout = new RasterLayout { Type = PixelType.UInt16, Bands = [new() { NoData = ushort.MaxValue }] };
            RasterWriter.Write(
                List("Measurement", $"measurement/{name}.tiff"),
                new(numbers(index), layout),
                new("GTiff", ["COMPRESS=NONE", "TILED=NO", "BLOCKYSIZE=1"]),
                new()
            );
        }

        XNamespace safe = "http://www.esa.int/safe/sentinel-1.0";
        new XElement(
            XName.Get("XFDU", "urn:ccsds:schema:xfdu:1"),
            E(
                "metadataSection",
                new XElement(
                    safe + "software",
                    new XAttribute("name", "Sentinel-1 IPF"),
                    new XAttribute("version", Processor)
                ),
                new XElement(safe + "productType", "GRD")
            ),
            E("dataObjectSection", listed)
        ).Save(Path.Combine(folder, "manifest.safe"));
        return folder;

        string List(string kind, string file)
        {
            listed.Add(
                E(
                    "dataObject",
                    new XAttribute("repID", $"s1Level1{kind}Schema"),
                    E("byteStream", E("fileLocation", new XAttribute("href", $"./{file}")))
                )
            );
            return Path.Combine(folder, file);
        }
    }

    /// <summary>It changes along the track, as it does with the height that the processor assumes.</summary>
    private static double Slope(double time) => 0.58 + 2e-4 * time;

    private static Point3 Unit(Point2 lonLat) =>
        new(
            double.CosPi(lonLat.Y / 180) * double.CosPi(lonLat.X / 180),
            double.CosPi(lonLat.Y / 180) * double.SinPi(lonLat.X / 180),
            double.SinPi(lonLat.Y / 180)
        );

    private static XElement E(string name, params object[] content) => new(name, content);

    /// <summary>The scene crosses midnight.</summary>
    private static string Utc(double seconds)
    {
        var time = new DateTime(2020, 12, 31, 23, 59, 59, 900).AddTicks((long)Math.Round(seconds * 1e7));
        return Invariant($"{time:yyyy-MM-ddTHH:mm:ss.ffffff}");
    }

    private static string Words(IEnumerable<double> numbers) =>
        string.Join(' ', numbers.Select(number => Invariant($"{number:R}")));

    private static double[] Spread(int count, int size) =>
        [.. Enumerable.Range(0, count).Select(i => (double)((long)i * (size - 1) / (count - 1)))];

    private double RangeAt(double time, double column) =>
        NearRange + (Slope(time) + Bend * column * Spacing) * column * Spacing;

    private XElement Table(string vector, params (string Name, Func<double, double, double> Value)[] columns) =>
        E(
            $"{vector}List",
            Spread(3, Height)
                .Select(line =>
                    E(
                        vector,
                        E("line", line),
                        E("pixel", Words(Spread(4, Width))),
                        columns.Select(column =>
                            E(column.Name, Words(Spread(4, Width).Select(x => column.Value(x, line))))
                        )
                    )
                )
        );

    private XElement NoiseTable() =>
        !HasAzimuthNoise
            ? E(
                "noise",
                Table(
                    "noiseVector",
                    ("noiseLut", (x, _) => (1500 + 0.02 * x) / (Processor == "002.43" ? 75_088.7 * 400 * 400 : 1))
                )
            )
            : E(
                "noise",
                Table("noiseRangeVector", ("noiseRangeLut", (x, _) => 1500 + 0.02 * x)),
                E(
                    "noiseAzimuthVectorList",
                    new[]
                    {
                        (First: 0, Last: Width / 2 - 1, Factor: 1),
                        (First: Width / 2, Last: Width - 1, Factor: 1.2),
                    }.Select(block =>
                        E(
                            "noiseAzimuthVector",
                            E("firstAzimuthLine", 0),
                            E("firstRangeSample", block.First),
                            E("lastAzimuthLine", Height - 1),
                            E("lastRangeSample", block.Last),
                            E("line", $"0 {Height}"),
                            E("noiseAzimuthLut", Words([block.Factor, block.Factor + 0.1]))
                        )
                    )
                )
            );

    private XElement Annotation(string polarisation)
    {
        int seconds = (int)(Height * LineInterval);
        return E(
            "product",
            E(
                "adsHeader",
                E("missionId", "S1A"),
                E("polarisation", polarisation),
                E("mode", "IW"),
                E("absoluteOrbitNumber", 1)
            ),
            E(
                "generalAnnotation",
                E("productInformation", E("pass", "Ascending")),
                E(
                    "orbitList",
                    Enumerable
                        .Range(-3, seconds / 10 + 8)
                        .Select(step => 10.0 * step)
                        .Select(time =>
                            E(
                                "orbit",
                                E("time", Utc(time)),
                                Vector("position", Satellite(time)),
                                Vector("velocity", Satellite(time + Math.PI / 2 / Turning) * Turning)
                            )
                        )
                )
            ),
            E(
                "imageAnnotation",
                E(
                    "imageInformation",
                    E("productFirstLineUtcTime", Utc(0)),
                    E("rangePixelSpacing", Spacing),
                    E("azimuthTimeInterval", LineInterval),
                    E("numberOfSamples", Width),
                    E("numberOfLines", Height)
                ),
                E(
                    "processingInformation",
                    E("thermalNoiseCorrectionPerformed", false),
                    E("bistaticDelayCorrectionApplied", true)
                )
            ),
            E(
                "geolocationGrid",
                E(
                    "geolocationGridPointList",
                    Spread(3, Height).SelectMany(line => Spread(3, Width).Select(column => GridPoint(column, line)))
                )
            ),
            E(
                "coordinateConversion",
                E(
                    "coordinateConversionList",
                    Enumerable
                        .Range(-1, seconds + 4)
                        .Select(time =>
                            E(
                                "coordinateConversion",
                                E("azimuthTime", Utc(time)),
                                E("gr0", 0),
                                E("grsrCoefficients", Words([NearRange, Slope(time), Bend]))
                            )
                        )
                )
            )
        );

        static XElement Vector(string name, Point3 vector) =>
            E(name, E("x", vector.X), E("y", vector.Y), E("z", vector.Z));
    }

    private XElement GridPoint(double column, double line)
    {
        var place = Locate(new(column + 0.5, line + 0.5), 100);
        var (_, time, range, _) = Sighter()(Ecef(place, 100));
        return E(
            "geolocationGridPoint",
            E("azimuthTime", Utc(time)),
            E("slantRangeTime", 2 * range / SpeedOfLight),
            E("line", line),
            E("pixel", column),
            E("latitude", place.Y),
            E("longitude", Math.IEEERemainder(place.X, 360)),
            E("height", 100)
        );
    }
}
