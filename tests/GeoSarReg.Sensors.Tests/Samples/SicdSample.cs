using System.Text;
using System.Xml.Linq;
using static GeoSarReg.Sensors.Tests.Sample;

namespace GeoSarReg.Sensors.Tests;

/// <summary>A chip of a squinted collection, whose rows are range.</summary>
internal static class SicdSample
{
    private const double RowSpacing = 0.4,
        ColumnSpacing = 0.3,
        ApertureTime = 4;
    private const int FirstRow = 100,
        FirstColumn = 200,
        CentreRow = 125,
        CentreColumn = 220;

    /// <param name="grid">The type of the grid; RGAZIM is by polar format, and RGAZCOMP is its other kind.</param>
    /// <param name="isPolar">Whether a pixel is a byte of amplitude and one of phase.</param>
    /// <param name="segments">Into how many images the rows are split, as those of a large file are.</param>
    public static Sample Write(string folder, Pass pass, string grid, bool isPolar = false, int segments = 1)
    {
        var centre = pass.Target(0, Pass.NearRange);
        var (sensor, velocity) = (Pass.Position(ApertureTime), Pass.Velocity(ApertureTime));
        double range = (centre - sensor).Length,
            sign = pass.LooksRight ? 1 : -1;
        var alongRows = (centre - sensor).Unit();
        var alongColumns = (velocity - alongRows * velocity.Dot(alongRows)).Unit() * sign;
        double turning = -velocity.Dot(alongColumns) / range,
            secondsPerMetre = sign / 6800;
        var (lonLat, height) = Pass.Geodetic(centre);
        XElement? formation = grid switch
        {
            "RGAZIM" => E(
                "PFA",
                Curve("PolarAngPoly", -turning * ApertureTime, turning),
                Curve("SpatialFreqSFPoly", 1)
            ),
            "RGAZCOMP" => E("RgAzComp", E("AzSF", -turning / velocity.Length)),
            "RGZERO" => E(
                "RMA",
                E(
                    "INCA",
                    Curve("TimeCAPoly", 0, secondsPerMetre),
                    E("R_CA_SCP", Pass.NearRange),
                    Surface("DRateSFPoly", RateScale(centre))
                )
            ),
            _ => null,
        };
        var table = isPolar
            ? E("AmpTable", Enumerable.Range(0, 256).Select(level => E("Amplitude", A("index", level), 5 * level)))
            : null;
        var xml = E(
            "SICD",
            E("CollectionInfo", E("CollectType", "MONOSTATIC")),
            E(
                "ImageData",
                E("PixelType", isPolar ? "AMP8I_PHS8I" : "RE16I_IM16I"),
                table,
                E("NumRows", Height),
                E("NumCols", Width),
                E("FirstRow", FirstRow),
                E("FirstCol", FirstColumn),
                E("SCPPixel", E("Row", CentreRow), E("Col", CentreColumn))
            ),
            E(
                "GeoData",
                E("SCP", Vector("ECF", centre), E("LLH", E("Lat", lonLat.Y), E("Lon", lonLat.X), E("HAE", height)))
            ),
            E(
                "Grid",
                E("Type", grid == "RGAZCOMP" ? "RGAZIM" : grid),
                Surface("TimeCOAPoly", grid == "RGZERO" ? 0.2 : ApertureTime),
                E("Row", Vector("UVectECF", alongRows), E("SS", RowSpacing)),
                E("Col", Vector("UVectECF", alongColumns), E("SS", ColumnSpacing))
            ),
            E(
                "Position",
                E(
                    "ARPPoly",
                    Curve("X", Pass.Series(p => p.X)),
                    Curve("Y", Pass.Series(p => p.Y)),
                    Curve("Z", Pass.Series(p => p.Z))
                )
            ),
            E("ImageFormation", E("TxRcvPolarizationProc", "V:V")),
            E("SCPCOA", E("SideOfTrack", pass.LooksRight ? "R" : "L")),
            E("Radiometric", Surface("BetaZeroSFPoly", Factor)),
            formation
        );
        string text = File.ReadAllText(Save(xml, Path.Combine(folder, "sicd.txt"), "urn:SICD:1.3.0"));
        return new("SICD", WriteNitf(Path.Combine(folder, "scene.nitf"), text, isPolar, segments), Shown);

        // Over a few metres, every grid but RGZERO is the slant plane to a fraction of a millimetre.
        Point3 Shown(Point2 pixel)
        {
            double x = (pixel.Y - 0.5 + FirstRow - CentreRow) * RowSpacing,
                y = (pixel.X - 0.5 + FirstColumn - CentreColumn) * ColumnSpacing;
            return grid == "RGZERO"
                ? pass.Target(y * secondsPerMetre, Pass.NearRange + x)
                : centre + alongRows * x + alongColumns * y;
        }
    }

    /// <summary>On a circle, it is the target's distance from the axis over the satellite's.</summary>
    private static double RateScale(Point3 target) =>
        target.Dot(Pass.Position(0)) / Pass.Position(0).Dot(Pass.Position(0));

    private static XElement Vector(string name, Point3 vector) => E(name, Parts(vector, "X", "Y", "Z"));

    private static XElement Curve(string name, params double[] terms) =>
        E(name, terms.Select((term, k) => E("Coef", A("exponent1", k), term)));

    private static XElement Surface(string name, double constant) =>
        E(name, E("Coef", A("exponent1", 0), A("exponent2", 0), constant));

    /// <summary>GDAL writes each image as a file. They are joined, and the XML follows as a data extension.</summary>
    private static string WriteNitf(string path, string xml, bool isPolar, int segments)
    {
        const int LengthAt = 342,
            HeaderLengthAt = 354,
            ImagesAt = 360,
            ImageLengthsAt = 363,
            GraphicsAt = 379,
            ExtensionsAt = 388,
            ReservedAt = 391;
        var strips = new Window(0, 0, Width, Height).Tiles(Width, Height / segments);
        string[] files = [.. strips.Select(strip => SingleImage(path, strip, isPolar))];
        string first = files[0];
        int oldHeader = int.Parse(first.AsSpan(HeaderLengthAt, 6), provider: null);

        string subheader = $"DE{"XML_DATA_CONTENT", -25}01{"U", -167}0000";
        string lengths =
            $"{files.Length:D3}"
            + string.Concat(files.Select(file => file[ImageLengthsAt..GraphicsAt]))
            + first[GraphicsAt..ExtensionsAt]
            + $"001{subheader.Length:D4}{xml.Length:D9}"
            + first[ReservedAt..oldHeader];
        string data = string.Concat(files.Select(file => file[oldHeader..])) + subheader + xml;
        int header = ImagesAt + lengths.Length;
        string whole = $"{first[..LengthAt]}{header + data.Length:D12}{header:D6}{lengths}{data}";
        File.WriteAllBytes(path, Encoding.Latin1.GetBytes(whole));
        return path;
    }

    private static string SingleImage(string path, Window strip, bool isPolar)
    {
        Plane[] planes = isPolar
            ? [Plane.Generate(Width, Height, (x, y) => Amplitude(x, y) / 5), new(Width, Height)]
            : Planes(isComplex: true);
        var pixels = new MemoryImage(new MemoryImage(planes).Read(strip));
        var layout = new RasterLayout { Type = isPolar ? PixelType.Byte : PixelType.Int16, Bands = [new(), new()] };
        RasterWriter.Write(path, new(pixels, layout), new("NITF", ["FTITLE=SICD: sample"]), new());
        File.Delete(path + ".aux.xml");
        return Encoding.Latin1.GetString(File.ReadAllBytes(path));
    }
}
