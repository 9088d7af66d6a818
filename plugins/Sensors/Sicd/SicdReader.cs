using System.Text;
using System.Text.RegularExpressions;

namespace GeoSarReg.Sensors;

/// <summary>
/// The Sensor Independent Complex Data standard, as NITF or as its XML alone. Its rows are range, and its columns
/// azimuth.
/// </summary>
[ProductReader("SICD")]
internal sealed partial class SicdReader : ProductReader
{
    private const int PeekBytes = 1024;

    private static readonly string[] NitfEndings = [".nitf", ".ntf", ".NITF", ".NTF"];

    private static readonly Dictionary<Radiometry, string> ScaleFactors = new()
    {
        [Radiometry.Beta0] = "BetaZeroSFPoly",
        [Radiometry.Sigma0] = "SigmaZeroSFPoly",
        [Radiometry.Gamma0] = "GammaZeroSFPoly",
    };

    public override bool Recognises(ProductFile file)
    {
        if (file.HasEnding(".xml"))
        {
            // Beside its NITF, it is the same product again.
            return IsSicd(file.Head) && (file.IsNamed || NitfBeside(file) is null);
        }

        if (!(file.IsNamed || file.HasEnding(NitfEndings)) || !Nitf.Is(file))
        {
            return false;
        }

        return Nitf.IsTitled(file, "SICD"u8) || (file.IsNamed && HoldsSicd(file));
    }

    public override ProductDescription Read(ProductFile file, ProductOptions options, IToolContext context)
    {
        var root = Nitf.Is(file) ? MetadataNode.ParseXml(Nitf.Open(file).Xml(), file) : MetadataNode.ReadXml(file);
        if (root.Find("CollectionInfo/CollectType")?.Is("BISTATIC") == true)
        {
            throw file.Unsupported("a bistatic collection", "give a monostatic one");
        }

        var model = Sensor(root);
        var (longitude, latitude, height) = root["GeoData/SCP/LLH"].Vector("Lon", "Lat", "HAE");
        return new()
        {
            Width = root["ImageData/NumCols"].Side(),
            Height = root["ImageData/NumRows"].Side(),
            Sensor = model,
            MeanHeight = height,
            TiePoints = [new(model.ToImage.ApplyInverse(default), new(longitude, latitude), height)],
            Channels = [Channel(root, model.ToImage)],
        };
    }

    private static bool IsSicd(ReadOnlySpan<byte> xml) =>
        RootName().Match(Encoding.Latin1.GetString(xml).Replace("\0", "", StringComparison.Ordinal)).Groups[1].Value
        == "SICD";

    /// <summary>Any other NITF is left to GDAL, whole or not.</summary>
    private static bool HoldsSicd(ProductFile file)
    {
        try
        {
            return IsSicd(Nitf.Open(file).Xml(PeekBytes));
        }
        catch (InputException)
        {
            return false;
        }
    }

    private static ProductFile? NitfBeside(ProductFile xml) =>
        NitfEndings.Select(ending => xml.WithEnding(".xml", ending)).FirstOrDefault(Nitf.Is);

    private static RangeRateModel Sensor(MetadataNode root)
    {
        var (toX, toY) = (Axis("Row"), Axis("Col"));
        var toImage = new AffineTransform(0, toX.Spacing, toX.Corner, toY.Spacing, 0, toY.Corner);
        var path = root["Position/ARPPoly"];
        bool looksRight = root["SCPCOA/SideOfTrack"].OneOf("L", "R") == "R";
        return new(
            toImage,
            Surface(root["Grid/TimeCOAPoly"]),
            [Curve(path["X"]), Curve(path["Y"]), Curve(path["Z"])],
            looksRight,
            ContoursOf(root)
        );

        // The scene centre's pixel is counted in the full image, of which this may be a chip.
        (double Spacing, double Corner) Axis(string name)
        {
            var stated = root[$"Grid/{name}/SS"];
            double spacing = stated.Number() > 0 ? stated.Number() : throw stated.Malformed();
            return (
                spacing,
                spacing * (root[$"ImageData/First{name}"].Number() - root[$"ImageData/SCPPixel/{name}"].Number() - 0.5)
            );
        }
    }

    private static Contours ContoursOf(MetadataNode root)
    {
        double[] centre = Vector(root["GeoData/SCP/ECF"]);
        return root["Grid/Type"].OneOf("RGAZIM", "RGZERO", "XRGYCR", "XCTYAT", "PLANE") switch
        {
            "RGAZIM" when root.Find("RgAzComp") is { } simple && root.Find("PFA") is null =>
                new RangeAzimuthCompression(centre, simple["AzSF"].Number()),
            "RGAZIM" => new PolarFormat(centre, Curve(root["PFA/PolarAngPoly"]), Curve(root["PFA/SpatialFreqSFPoly"])),
            "RGZERO" => new ClosestApproach(
                root["RMA/INCA/R_CA_SCP"].Number(),
                Curve(root["RMA/INCA/TimeCAPoly"]),
                Surface(root["RMA/INCA/DRateSFPoly"])
            ),
            _ => new ImagePlane(centre, Vector(root["Grid/Row/UVectECF"]), Vector(root["Grid/Col/UVectECF"])),
        };

        static double[] Vector(MetadataNode node) => [node["X"].Number(), node["Y"].Number(), node["Z"].Number()];
    }

    private static double[] Curve(MetadataNode polynomial) => Polynomials.Read(polynomial.All("Coef"), "exponent1");

    private static double[][] Surface(MetadataNode polynomial) =>
        Polynomials.Read(polynomial.All("Coef"), "exponent1", "exponent2");

    private static ProductChannel Channel(MetadataNode root, AffineTransform toImage)
    {
        var image = Nitf.Is(root.File)
            ? root.File
            : NitfBeside(root.File) ?? root.File.WithEnding(".xml", NitfEndings[0]);
        string stated = root.Find("ImageFormation/TxRcvPolarizationProc")?.Text ?? "";
        string polarisation = stated is [var sent, ':', var received] ? $"{sent}{received}" : "";
        Dictionary<Radiometry, Func<IImage, IImage>> calibrations = [];
        foreach (var (radiometry, name) in ScaleFactors)
        {
            if (root.Find($"Radiometric/{name}") is { } factor)
            {
                calibrations[radiometry] = power => Scaled(power, Surface(factor), toImage);
            }
        }

        bool isPolar = root["ImageData/PixelType"].OneOf("RE32F_IM32F", "RE16I_IM16I", "AMP8I_PHS8I") == "AMP8I_PHS8I";
        return new(polarisation, () => isPolar ? Amplitudes(Nitf.Open(image).Image(), root) : Nitf.Open(image).Image())
        {
            Lack = image.Lack($"{polarisation} image"),
            Calibrations = calibrations,
        };
    }

    private static FilteredImage Scaled(IImage power, double[][] factor, AffineTransform toImage) =>
        new(power, 0, 1, (input, output, tile) =>
        {
            for (int line = 0; line < tile.Height; line++)
            {
                for (int column = 0; column < tile.Width; column++)
                {
                    var (x, y) = toImage.Apply(new(tile.X + column + 0.5, tile.Y + line + 0.5));
                    output[0][column, line] = input[0][column, line] * (float)factor.At(x, y);
                }
            }
        });

    /// <summary>
    /// The first byte of a pixel is its amplitude, or an index into a table of them. The second is its phase.
    /// </summary>
    private static Raster Amplitudes(Raster stored, MetadataNode root)
    {
        const int Levels = 256;
        var listed = root.Find("ImageData/AmpTable");
        double[] table = listed?.Numbers() ?? [.. Enumerable.Range(0, Levels).Select(level => (double)level)];
        if (table.Length != Levels)
        {
            throw listed!.Malformed();
        }

        var amplitudes = new FilteredImage(stored.Pixels, 0, 1, (input, output, _) =>
        {
            Span<float> levels = input[0].Values,
                values = output[0].Values;
            for (int i = 0; i < values.Length; i++)
            {
                values[i] = levels[i] is >= 0 and < Levels ? (float)table[(int)levels[i]] : float.NaN;
            }
        });
        return new(amplitudes, new(), stored.Name);
    }

    /// <summary>The first element's name, without its prefix.</summary>
    [GeneratedRegex(@"<(?:\w+:)?(\w+)")]
    private static partial Regex RootName();
}
