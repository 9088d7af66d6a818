namespace GeoSarReg.Sensors;

/// <summary>
/// The timing and the ranges of a TerraSAR-X product. Its times are as measured, so the delays on the way are taken
/// off.
/// </summary>
/// <param name="georef">GEOREF.xml, which has those delays and the geolocation grid.</param>
internal sealed class SceneGeometry(MetadataNode root, MetadataNode? georef, bool isSlantRange)
{
    /// <summary>Over the widest swath, this degree inverts the vendor's polynomial to a centimetre.</summary>
    private const int InverseDegree = 7,
        InverseSamples = 64;

    private readonly MetadataNode scene = root["productInfo/sceneInfo"],
        raster = root["productInfo/imageDataInfo/imageRaster"];

    public int Width => raster["numberOfColumns"].Side();

    public int Height => raster["numberOfRows"].Side();

    private DateTime Start => scene["start/timeUTC"].Time();

    /// <summary>Two-way, in seconds.</summary>
    private double NearTime => scene["rangeTime/firstPixel"].Number();

    private double FarTime => scene["rangeTime/lastPixel"].Number();

    /// <summary>
    /// The spacing within a row, which is the one between columns: seconds in slant range, and else metres.
    /// </summary>
    private double ColumnSpacing => raster["rowSpacing"].Number();

    private double LineInterval =>
        isSlantRange
            ? raster["columnSpacing"].Number()
            : scene["stop/timeUTC"].SecondsAfter(Start) / Math.Max(1, Height - 1);

    public SensorModel Sensor()
    {
        var start = Start;
        var geometry = new ZeroDoppler
        {
            States = root.All("platform/orbit/stateVec")
                .Select(state => new StateVector(
                    state["timeUTC"].SecondsAfter(start),
                    state.Vector("posX", "posY", "posZ"),
                    state.Vector("velX", "velY", "velZ")
                )),
            LookSide = root["productInfo/acquisitionInfo/lookDirection"].OneOf("left", "right"),
            Lines = Height,
            LineInterval = LineInterval,
            Delay = -Effect("azimuthShift"),
        };
        double delay = Effect("rangeDelay");
        var model = isSlantRange
            ? geometry.InSlantRange(Light.RangeOf(NearTime - delay), Light.RangeOf(ColumnSpacing))
            : geometry.InGroundRange(ColumnSpacing, Width, [new(0, 0, GroundToSlant(delay))]);
        return (SensorModel)model.Moved(Flips());
    }

    /// <summary>
    /// The grid's rows and columns are rounded, so in slant range its points are placed by their times. In ground range
    /// that would not check how times become pixels.
    /// </summary>
    public ControlPoint[] TiePoints()
    {
        if (georef?.Find("geolocationGrid") is not { } grid)
        {
            return [];
        }

        double firstTime = grid["gridReferenceTime/tReferenceTimeUTC"].SecondsAfter(Start);
        double firstRange = grid["gridReferenceTime/tauReferenceTime"].Number();
        var (toColumn, interval, flips) = (ToColumn(), LineInterval, Flips());
        var half = new Point2(0.5, 0.5);
        return [.. grid.All("gridPoint").Select(Read)];

        ControlPoint Read(MetadataNode point)
        {
            var timed = new Point2(
                toColumn(firstRange + point["tau"].Number()),
                (firstTime + point["t"].Number()) / interval
            );
            var pixel = isSlantRange
                ? flips.Apply(timed + half)
                : new Point2(point["col"].Number(), point["row"].Number()) - half;
            return new(pixel, new(point["lon"].Number(), point["lat"].Number()), point["height"].Number());
        }
    }

    /// <summary>The sum of one kind of effect at the middle of the swath, in seconds.</summary>
    private double Effect(string name) =>
        georef?.All($"signalPropagationEffects/{name}").Sum(effect => RangePolynomial(effect)((NearTime + FarTime) / 2))
        ?? 0;

    private static Func<double, double> RangePolynomial(MetadataNode node)
    {
        var (coefficients, origin) = (
            Polynomials.Read(node.All("coefficient"), "exponent"),
            node["referencePoint"].Number()
        );
        return time => coefficients.At(time - origin);
    }

    /// <summary>From a two-way range time to a column, counted from the nearest.</summary>
    private Func<double, double> ToColumn()
    {
        var (near, spacing) = (NearTime, ColumnSpacing);
        if (isSlantRange)
        {
            return time => (time - near) / spacing;
        }

        var toGround = RangePolynomial(root["productSpecific/projectedImageInfo/slantToGroundRangeProjection"]);
        return time => (toGround(time) - toGround(near)) / spacing;
    }

    private double[] GroundToSlant(double delay)
    {
        var (toColumn, near, far, width) = (ToColumn(), NearTime, FarTime, Width);
        double[] times =
        [
            .. Enumerable.Range(0, InverseSamples).Select(i => double.Lerp(near, far, i / (InverseSamples - 1.0))),
        ];
        double[] shares = [.. times.Select(time => toColumn(time) / width)];
        if (!shares.All(share => Math.Abs(share) < 2))
        {
            throw root.Fault("has a <slantToGroundRangeProjection> that does not fit its columns");
        }

        // Fitted over shares of the swath, since powers of metres would span forty orders of magnitude.
        double[] fitted = MathNet.Numerics.Fit.Polynomial(
            shares,
            [.. times.Select(time => Light.RangeOf(time - delay))],
            InverseDegree
        );
        return [.. fitted.Select((coefficient, k) => coefficient / Math.Pow(width * ColumnSpacing, k))];
    }

    /// <summary>
    /// From early and near first to the image, which in ground range is turned to be nearly north up. Its corners say
    /// how.
    /// </summary>
    private AffineTransform Flips()
    {
        MetadataNode[] corners = [.. scene.All("sceneCornerCoord")];
        if (corners.Length < 4)
        {
            throw root.Fault("lacks the four <sceneCornerCoord>");
        }

        bool farFirst = Falls("refColumn", corner => corner["rangeTime"].Number());
        bool lateFirst = Falls("refRow", corner => corner["azimuthTimeUTC"].SecondsAfter(Start));
        return new(farFirst ? -1 : 1, 0, farFirst ? Width : 0, 0, lateFirst ? -1 : 1, lateFirst ? Height : 0);

        bool Falls(string index, Func<MetadataNode, double> value) =>
            value(corners.MinBy(corner => corner[index].Number())!)
            > value(corners.MaxBy(corner => corner[index].Number())!);
    }
}
