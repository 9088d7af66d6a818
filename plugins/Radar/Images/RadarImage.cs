namespace GeoSarReg.Radar;

/// <summary>The options that name an image with a sensor model.</summary>
internal sealed record RadarImageOptions
{
    [Option(
        "A Sentinel-1 GRD product (its .SAFE folder, manifest or zip), an output of calibrate, or a "
            + "slant-range image with --geometry."
    )]
    public required InputFile Input { get; init; }

    [OptionGroup]
    public GeometryOptions Sensor { get; init; } = new();

    [OptionGroup]
    public ProductOptions Product { get; init; } = new();

    [OptionGroup]
    public ScaleOptions Values { get; init; } = new();
}

/// <summary>An image with its sensor model: a product, or a raster.</summary>
internal sealed class RadarImage : IDisposable
{
    private readonly RadarImageOptions options;
    private readonly IToolContext context;
    private readonly ProductFiles? files;
    private readonly GrdProduct? product;
    private readonly Raster? raster;

    public RadarImage(RadarImageOptions options, IToolContext context)
    {
        (this.options, this.context) = (options, context);
        var (path, geometry) = (options.Input.Path, options.Sensor.Geometry);
        try
        {
            files = ProductFiles.TryOpen(path);
            if (files is not null)
            {
                if (geometry is not null || options.Values.Scale is not null)
                {
                    throw new InputException(
                        $"'{path}' is a product that states its own geometry and scale; drop --geometry and --scale"
                    );
                }

                product = new(files, options.Product, context);
                Swath = new(product.Annotation.Sensor, product.Annotation.Width, product.Annotation.Height, path);
            }
            else
            {
                if (options.Product.RemoveNoise || options.Product.KeepBorder)
                {
                    throw new InputException(
                        $"--remove-noise and --keep-border need a Sentinel-1 product, and '{path}' is none; "
                            + "give them to calibrate"
                    );
                }

                raster = Raster.Open(path);
                var sensor = geometry is null
                    ? RadarMetadata.SensorOf(raster)
                    : GeometryFile.Read(geometry.Path, raster, context);
                Swath = new(sensor, raster.Width, raster.Height, path);
            }
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public Swath Swath { get; }

    public bool IsProduct => product is not null;

    /// <summary>What a raster says that its values are.</summary>
    public Radiometry Recorded => raster is null ? Radiometry.None : RadarMetadata.RadiometryOf(raster);

    /// <summary>The host knows only the input's own name, so the files behind it are guarded here.</summary>
    public void Protect(params Output?[] outputs)
    {
        string[] inputs = [.. (product?.PathsOnDisk ?? raster!.Files).Select(Path.GetFullPath)];
        var clash = outputs.FirstOrDefault(output =>
            output?.Path is { } path && inputs.Contains(Path.GetFullPath(path))
        );
        if (clash is not null)
        {
            throw new InputException(
                $"'{clash}' is part of the input, and inputs are never overwritten; choose another name"
            );
        }
    }

    /// <summary>The values as they are stored, or null if they are complex.</summary>
    public Raster? Stored() => raster is { Layout.IsComplex: true } ? null : Uncalibrated();

    /// <summary>Intensities, in the wanted radiometry if the input's tables give it, and else in their own.</summary>
    public (Raster Intensity, Radiometry Radiometry, bool WasDecibels) Intensity(Radiometry wanted)
    {
        if (product is not null && wanted != Radiometry.None)
        {
            var table = wanted == Radiometry.Flattened ? Radiometry.Beta0 : wanted;
            return (product.Read(table), table, false);
        }

        var source = Uncalibrated();
        var values = Backscatter.Of(source, options.Values.Scale, context);
        var layout = source.Layout with
        {
            Type = PixelType.Float32,
            Bands = [.. source.Layout.Bands.Select(band => band with { Unit = "" })],
            Metadata = new Dictionary<string, string>(source.Layout.Metadata)
            {
                [Backscatter.ScaleKey] = Names.Of(SarScale.Intensity),
            },
        };
        return (new(values.Intensity, layout, source.Name), Recorded, values.Scale == SarScale.Db);
    }

    public void Dispose()
    {
        product?.Dispose();
        files?.Dispose();
        raster?.Dispose();
    }

    private Raster Uncalibrated() => product?.Read(Radiometry.None) ?? WantedBands(raster!);

    /// <summary>The bands that are named for the wanted polarisations.</summary>
    private Raster WantedBands(Raster all)
    {
        string[] wanted = options.Product.Bands.Wanted();
        if (wanted.Length == 0)
        {
            return all;
        }

        string[] names = [.. all.Layout.Bands.Select(band => band.Description.ToUpperInvariant())];
        if (wanted.Except(names).FirstOrDefault() is { } missing)
        {
            throw new InputException(
                $"--polarisation: '{all.Name}' has no band named {missing}; drop the option, or name one that it has"
            );
        }

        int planesPerBand = all.Layout.IsComplex ? 2 : 1;
        int[] bands = [.. wanted.Select(name => Array.IndexOf(names, name))];
        int[] planes = [.. bands.SelectMany(band => Enumerable.Range(band * planesPerBand, planesPerBand))];
        return new(
            PlaneSelection.Of(all.Pixels, planes),
            all.Layout with
            {
                Bands = [.. bands.Select(band => all.Layout.Bands[band])],
            },
            all.Name
        );
    }
}
