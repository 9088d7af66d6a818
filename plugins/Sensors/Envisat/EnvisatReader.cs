namespace GeoSarReg.Sensors;

/// <summary>
/// Envisat ASAR and ERS images in the Envisat format. GDAL is not used, since it rounds their numbers to six decimals,
/// and can crash on a damaged header.
/// </summary>
[ProductReader("Envisat")]
internal sealed class EnvisatReader : ProductReader
{
    /// <summary>Offsets in a record of the main processing parameters.</summary>
    private const int RangeSpacingAt = 44,
        LineIntervalAt = 52,
        SamplingRateAt = 983,
        CalibrationAt = 1381,
        SceneHeightAt = 1541,
        StatesAt = 1765;

    private const int CalibrationBytes = 8,
        StateBytes = 36,
        StateCount = 5;

    /// <summary>
    /// Offsets in a record of the geolocation grid: the first line's time, and the lists of its points.
    /// </summary>
    private const int SamplesAt = 25,
        RangeTimesAt = 69,
        LatitudesAt = 157,
        LongitudesAt = 201,
        PointsPerLine = 11;

    /// <summary>Offsets in a record of the conversion from ground to slant range.</summary>
    private const int OriginAt = 17,
        CoefficientsAt = 21,
        CoefficientCount = 5;

    public override bool Recognises(ProductFile file) =>
        (file.IsNamed || file.HasEnding(".N1", ".E1", ".E2"))
        && (file.Head.StartsWith("PRODUCT=\"ASA_"u8) || file.Head.StartsWith("PRODUCT=\"SAR_"u8));

    public override ProductDescription? Read(ProductFile file, ProductOptions options, IToolContext context)
    {
        var product = new EnvisatFile(file);
        var header = product.Header;
        string[] name = header["PRODUCT"].Text.Split('_');
        string type = name.ElementAtOrDefault(1) ?? "";
        if (type is "IMG" or "APG")
        {
            return null;
        }

        if (type is not ("IMP" or "IMS" or "IMM" or "APP" or "APS" or "APM" or "WSM" or "GM1"))
        {
            throw file.Unsupported(
                $"a product of type {type}",
                "give a level 1 image of type IMP, IMS, IMM, APP, APS, APM, WSM or GM1"
            );
        }

        var (width, height) = (header["LINE_LENGTH"].Side(), product.CountOf("MDS1"));
        var start = header["FIRST_LINE_TIME"].Time();
        var parameters = product.Records("MAIN PROCESSING PARAMS ADS", StatesAt + StateCount * StateBytes);
        var grid = product.Records("GEOLOCATION GRID ADS", LongitudesAt + 4 * PointsPerLine);
        var timing = new ZeroDoppler
        {
            States = parameters.SelectMany(record => States(record, start)),
            LookSide = "right",
            Lines = height > 0 ? height : throw file.Fault("has no lines"),
            LineInterval = parameters[0].Real(LineIntervalAt),
        };
        bool isComplex = type is "IMS" or "APS";
        var sensor = isComplex
            ? timing.InSlantRange(
                Light.RangeOf(grid[0].Real(RangeTimesAt) * 1e-9),
                Light.RangeOf(1 / parameters[0].Real(SamplingRateAt))
            )
            : timing.InGroundRange(parameters[0].Real(RangeSpacingAt), width, GroundToSlant(product, start));
        double sceneHeight = parameters[0].Real(SceneHeightAt);
        return new()
        {
            Width = width,
            Height = height,
            Sensor = sensor,
            MeanHeight = sceneHeight,

            // The slices of a stripline each assume a height of their own, so only a single scene's grid is at a known
            // one.
            TiePoints =
                parameters.Length > 1
                    ? []
                    :
                    [
                        .. grid.SelectMany(record =>
                            TiePoints(record, record.SecondsAfter(start, 0) / timing.LineInterval, sceneHeight)
                        ),
                    ],
            Channels = [.. Enumerable.Range(0, product.CountOf("MDS2") > 0 ? 2 : 1).Select(Channel)],
        };

        // β⁰ is DN² / K. That needs the antenna's pattern to be corrected, which it is only in ASAR's detected
        // products.
        ProductChannel Channel(int index)
        {
            string polarisation = header[$"MDS{index + 1}_TX_RX_POLAR"].Text.Replace("/", "", StringComparison.Ordinal);
            var channel = new ProductChannel(polarisation, () => product.Image($"MDS{index + 1}", width, height));
            double constant = parameters[0].Real(CalibrationAt + index * CalibrationBytes);
            return name[0] == "ASA" && !isComplex && constant > 0
                ? channel.CalibratedBy(1 / constant, Radiometry.Beta0)
                : channel;
        }
    }

    /// <summary>Positions are in centimetres, and velocities in hundredths of a millimetre a second.</summary>
    private static IEnumerable<StateVector> States(EnvisatRecord record, DateTime start) =>
        from index in Enumerable.Range(0, StateCount)
        let at = StatesAt + index * StateBytes
        select new StateVector(
            record.SecondsAfter(start, at),
            record.Integers(at + 12) * 1e-2,
            record.Integers(at + 24) * 1e-5
        );

    private static IEnumerable<RangePolynomial> GroundToSlant(EnvisatFile product, DateTime start) =>
        from record in product.Records("SR GR ADS", CoefficientsAt + 4 * CoefficientCount)
        let coefficients = Enumerable.Range(0, CoefficientCount).Select(k => record.Real(CoefficientsAt + 4 * k))
        select new RangePolynomial(record.SecondsAfter(start, 0), record.Real(OriginAt), [.. coefficients]);

    /// <summary>Samples count from 1, and places are in millionths of a degree.</summary>
    private static IEnumerable<ControlPoint> TiePoints(EnvisatRecord record, double line, double height) =>
        from index in Enumerable.Range(0, PointsPerLine)
        let place = new Point2(record.Integer(LongitudesAt + 4 * index), record.Integer(LatitudesAt + 4 * index)) * 1e-6
        select new ControlPoint(new(record.Integer(SamplesAt + 4 * index) - 0.5, line + 0.5), place, height);
}
