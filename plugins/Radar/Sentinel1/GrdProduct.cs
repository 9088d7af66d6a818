namespace GeoSarReg.Radar;

/// <summary>A Sentinel-1 GRD product, open for the chosen polarisations.</summary>
internal sealed class GrdProduct : IDisposable
{
    /// <summary>From this version on, the processor writes zeros where there was no echo.</summary>
    private const double FirstCleanBorder = 2.9;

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

    private readonly ProductFiles files;
    private readonly ProductOptions options;
    private readonly IToolContext context;
    private readonly Manifest manifest;
    private readonly ChannelFiles[] channels;
    private readonly List<Raster> opened = [];

    /// <param name="files">They stay the caller's to close.</param>
    /// <exception cref="InputException">
    /// It is no GRD product, or a file that is needed is missing or damaged.
    /// </exception>
    public GrdProduct(ProductFiles files, ProductOptions options, IToolContext context)
    {
        (this.files, this.options, this.context, manifest) = (files, options, context, Manifest.Read(files));
        channels = Choose();
        Annotation = Annotation.Read(files, channels[0].Annotation!, channels[0].Polarisation);
        context.Trace($"the orbit reproduces the geolocation grid to {Annotation.GridError:F4} px");
    }

    /// <summary>The first channel's. All channels of a product have one geometry.</summary>
    public Annotation Annotation { get; }

    public IEnumerable<string> PathsOnDisk =>
        manifest
            .Channels.SelectMany(channel =>
                new[] { channel.Annotation, channel.Calibration, channel.Noise, channel.Measurement }
            )
            .OfType<string>()
            .Append(ProductFiles.ManifestName)
            .Select(files.OnDisk);

    /// <summary>
    /// A band for each polarisation, computed as it is read: intensities, or for no radiometry the digital numbers.
    /// </summary>
    public Raster Read(Radiometry radiometry)
    {
        bool calibrate = radiometry != Radiometry.None,
            removeNoise = options.RemoveNoise && !Annotation.IsDenoised;
        if (removeNoise && !calibrate)
        {
            throw new InputException("--remove-noise needs calibrated values; choose another --radiometry, or drop it");
        }

        if (options.RemoveNoise && Annotation.IsDenoised)
        {
            context.Inform($"the thermal noise was already removed from '{files.Name}'");
        }

        Channel[] bands =
        [
            .. channels.Select(channel => new Channel(
                Measurement(channel),
                calibrate ? Gains(channel, radiometry) : null,
                removeNoise ? Noise(channel) : null
            )),
        ];
        var border =
            !options.KeepBorder && IsOlderThan(FirstCleanBorder)
                ? new BorderNoise(bands[0].Numbers, (float)RimThreshold())
                : null;
        var layout = new RasterLayout
        {
            Bands = [.. channels.Select(channel => new Band { Description = channel.Polarisation })],
            Georeferencing = new() { ControlPoints = Annotation.Grid, Crs = Crs.Wgs84 },
            Metadata = new Dictionary<string, string>(Annotation.Metadata)
            {
                [Backscatter.ScaleKey] = Names.Of(calibrate ? SarScale.Intensity : SarScale.Amplitude),
            },
        };
        return new(new CalibratedImage(bands, border), layout, files.Name);
    }

    public void Dispose() => opened.ForEach(raster => raster.Dispose());

    /// <summary>GDAL goes by a file's content, and other formats, such as VRT, can point anywhere.</summary>
    private static bool IsTiff(string path)
    {
        using var stream = File.OpenRead(path);
        byte[] magic = new byte[4];
        stream.ReadAtLeast(magic, magic.Length, throwOnEndOfStream: false);
        return magic is [(byte)'I', (byte)'I', 42 or 43, 0] or [(byte)'M', (byte)'M', 0, 42 or 43];
    }

    /// <summary>A product that does not state its processor is taken to be recent.</summary>
    private bool IsOlderThan(double processor) => manifest.Processor < processor;

    /// <summary>The channels that were asked for, or else all that are whole.</summary>
    private ChannelFiles[] Choose()
    {
        ChannelFiles[] asked = [.. options.Bands.Wanted().Select(Named)];
        ChannelFiles[] whole = [.. manifest.Channels.Where(channel => Lack(channel) is null)];
        if (asked.Except(whole).FirstOrDefault() is { } broken)
        {
            throw new InputException(
                $"{Lack(broken)}; download the whole "
                    + $"product{(whole.Length > 0 ? $", or give --polarisation {whole[0].Polarisation}" : "")}"
            );
        }

        if (asked.Length > 0)
        {
            return asked;
        }

        if (whole.Length == 0)
        {
            var nearlyWhole = manifest.Channels.FirstOrDefault(
                channel => Has(channel.Annotation),
                manifest.Channels[0]
            );
            throw new InputException($"{Lack(nearlyWhole)}; download the whole product");
        }

        foreach (var channel in manifest.Channels.Except(whole))
        {
            context.Warn($"{Lack(channel)}, so {channel.Polarisation} is left out");
        }

        return whole;
    }

    private ChannelFiles Named(string polarisation) =>
        manifest.Channels.FirstOrDefault(channel => channel.Polarisation == polarisation)
        ?? throw new InputException(
            $"--polarisation: '{files.Name}' has no {polarisation}; choose from "
                + $"{string.Join(", ", manifest.Channels.Select(each => each.Polarisation))}"
        );

    private bool Has(string? file) => file is not null && files.Has(file);

    /// <summary>What keeps a channel from being read, for a message; null if nothing does.</summary>
    private string? Lack(ChannelFiles channel)
    {
        return Missing("annotation", channel.Annotation) ?? Missing("measurement", channel.Measurement);

        string? Missing(string kind, string? file) =>
            Has(file)
                ? null
                : $"'{files.Name}' lacks the {channel.Polarisation} {kind} file{(file is null ? "" : $" '{file}'")}";
    }

    private IImage Measurement(ChannelFiles channel)
    {
        string file = channel.Measurement!;
        string path = files.Unpacked(file, mostBytes: (16L << 20) + 4L * Annotation.Width * Annotation.Height, context);
        if (!IsTiff(path))
        {
            throw files.Fault(file, "is not a TIFF");
        }

        var raster = Raster.Open(path);
        opened.Add(raster);
        if ((raster.Width, raster.Height, raster.Pixels.PlaneCount) != (Annotation.Width, Annotation.Height, 1))
        {
            throw files.Fault(
                file,
                $"is not the one real band of {Annotation.Width} × {Annotation.Height} px that the annotation describes"
            );
        }

        return raster.Pixels;
    }

    private MetadataNode Table(string? file, string kind, ChannelFiles channel) =>
        MetadataNode.Load(
            files,
            file ?? throw files.Fault(ProductFiles.ManifestName, $"lists no {kind} table for {channel.Polarisation}")
        );

    private RangeTable Gains(ChannelFiles channel, Radiometry radiometry) =>
        Gains(
            channel,
            radiometry switch
            {
                Radiometry.Sigma0 => "sigmaNought",
                Radiometry.Gamma0 => "gamma",
                _ => "betaNought",
            }
        );

    private RangeTable Gains(ChannelFiles channel, string name) =>
        RangeTable.Read(
            Table(channel.Calibration, "calibration", channel)["calibrationVectorList"],
            "calibrationVector",
            name,
            least: 1e-6
        );

    private ThermalNoise Noise(ChannelFiles channel)
    {
        var noise = ThermalNoise.Read(Table(channel.Noise, "noise", channel));
        if (!IsOlderThan(FirstScaledNoise))
        {
            return noise;
        }

        double factor = Annotation.Metadata[Annotation.ModeKey] switch
        {
            "IW" => NoiseFactorIw,
            "EW" => NoiseFactorEw,
            _ => double.NaN,
        };
        double dn = Gains(channel, "dn").Vectors[0].Values[0];
        noise = noise with { Gain = factor * (IsOlderThan(FirstSquaredNoise) ? dn : dn * dn) };
        double decibels =
            10
            * Math.Log10(
                noise.Gain * noise.Range.Quantile(0.5) / Math.Pow(Gains(channel, Radiometry.Sigma0).Quantile(0.5), 2)
            );
        if (decibels is not (> -40 and < -15))
        {
            throw new InputException(
                $"the noise table of '{files.Name}', from processor {manifest.Processor:F2}, is in an "
                    + "unknown unit; drop --remove-noise"
            );
        }

        context.Warn(
            $"the {channel.Polarisation} noise table of processor {manifest.Processor:F2} is not "
                + $"calibrated; one factor for all swaths puts it at about {decibels:F0} dB"
        );
        return noise;
    }

    private double RimThreshold()
    {
        if (!Has(channels[0].Noise) || IsOlderThan(FirstScaledNoise))
        {
            return BrightestRim;
        }

        double power = Noise(channels[0]).Range.Quantile(QuietShare);
        return power > 0 ? Math.Min(BrightestRim, Math.Sqrt(power)) : BrightestRim;
    }
}
