using System.Buffers.Binary;

namespace GeoSarReg.Sensors;

/// <summary>
/// Level 1b products of TerraSAR-X, TanDEM-X and PAZ, in slant range (SSC) and in ground range (MGD).
/// </summary>
[ProductReader("TerraSAR-X")]
internal sealed class TerraSarXReader : ProductReader
{
    private const string Georef = "ANNOTATION/GEOREF.xml";

    public override bool Recognises(ProductFile file) => file.HasEnding(".xml") && file.HeadHas("<level1Product");

    public override ProductDescription? Read(ProductFile file, ProductOptions options, IToolContext context)
    {
        var root = MetadataNode.ReadXml(file);
        string variant = root["productInfo/productVariantInfo/productVariant"].OneOf("SSC", "MGD", "GEC", "EEC");
        if (variant is "GEC" or "EEC")
        {
            return null;
        }

        if (variant == "SSC" && root["productInfo/acquisitionInfo/imagingMode"].Text is "SC" or "WS")
        {
            throw file.Unsupported("a ScanSAR product of separate bursts", "order it as MGD");
        }

        var annotation = file.Beside(Georef);
        if (!annotation.Exists)
        {
            context.Warn(
                $"{annotation.Lack("geolocation")}, so the atmosphere's delay stays in its positions, which "
                    + "are about 4 m off"
            );
        }

        var geometry = new SceneGeometry(
            root,
            annotation.Exists ? MetadataNode.ReadXml(annotation) : null,
            isSlantRange: variant == "SSC"
        );
        return new()
        {
            Width = geometry.Width,
            Height = geometry.Height,
            Sensor = geometry.Sensor(),
            MeanHeight = root["productInfo/sceneInfo/sceneAverageHeight"].Number(),
            TiePoints = geometry.TiePoints(),
            Channels =
            [
                .. root.All("productComponents/imageData")
                    .DistinctBy(layer => layer["polLayer"].Text)
                    .Select(layer => Channel(layer, root)),
            ],
        };
    }

    /// <summary>β⁰ is the calibration factor times |DN|².</summary>
    private static ProductChannel Channel(MetadataNode layer, MetadataNode root)
    {
        string polarisation = layer["polLayer"].Text;
        var image = root.File.Beside($"{layer["file/location/path"].Text}/{layer["file/location/filename"].Text}");
        var channel = new ProductChannel(polarisation, () =>
            image.HasEnding(".cos") ? OpenCosar(image) : image.OpenTiff()
        )
        {
            Lack = image.Lack($"{polarisation} image"),
        };
        var constant = root.All("calibration/calibrationConstant")
            .FirstOrDefault(each => each.Attribute("layerIndex") == layer.Attribute("layerIndex"));
        bool isCalibrated = root["productInfo/productVariantInfo/radiometricCorrection"].Is("CALIBRATED");
        return isCalibrated && constant is not null
            ? channel.CalibratedBy(constant["calFactor"].Number(), Radiometry.Beta0)
            : channel;
    }

    private static Raster OpenCosar(ProductFile image)
    {
        const int MarkAt = 28,
            VersionAt = 32;
        if (image.Head.Length < VersionAt + sizeof(int) || !image.Head[MarkAt..].StartsWith("CSAR"u8))
        {
            throw image.Fault("is not a COSAR file");
        }

        var raster = image.OpenRaster();
        bool hasHalfFloats = BinaryPrimitives.ReadInt32BigEndian(image.Head[VersionAt..]) == 2;
        return hasHalfFloats && raster.Layout.IsInteger
            ? throw image.Unsupported("a COSAR file of 16-bit floats", "a later GDAL is needed for it")
            : raster;
    }
}
