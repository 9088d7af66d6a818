using System.Xml.Linq;
using static GeoSarReg.Sensors.Tests.Sample;

namespace GeoSarReg.Sensors.Tests;

/// <summary>
/// One swath of a Sentinel-1 SLC: two bursts that overlap in time, with lines and columns of no data at their rims.
/// </summary>
internal static class BurstSample
{
    public const int LinesPerBurst = 24,
        SecondStart = 16,
        FirstValid = 2;

    /// <summary>
    /// Each burst has this many lines of no data at either end, which hold a value that must not show.
    /// </summary>
    public const int Rim = 2;

    /// <summary>The slant range at which the processor corrected for the satellite's travel.</summary>
    private const double MiddleRange = Pass.NearRange + 70_000;

    private const string Name = "s1a-iw2-slc-vv-20201231t235959-005";

    public static Point3 Shown(Point2 joined) =>
        new Pass().Target(Time(joined), Pass.SlantRange(joined.X - 0.5, inGroundRange: false));

    /// <summary>
    /// The gain changes from one stacked line to the next, so that a table read at a joined line shows.
    /// </summary>
    public static double Gain(int stackedLine) => 200 + stackedLine;

    /// <returns>The measurement's path.</returns>
    public static string Write(string folder)
    {
        string valid = Pass.Words(Enumerable.Range(0, LinesPerBurst).Select(line => IsRim(line) ? -1.0 : FirstValid));
        string lastValid = Pass.Words(
            Enumerable.Range(0, LinesPerBurst).Select(line => IsRim(line) ? -1.0 : Width - 1)
        );
        var bursts = new[] { 0, SecondStart }.Select(line =>
            E(
                "burst",
                E("azimuthTime", Pass.Utc(line * Pass.LineInterval)),
                E("firstValidSample", valid),
                E("lastValidSample", lastValid)
            )
        );
        var states = Pass.Times.Select(time =>
            E(
                "orbit",
                E("time", Pass.Utc(time)),
                E("position", Parts(Pass.Position(time), "x", "y", "z")),
                E("velocity", Parts(Pass.Velocity(time), "x", "y", "z"))
            )
        );
        var image = E(
            "imageInformation",
            E("productFirstLineUtcTime", Pass.Utc(0)),
            E("slantRangeTime", 2 * Pass.NearRange / Pass.SpeedOfLight),
            E("azimuthTimeInterval", Pass.LineInterval),
            E("numberOfSamples", Width),
            E("numberOfLines", 2 * LinesPerBurst)
        );
        var annotation = E(
            "product",
            E(
                "adsHeader",
                E("missionId", "S1A"),
                E("productType", "SLC"),
                E("polarisation", "VV"),
                E("mode", "IW"),
                E("absoluteOrbitNumber", 1)
            ),
            E(
                "generalAnnotation",
                E(
                    "productInformation",
                    E("pass", "Ascending"),
                    E("rangeSamplingRate", Pass.SpeedOfLight / 2 / Pass.RangeSpacing)
                ),
                E("orbitList", states)
            ),
            E(
                "imageAnnotation",
                image,
                E(
                    "processingInformation",
                    E("thermalNoiseCorrectionPerformed", false),
                    E("bistaticDelayCorrectionApplied", true)
                )
            ),
            E("swathTiming", E("linesPerBurst", LinesPerBurst), E("burstList", bursts)),
            E(
                "geolocationGrid",
                E("geolocationGridPointList", new Box(0, 0, Width - 1, LinesPerBurst).Grid(2).Select(GridPoint))
            )
        );
        Save(annotation, Path.Combine(folder, "annotation", $"{Name}.xml"));

        var vectors = new[] { 0, 2 * LinesPerBurst }.Select(line =>
            E(
                "calibrationVector",
                E("line", line),
                E("pixel", $"0 {Width}"),
                E("betaNought", Pass.Words(Gain(line), Gain(line)))
            )
        );
        Save(
            E("calibration", E("calibrationVectorList", vectors)),
            Path.Combine(folder, "annotation", "calibration", $"calibration-{Name}.xml")
        );

        string path = Path.Combine(
            Directory.CreateDirectory(Path.Combine(folder, "measurement")).FullName,
            $"{Name}.tiff"
        );
        RasterWriter.Write(
            path,
            new(new MemoryImage(Stacked(0.6f), Stacked(0.8f)), new() { Type = PixelType.CInt16 }),
            new(),
            new()
        );
        return path;
    }

    private static bool IsRim(int line) => line % LinesPerBurst is < Rim or >= LinesPerBurst - Rim;

    private static int Joined(int stacked) => stacked < LinesPerBurst ? stacked : stacked - LinesPerBurst + SecondStart;

    private static double Time(Point2 joined) =>
        (joined.Y - 0.5) * Pass.LineInterval
        + (Pass.SlantRange(joined.X - 0.5, inGroundRange: false) - MiddleRange) / Pass.SpeedOfLight;

    private static Plane Stacked(float share) =>
        Plane.Generate(Width, 2 * LinesPerBurst, (x, y) => IsRim(y) ? 9000 : share * Amplitude(x, Joined(y)));

    private static XElement GridPoint(Point2 stacked)
    {
        var joined = new Point2(stacked.X + 0.5, Joined((int)stacked.Y) + 0.5);
        var place = Pass.Geodetic(Shown(joined)).LonLat;
        double rangeTime = 2 * Pass.SlantRange(stacked.X, inGroundRange: false) / Pass.SpeedOfLight;
        return E(
            "geolocationGridPoint",
            E("azimuthTime", Pass.Utc(Time(joined))),
            E("slantRangeTime", rangeTime),
            E("line", stacked.Y),
            E("pixel", stacked.X),
            E("latitude", place.Y),
            E("longitude", place.X),
            E("height", Pass.Ground)
        );
    }
}
