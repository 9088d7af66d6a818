namespace GeoSarReg.Radar;

/// <summary>The options that name an image with a sensor model.</summary>
internal sealed record RadarImageOptions
{
    public const string Help =
        "A SAR product (its main file, folder or zip), what another tool made of one, a raster with RPCs "
        + "or geolocation arrays, or a slant-range image with --geometry.";

    [Option(Help)]
    public required InputFile Input { get; init; }

    [OptionGroup]
    public GeometryOptions Sensor { get; init; } = new();

    [OptionGroup]
    public ProductOptions Product { get; init; } = new();

    [OptionGroup]
    public ScaleOptions Values { get; init; } = new();

    [OptionGroup]
    public BandOptions Choice { get; init; } = new();
}

/// <summary>An image with its sensor model: a product, or a raster.</summary>
internal sealed class RadarImage : IDisposable
{
    private readonly RadarImageOptions options;
    private readonly IToolContext context;
    private readonly Raster? raster;
    private Raster? stored;

    public RadarImage(RadarImageOptions options, IToolContext context)
        : this(options, OpenProduct(options, context), context) { }

    /// <param name="product">It is closed with the image.</param>
    public RadarImage(SarProduct product, BandOptions choice, IToolContext context)
        : this(new() { Input = new(product.Name), Choice = choice }, product, context) { }

    private RadarImage(RadarImageOptions options, SarProduct? product, IToolContext context)
    {
        (this.options, Product, this.context) = (options, product, context);
        try
        {
            raster = product is null ? OpenRaster() : null;
            Geometry = product?.Geometry ?? GeometryOf(raster!);
            var (width, height) = product is null ? (raster!.Width, raster.Height) : (product.Width, product.Height);
            Swath = Swath.Of(Geometry.Model, width, height, options.Input.Path, Geometry.Level);
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    /// <summary>Null for a raster.</summary>
    public SarProduct? Product { get; }

    public SensorGeometry Geometry { get; }

    public Swath Swath { get; }

    /// <summary>Whether it is a product whose own tables give backscatter.</summary>
    public bool CanCalibrate => Product?.Radiometries.Count > 0;

    /// <summary>What a raster says that its values are.</summary>
    public Radiometry Recorded => raster is null ? Radiometry.None : RadiometryMetadata.Of(raster);

    /// <summary>The host knows only the input's own name, so the files behind it are guarded here.</summary>
    public void Protect(params Output?[] outputs)
    {
        string[] inputs = [.. (Product?.Files ?? raster!.Files).Select(Path.GetFullPath)];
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

    /// <summary>The values as they are stored.</summary>
    public Raster Stored() => stored ??= options.Choice.Apply(Product?.Stored() ?? WantedBands(raster!), context);

    /// <summary>
    /// Intensities, in the wanted radiometry if the input's tables give it, and else in their own. In that case the
    /// source has the input's scale and its other bands.
    /// </summary>
    public (Raster Intensity, Radiometry Radiometry, Backscatter? Source) Intensity(Radiometry wanted)
    {
        if (CanCalibrate && wanted != Radiometry.None)
        {
            // The first is β⁰ where there is a table for that, which suits flattening.
            var table = Product!.Radiometries.Contains(wanted) ? wanted : Product.Radiometries[0];
            OptionValues.Reject(
                options.Choice.Nodata is null ? [] : ["nodata"],
                $"'{Product.Name}' is a product whose calibration knows its no-data"
            );
            return (options.Choice.Apply(Product.Calibrated(table), context), table, null);
        }

        var values = Backscatter.Of(Stored(), options.Values.Scale, context);
        return values.HoldsOnlyCodes ? (Stored(), Recorded, null) : (values.AsIntensity(), Recorded, values);
    }

    public void Dispose()
    {
        Product?.Dispose();
        raster?.Dispose();
    }

    /// <summary>A vendor's TIFF is a raster too, and is taken as one when the user describes it.</summary>
    private static SarProduct? OpenProduct(RadarImageOptions options, IToolContext context)
    {
        string path = options.Input.Path;
        bool isDescribed = options.Sensor.Geometry is not null || options.Values.Scale is not null;
        if (options.Sensor.Geometry is not null && Path.GetExtension(path).ToUpperInvariant() is ".TIF" or ".TIFF")
        {
            return null;
        }

        var product = ProductReaders.TryOpen(path, options.Product, context);
        if (product is not null && isDescribed)
        {
            product.Dispose();
            throw new InputException(
                $"'{path}' is a product that states its own geometry and scale; drop --geometry and --scale"
            );
        }

        return product;
    }

    private SensorGeometry GeometryOf(Raster image) =>
        options.Sensor.Geometry is { } file
            ? new(GeometryFile.Read(file.Path, image, context), null)
            : SensorGeometry.Of(image);

    private Raster OpenRaster()
    {
        string path = options.Input.Path;
        if (options.Product.RemoveNoise || options.Product.KeepBorder)
        {
            throw new InputException(
                $"--remove-noise and --keep-border need a Sentinel-1 product, and '{path}' is none; give "
                    + "them to calibrate"
            );
        }

        try
        {
            return Raster.Open(path);
        }
        catch (GdalException problem) when (Directory.Exists(path))
        {
            throw NoProduct(path, problem);
        }
    }

    /// <summary>The error for a path in which no reader finds a product.</summary>
    public static InputException NoProduct(string path, Exception? cause = null) =>
        new(
            $"'{path}' is no whole product of {string.Join(", ", ProductReaders.Formats)}; give its main "
                + "file, such as manifest.safe or product.xml, or the folder or zip that holds that",
            cause
        );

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
            ImagePlanes.Of(all.Pixels, planes),
            all.Layout with
            {
                Bands = [.. bands.Select(band => all.Layout.Bands[band])],
            },
            all.Name
        );
    }
}
