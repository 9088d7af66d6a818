using System.Buffers.Binary;
using System.Xml.Linq;
using static GeoSarReg.Sensors.Tests.Sample;

namespace GeoSarReg.Sensors.Tests;

/// <summary>
/// Its times are as measured, with delays in them. In ground range it is turned by half, so that late and far come
/// first.
/// </summary>
internal static class TerraSarSample
{
    private const double RangeDelay = 1.5e-8,
        AzimuthShift = -1.8e-4,
        HalfLight = Pass.SpeedOfLight / 2;

    /// <summary>Ground range is a quadratic of the range time after the first.</summary>
    private static readonly double[] ToGround = [0, HalfLight / 0.52, -8e10];

    public static Sample Write(string folder, Pass pass, bool inGroundRange)
    {
        string image = Path.Combine(folder, "IMAGEDATA", inGroundRange ? "IMAGE_HH.tif" : "IMAGE_HH.cos");
        _ = inGroundRange ? WriteTiff(image, PixelType.UInt16) : WriteCosar(image);
        double near = RangeTime(0),
            last = (Height - 1) * Pass.LineInterval;
        var corners = new Box(0.5, 0.5, Width - 0.5, Height - 0.5)
            .Grid(2)
            .Select(pixel =>
                E(
                    "sceneCornerCoord",
                    E("refRow", pixel.Y + 0.5),
                    E("refColumn", pixel.X + 0.5),
                    E("azimuthTimeUTC", Pass.Utc(Measured(pixel).Time)),
                    E("rangeTime", Measured(pixel).RangeTime)
                )
            );
        var raster = E(
            "imageRaster",
            E("numberOfRows", Height),
            E("numberOfColumns", Width),
            E("rowSpacing", inGroundRange ? Pass.GroundSpacing : Pass.RangeSpacing / HalfLight),
            E("columnSpacing", inGroundRange ? 7 : Pass.LineInterval)
        );
        var scene = E(
            "sceneInfo",
            E("start", E("timeUTC", $"{Pass.Utc(0)}Z")),
            E("stop", E("timeUTC", $"{Pass.Utc(last)}Z")),
            E("rangeTime", E("firstPixel", near), E("lastPixel", RangeTime(Width - 1))),
            E("sceneAverageHeight", Pass.Ground),
            corners
        );
        var states = Pass.Times.Select(time =>
            E(
                "stateVec",
                E("timeUTC", Pass.Utc(time)),
                Parts(Pass.Position(time), "posX", "posY", "posZ"),
                Parts(Pass.Velocity(time), "velX", "velY", "velZ")
            )
        );
        var main = E(
            "level1Product",
            E(
                "productComponents",
                E(
                    "imageData",
                    A("layerIndex", 1),
                    E("polLayer", "HH"),
                    E("file", E("location", E("path", "IMAGEDATA"), E("filename", Path.GetFileName(image))))
                )
            ),
            E(
                "productInfo",
                E("acquisitionInfo", E("imagingMode", "SM"), E("lookDirection", pass.Side.ToUpperInvariant())),
                E(
                    "productVariantInfo",
                    E("productVariant", inGroundRange ? "MGD" : "SSC"),
                    E("radiometricCorrection", "CALIBRATED")
                ),
                E("imageDataInfo", raster),
                scene
            ),
            E(
                "productSpecific",
                inGroundRange
                    ? E("projectedImageInfo", Polynomial("slantToGroundRangeProjection", near, ToGround))
                    : null
            ),
            E("calibration", E("calibrationConstant", A("layerIndex", 1), E("calFactor", Factor))),
            E("platform", E("orbit", states))
        );
        var georef = E(
            "geoReference",
            E(
                "signalPropagationEffects",
                Polynomial("rangeDelay", near, RangeDelay / 3),
                Polynomial("rangeDelay", near, RangeDelay * 2 / 3),
                Polynomial("azimuthShift", near, AzimuthShift)
            ),
            E(
                "geolocationGrid",
                E("gridReferenceTime", E("tReferenceTimeUTC", Pass.Utc(0)), E("tauReferenceTime", near)),
                Lattice().Select(GridPoint)
            )
        );
        Save(georef, Path.Combine(folder, "ANNOTATION", "GEOREF.xml"));
        return new("TerraSAR-X", Save(main, Path.Combine(folder, "PAZ1_SAR.xml")), Shown) { Image = image };

        double RangeTime(double column)
        {
            double ground = column * Pass.GroundSpacing;
            double after = inGroundRange
                ? 2 * ground / (ToGround[1] + Math.Sqrt(ToGround[1] * ToGround[1] + 4 * ToGround[2] * ground))
                : column * Pass.RangeSpacing / HalfLight;
            return Pass.NearRange / HalfLight + after;
        }

        (double Time, double RangeTime) Measured(Point2 pixel)
        {
            var (x, y) = inGroundRange ? new Point2(Width, Height) - pixel : pixel;
            return ((y - 0.5) * Pass.LineInterval, RangeTime(x - 0.5));
        }

        Point3 Shown(Point2 pixel) =>
            pass.Target(Measured(pixel).Time - AzimuthShift, (Measured(pixel).RangeTime - RangeDelay) * HalfLight);

        XElement GridPoint(Point2 pixel)
        {
            var (place, (time, rangeTime)) = (Pass.Geodetic(Shown(pixel)).LonLat, Measured(pixel));
            return E(
                "gridPoint",
                E("t", time),
                E("tau", rangeTime - near),
                E("row", pixel.Y + 0.5),
                E("col", pixel.X + 0.5),
                E("lat", place.Y),
                E("lon", place.X),
                E("height", Pass.Ground)
            );
        }
    }

    private static XElement Polynomial(string name, double origin, params double[] terms) =>
        E(name, E("referencePoint", origin), terms.Select((term, k) => E("coefficient", A("exponent", k), term)));

    /// <summary>Four lines of annotation, and then each line after its first and last valid sample.</summary>
    private static string WriteCosar(string path)
    {
        const int LineBytes = 4 * (Width + 2),
            Lines = Height + 4;
        byte[] bytes = new byte[LineBytes * Lines];
        int[] header =
        [
            bytes.Length,
            1,
            Width,
            Height,
            1,
            LineBytes,
            Lines,
            BinaryPrimitives.ReadInt32BigEndian("CSAR"u8),
            1,
        ];
        foreach (var (index, word) in header.Index())
        {
            BinaryPrimitives.WriteInt32BigEndian(bytes.AsSpan(4 * index), word);
        }

        var planes = Planes(isComplex: true);
        for (int y = 0; y < Height; y++)
        {
            int[] words =
            [
                1,
                Width,
                .. Enumerable.Range(0, Width).Select(x => ((int)planes[0][x, y] << 16) + (int)planes[1][x, y]),
            ];
            foreach (var (index, word) in words.Index())
            {
                BinaryPrimitives.WriteInt32BigEndian(bytes.AsSpan((y + 4) * LineBytes + 4 * index), word);
            }
        }

        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        File.WriteAllBytes(path, bytes);
        return path;
    }
}
