namespace GeoSarReg.Sensors;

/// <summary>
/// RADARSAT-2 and the RADARSAT Constellation Mission, whose product.xml differ mainly in where things stand.
/// </summary>
[ProductReader("RADARSAT")]
internal sealed class RadarsatReader : ProductReader
{
    private const string RcmProduct = "metadata/product.xml";

    public static bool IsRcmManifest(ProductFile file) =>
        file.Name.Equals("manifest.safe", StringComparison.OrdinalIgnoreCase)
        && (file.Beside(RcmProduct).Exists || file.HeadHas("rcm_prod_manifest"));

    public override bool Recognises(ProductFile file) =>
        IsRcmManifest(file)
        || (
            file.HasEnding(".xml")
            && file.HeadHas("<product")
            && (file.HeadHas("rs2/prod") || file.HeadHas("rcmGsProductSchema"))
        );

    public override ProductDescription? Read(ProductFile file, ProductOptions options, IToolContext context)
    {
        var root = MetadataNode.ReadXml(IsRcmManifest(file) ? file.Beside(RcmProduct) : file);
        string type = root["imageGenerationParameters/generalProcessingInformation/productType"].Text;
        bool isRcm = root.Find("imageReferenceAttributes") is not null;
        if (type is "SSG" or "SPG" or "GCD" or "GCC")
        {
            return isRcm
                ? throw file.Unsupported($"a geocoded {type} product", "give its GeoTIFF, which is already on the map")
                : null;
        }

        if (isRcm && root.All("sceneAttributes/imageAttributes").Count() > 1)
        {
            throw file.Unsupported("a ScanSAR product of separate bursts", "order it as GRD");
        }

        var attributes = root[isRcm ? "imageReferenceAttributes" : "imageAttributes"];
        var sizes = root[isRcm ? "sceneAttributes/imageAttributes" : "imageAttributes/rasterAttributes"];
        int width = sizes[isRcm ? "samplesPerLine" : "numberOfSamplesPerLine"].Side();
        int height = sizes[isRcm ? "numLines" : "numberOfLines"].Side();
        var geography = attributes["geographicInformation"];

        // A multi-looked complex product holds the elements of a covariance matrix, and XC is one that is no power.
        var images = isRcm
            ? sizes.All("ipdf").Where(image => image.Attribute("pole") != "XC")
            : attributes.All("fullResolutionImageData");
        return new()
        {
            Width = width,
            Height = height,
            Sensor = Sensor(root, attributes["rasterAttributes"], width, height, isSlantRange: type is "SLC" or "MLC"),
            MeanHeight = geography.Anywhere("geodeticTerrainHeight").FirstOrDefault()?.Number(),
            Rpc = geography.Find("rationalFunctions") is { } functions ? ReadRpc(functions) : null,
            TiePoints = [.. geography.All("geolocationGrid/imageTiePoint").Select(ReadTiePoint)],
            Channels = [.. images.Select(image => Channel(image, attributes, isRcm, isCalibrated: type != "MLC"))],
        };
    }

    private static SensorModel Sensor(MetadataNode root, MetadataNode raster, int width, int height, bool isSlantRange)
    {
        var processing = root["imageGenerationParameters/sarProcessingInformation"];
        var start = processing["zeroDopplerTimeFirstLine"].Time();
        var geometry = new ZeroDoppler
        {
            States = root.All("sourceAttributes/orbitAndAttitude/orbitInformation/stateVector")
                .Select(state => new StateVector(
                    state["timeStamp"].SecondsAfter(start),
                    state.Vector("xPosition", "yPosition", "zPosition"),
                    state.Vector("xVelocity", "yVelocity", "zVelocity")
                )),
            LookSide = root["sourceAttributes/radarParameters/antennaPointing"].OneOf("left", "right"),
            Lines = height,
            LineInterval = processing["zeroDopplerTimeLastLine"].SecondsAfter(start) / Math.Max(1, height - 1),
            MirroredWidth =
                raster["pixelTimeOrdering"].OneOf("Increasing", "Decreasing") == "Decreasing" ? width : null,
        };
        RangePolynomial[] polynomials =
        [
            .. root.All("imageGenerationParameters/slantRangeToGroundRange")
                .Select(record => new RangePolynomial(
                    record["zeroDopplerAzimuthTime"].SecondsAfter(start),
                    record["groundRangeOrigin"].Number(),
                    record["groundToSlantRangeCoefficients"].Numbers()
                )),
        ];
        double spacing = raster["sampledPixelSpacing"].Number();
        if (!isSlantRange)
        {
            return geometry.InGroundRange(spacing, width, polynomials);
        }

        var first = polynomials.FirstOrDefault() ?? throw root.Fault("has no <slantRangeToGroundRange>");
        return geometry.InSlantRange(first.Coefficients.ToArray().At(-first.OriginM), spacing);
    }

    private static ControlPoint ReadTiePoint(MetadataNode point)
    {
        var pixel = new Point2(
            point["imageCoordinate/pixel"].Number() + 0.5,
            point["imageCoordinate/line"].Number() + 0.5
        );
        var (longitude, latitude, height) = point["geodeticCoordinate"].Vector("longitude", "latitude", "height");
        return new(pixel, new(longitude, latitude), height);
    }

    private static Rpc ReadRpc(MetadataNode functions)
    {
        return new(Axis("longitude"), Axis("latitude"), Axis("height"), Ratio("pixel"), Ratio("line"));

        RpcAxis Axis(string name) => new(functions[$"{name}Offset"].Number(), functions[$"{name}Scale"].Number());

        RpcRatio Ratio(string name) =>
            new(
                Axis(name),
                functions[$"{name}NumeratorCoefficients"].Numbers(),
                functions[$"{name}DenominatorCoefficients"].Numbers()
            );
    }

    private static ProductChannel Channel(MetadataNode image, MetadataNode attributes, bool isRcm, bool isCalibrated)
    {
        const string Parent = "../";
        string polarisation = image.Attribute("pole");
        var file = image.Text.StartsWith(Parent, StringComparison.Ordinal)
            ? image.File.Above(image.Text[Parent.Length..])
            : image.File.Beside(image.Text);
        bool isComplex = attributes
            .Find(isRcm ? "rasterAttributes/sampleType" : "rasterAttributes/dataType")
            ?.Is("Complex")
            ?? false;
        Dictionary<Radiometry, Func<IImage, IImage>> calibrations = [];
        foreach (var table in attributes.All(isRcm ? "lookupTableFileName" : "lookupTable"))
        {
            var radiometry = GainTable.RadiometryOf(
                table.Attribute(isRcm ? "sarCalibrationType" : "incidenceAngleCorrection")
            );
            if (isCalibrated && radiometry != Radiometry.None && (!isRcm || table.Attribute("pole") == polarisation))
            {
                var gains = table.File.Beside(isRcm ? $"calibration/{table.Text}" : table.Text);
                calibrations[radiometry] = power => GainTable.Apply(gains, power, isComplex);
            }
        }

        return new(polarisation, () => file.Head.StartsWith("NITF"u8) ? Nitf.Open(file).Image() : file.OpenTiff())
        {
            Lack = file.Lack($"{polarisation} image"),
            Calibrations = calibrations,
        };
    }
}
