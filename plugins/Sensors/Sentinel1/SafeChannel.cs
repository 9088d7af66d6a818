namespace GeoSarReg.Sensors;

/// <summary>One polarisation's digital numbers, and their calibration: (DN² − noise) / gain².</summary>
internal sealed class SafeChannel(ChannelFiles files, Annotation annotation, Manifest manifest, IToolContext context)
{
    /// <summary>−50 dB, far under the sensor's noise: what is left where that is stronger than the echo.</summary>
    private const float Floor = 1e-5f;

    /// <summary>
    /// ESA's threshold for the rim, in digital numbers. It is lowered to the thermal noise of the quietest share of the
    /// swath where that is less.
    /// </summary>
    private const double BrightestRim = 30,
        QuietShare = 0.05;

    /// <summary>Before these versions the noise table lacked the factor k · dn, and then k · dn².</summary>
    private const double FirstSquaredNoise = 2.34,
        FirstScaledNoise = 2.5;

    /// <summary>ESA's k for each mode.</summary>
    private const double NoiseFactorIw = 75_088.7,
        NoiseFactorEw = 56_065.87;

    /// <summary>The user is warned of bursts that are moved by more than this many lines to be joined.</summary>
    private const double MostOffGrid = 0.1;

    private static readonly Dictionary<Radiometry, string> GainNames = new()
    {
        [Radiometry.Beta0] = "betaNought",
        [Radiometry.Sigma0] = "sigmaNought",
        [Radiometry.Gamma0] = "gamma",
    };

    private Raster? measurement;

    public ChannelFiles Files => files;

    /// <param name="border">Finds the rim to mask, if there is one.</param>
    public ProductChannel Describe(Lazy<BorderNoise>? border, bool removeNoise) =>
        new(files.Polarisation, () => annotation.IsComplex ? Amplitude() : Masked(border?.Value))
        {
            Lack = files.Lack,
            Calibrations = GainNames.ToDictionary(each => each.Key, each => Calibration(each.Value, removeNoise)),
        };

    public BorderNoise FindBorder()
    {
        bool knowsNoise = files.Noise.Exists && !manifest.IsOlderThan(FirstScaledNoise);
        double power = knowsNoise ? Noise().Range.Quantile(QuietShare) : 0;
        return new(Measurement().Pixels, (float)(power > 0 ? Math.Min(BrightestRim, Math.Sqrt(power)) : BrightestRim));
    }

    private Raster Measurement()
    {
        var (width, lines, planes) = (annotation.Width, annotation.StoredLines, annotation.IsComplex ? 2 : 1);
        measurement ??= files.Measurement.OpenTiff(mostBytes: (16L << 20) + 4L * planes * width * lines);
        return (measurement.Width, measurement.Height, measurement.Pixels.PlaneCount) == (width, lines, planes)
            ? measurement
            : throw files.Measurement.Fault(
                $"is not the one {(annotation.IsComplex ? "complex" : "real")} band of {width} × {lines} px "
                    + "that the annotation describes"
            );
    }

    private Raster Masked(BorderNoise? border)
    {
        var numbers = Measurement();
        return new ComputedImage(numbers.Width, numbers.Height, 1, window =>
        {
            var planes = numbers.Pixels.Read(window);
            planes[0].Values.Replace(0f, float.NaN);
            border?.Mask(planes[0], window);
            return planes;
        }).AsRaster(files.Measurement, numbers.Layout.Type);
    }

    /// <summary>Bursts differ in phase, so only their amplitudes can be joined.</summary>
    private Raster Amplitude()
    {
        if (annotation.Bursts is { OffGrid: > MostOffGrid and var lines })
        {
            context.Warn(
                $"the bursts of '{files.Measurement}' do not share one grid of times, so some lie "
                    + $"{lines:F1} lines off in the joined image"
            );
        }

        var stacked = Brightness.Of(Measurement());
        var image = new ComputedImage(annotation.Width, annotation.Height, 1, window =>
            [Joined(window, part => stacked.Read(part)[0])]
        );
        return image.AsRaster(files.Measurement);
    }

    /// <summary>The file and its tables count the stacked lines.</summary>
    private Plane Joined(Window window, Func<Window, Plane> readStacked) =>
        annotation.Bursts?.Join(window, readStacked) ?? readStacked(window);

    private Func<IImage, IImage> Calibration(string gainName, bool removeNoise) =>
        power =>
        {
            var gains = Gains(gainName);
            var noise = removeNoise ? Noise() : null;
            return new FilteredImage(power, 0, 1, (input, output, tile) =>
            {
                using var gain = Joined(tile, gains.Over);
                using var floor = noise is null ? null : Joined(tile, noise.Over);
                Calibrate(input[0].Values, gain.Values, floor is null ? [] : floor.Values, output[0].Values);
            });
        };

    private static void Calibrate(
        ReadOnlySpan<float> power,
        ReadOnlySpan<float> gain,
        ReadOnlySpan<float> noise,
        Span<float> result
    )
    {
        for (int i = 0; i < result.Length; i++)
        {
            result[i] = noise.IsEmpty
                ? power[i] / (gain[i] * gain[i])
                : MathF.Max(Floor, (power[i] - MathF.Max(0, noise[i])) / (gain[i] * gain[i]));
        }
    }

    private RangeTable Gains(string name) =>
        RangeTable.Read(
            MetadataNode.ReadXml(files.Calibration)["calibrationVectorList"],
            "calibrationVector",
            name,
            least: 1e-6
        );

    private ThermalNoise Noise()
    {
        var noise = ThermalNoise.Read(MetadataNode.ReadXml(files.Noise));
        if (!manifest.IsOlderThan(FirstScaledNoise))
        {
            return noise;
        }

        double factor = annotation.Mode switch
        {
            "IW" => NoiseFactorIw,
            "EW" => NoiseFactorEw,
            _ => double.NaN,
        };
        double dn = Gains("dn").Vectors[0].Values[0];
        noise = noise with { Gain = factor * (manifest.IsOlderThan(FirstSquaredNoise) ? dn : dn * dn) };
        double usualGain = Gains(GainNames[Radiometry.Sigma0]).Quantile(0.5);
        double decibels = 10 * Math.Log10(noise.Gain * noise.Range.Quantile(0.5) / (usualGain * usualGain));
        if (decibels is not (> -40 and < -15))
        {
            throw files.Noise.Unsupported(
                $"a noise table of processor {manifest.Processor:F2} in an unknown unit",
                "drop --remove-noise"
            );
        }

        context.Warn(
            $"the {files.Polarisation} noise table of processor {manifest.Processor:F2} is not calibrated; "
                + $"one factor for all swaths puts it at about {decibels:F0} dB"
        );
        return noise;
    }
}
