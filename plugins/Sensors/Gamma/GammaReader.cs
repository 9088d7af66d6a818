using System.Globalization;

namespace GeoSarReg.Sensors;

/// <summary>
/// An image of the GAMMA software: NAME.par beside the raw file NAME. Its times are seconds of the day, and its steps
/// include the looks.
/// </summary>
[ProductReader("GAMMA")]
internal sealed class GammaReader : ProductReader
{
    private const string Ending = ".par";
    private const int MostStateVectors = 10_000,
        MostLineHeaderBytes = 1 << 20;

    /// <summary>The centre's place gives the height only if the model then meets it to this many metres.</summary>
    private const double MostCentreMiss = 100;

    private static readonly Dictionary<string, PixelType> Types = new()
    {
        ["FCOMPLEX"] = PixelType.CFloat32,
        ["SCOMPLEX"] = PixelType.CInt16,
        ["FLOAT"] = PixelType.Float32,
        ["SHORT"] = PixelType.UInt16,
        ["BYTE"] = PixelType.Byte,
    };

    /// <summary>A processing folder holds many images, so a parameter file or its image must be named.</summary>
    public override bool Recognises(ProductFile file) =>
        file.IsNamed
        && (
            file.HasEnding(Ending)
                ? IsParameterFile(file)
                : !file.IsTiff && IsParameterFile(file.WithEnding("", Ending))
        );

    public override ProductDescription Read(ProductFile file, ProductOptions options, IToolContext context)
    {
        var (parameters, image) = file.HasEnding(Ending)
            ? (file, file.WithEnding(Ending, ""))
            : (file.WithEnding("", Ending), file);
        var root = Parse(parameters);
        if (root["azimuth_deskew"].OneOf("ON", "OFF") == "OFF")
        {
            throw parameters.Unsupported(
                "the parameter file of an image that is not in zero-Doppler geometry",
                "focus it with deskew"
            );
        }

        var (width, height) = (root["range_samples"].Side(), root["azimuth_lines"].Side());
        var sensor = Sensor(root, width, height);
        var type = Types[root["image_format"].OneOf([.. Types.Keys])];
        int lineHeader = root.Find("line_header_size")?.Count(0, MostLineHeaderBytes) ?? 0;
        return new()
        {
            Width = width,
            Height = height,
            Sensor = sensor,
            MeanHeight = CentreHeight(root, sensor, new(width / 2.0, height / 2.0), context),
            Scale = type == PixelType.Float32 ? SarScale.Intensity : SarScale.Amplitude,
            Channels =
            [
                new("", () => BigEndianImage.Open(image, width, height, type, lineHeader, (0, image.Length)))
                {
                    Lack = image.Lack("image"),
                },
            ],
        };
    }

    private static bool IsParameterFile(ProductFile file) =>
        file.HeadHas("Image Parameter File") || file.HeadHas("azimuth_line_time");

    /// <summary>Lines of "name: value". After numbers comes their unit, which is dropped.</summary>
    private static MetadataNode Parse(ProductFile file)
    {
        string[][] lines =
        [
            .. MetadataNode.ReadText(file).ReplaceLineEndings("\n").Split('\n').Select(line => line.Split(':', 2)),
        ];
        return MetadataNode.Of(
            lines.Where(parts => parts.Length == 2).Select(parts => (parts[0].Trim(), WithoutUnit(parts[1]))),
            file
        );

        static string WithoutUnit(string text)
        {
            string[] words = text.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);
            string[] numbers =
            [
                .. words.TakeWhile(word =>
                    double.TryParse(word, NumberStyles.Float, CultureInfo.InvariantCulture, out _)
                ),
            ];
            return numbers.Length > 0 ? string.Join(' ', numbers) : text;
        }
    }

    private static SensorModel Sensor(MetadataNode root, int width, int height)
    {
        double start = root["start_time"].Number(),
            squint = root["azimuth_angle"].Number();
        int count = root.Find("number_of_state_vectors")?.Count(0, MostStateVectors) ?? 0;
        if (count < 2)
        {
            throw root.File.Unsupported("a parameter file without state vectors", "give one that has the orbit");
        }

        double first = root["time_of_first_state_vector"].Number() - start,
            interval = root["state_vector_interval"].Number();
        var timing = new ZeroDoppler
        {
            States = Enumerable
                .Range(1, count)
                .Select(n => new StateVector(
                    first + (n - 1) * interval,
                    root[$"state_vector_position_{n}"].Vector(),
                    root[$"state_vector_velocity_{n}"].Vector()
                )),
            LookSide = double.SinPi(squint / 180) > 0 ? "right" : "left",
            Lines = height,
            LineInterval = root["azimuth_line_time"].Number(),
        };
        double spacing = root["range_pixel_spacing"].Number();
        if (root["image_geometry"].OneOf("SLANT_RANGE", "GROUND_RANGE") == "SLANT_RANGE")
        {
            return timing.InSlantRange(root["near_range_slc"].Number(), spacing);
        }

        // Each polynomial starts with its time, and one that is not used is all zeros.
        string[] places = ["first", "center", "last"];
        var polynomials = places
            .Select(place => root[$"{place}_slant_range_polynomial"].Numbers())
            .Where(numbers => numbers is [_, > 0, ..])
            .Select(numbers => new RangePolynomial(numbers[0] - start, 0, numbers[1..]));
        return timing.InGroundRange(spacing, width, polynomials);
    }

    /// <summary>
    /// The file states where its centre lies, and not at what height. That is the one at which the model comes nearest
    /// to it.
    /// </summary>
    private static double? CentreHeight(MetadataNode root, SensorModel sensor, Point2 centre, IToolContext context)
    {
        const int Rounds = 4;
        var up = Ellipsoid.Up(new(root["center_longitude"].Number(), root["center_latitude"].Number()));
        double height = 0;
        for (int round = 0; round < Rounds; round++)
        {
            var drift = sensor.HeightDrift(centre, height) - up;
            height += Miss().Dot(drift) / drift.Dot(drift);
        }

        if (Miss().Length < MostCentreMiss && height is > -1000 and < 9000)
        {
            return height;
        }

        context.Warn(
            $"the orbit of '{root.File}' does not meet the centre that it states at any height of the "
                + "ground; register --dem can measure which is right"
        );
        return null;

        Point3 Miss() => Ellipsoid.Position(up, height) - sensor.Locate(centre, height);
    }
}
