using System.Numerics.Tensors;
using GeoSarReg.Gdal;
using GeoSarReg.Imaging;
using GeoSarReg.Mapping;

namespace GeoSarReg.Sdk;

/// <summary>
/// A vendor's product, open for the chosen polarisations. Its pixels are not touched until they are asked for.
/// </summary>
public sealed class SarProduct : IDisposable
{
    private static readonly string[] CoPolarised = ["VV", "HH"];

    private readonly ProductDescription description;
    private readonly ProductFile file;
    private readonly ProductOptions options;
    private readonly IToolContext context;
    private readonly ModelChoice choice;
    private readonly Lazy<ProductChannel[]> channels;

    internal SarProduct(ProductDescription description, ProductFile file, ProductOptions options, IToolContext context)
    {
        (this.description, this.file, this.options, this.context) = (description, file, options, context);
        if ((options.RemoveNoise || options.KeepBorder) && !description.TakesNoiseOptions)
        {
            throw new InputException(
                $"--remove-noise and --keep-border need a Sentinel-1 product, and '{Name}' is one of "
                    + $"{Format}; drop them"
            );
        }

        if (description.Channels.Count == 0)
        {
            throw file.Fault("lists no image");
        }

        file.Store.Use(file.Key);
        choice = ModelChoice.Of(description, file, context);
        Geometry = new(choice.Sensor, description.MeanHeight);
        channels = new(Choose);
    }

    /// <summary>As the user named it.</summary>
    public string Name => file.Store.Name;

    public string Format => file.Store.Format!;

    public int Width => description.Width;

    public int Height => description.Height;

    public SensorGeometry Geometry { get; }

    /// <inheritdoc cref="ProductDescription.FileSensor"/>
    public ISensorModel? FileSensor => description.FileSensor;

    /// <summary>
    /// The furthest that the sensor model is from the product's own tie points, in metres; null if it has none.
    /// </summary>
    public double? TiePointError => choice.TiePointError;

    /// <summary>The files on disk that belong to it.</summary>
    public IReadOnlyList<string> Files => file.Store.Files;

    /// <summary>
    /// The radiometries that <see cref="Calibrated"/> gives. Empty where the vendor's formula is not known.
    /// </summary>
    public IReadOnlyList<Radiometry> Radiometries =>
        [
            .. Enum.GetValues<Radiometry>()
                .Where(radiometry => channels.Value.All(channel => channel.Calibrations.ContainsKey(radiometry))),
        ];

    /// <summary>The values as they are stored, with a band for each polarisation.</summary>
    /// <exception cref="InputException">The pixels are missing or damaged.</exception>
    public Raster Stored()
    {
        if (options.RemoveNoise)
        {
            throw new InputException("--remove-noise needs calibrated values; choose another --radiometry, or drop it");
        }

        Raster[] parts = [.. channels.Value.Select(Open)];
        if (parts.Any(part => part.Pixels.PlaneCount != parts[0].Pixels.PlaneCount))
        {
            throw file.Fault("mixes complex and real images");
        }

        bool isComplex = parts[0].Pixels.PlaneCount == 2;
        var type = parts[0].Layout.Type;
        var layout = isComplex
            ? Layout(SarScale.Complex, null) with
            {
                Type = type is PixelType.Int16 or PixelType.CInt16 ? PixelType.CInt16 : PixelType.CFloat32,
            }
            : Layout(description.Scale, parts[0].Layout.IsInteger ? 0 : null) with
            {
                Type = type,
            };
        return new(new BandStack([.. parts.Select(part => part.Pixels)]), layout, Name);
    }

    /// <summary>Intensities in one of the <see cref="Radiometries"/>, with a band for each polarisation.</summary>
    /// <inheritdoc cref="Stored" path="/exception"/>
    public Raster Calibrated(Radiometry radiometry)
    {
        IImage[] bands =
        [
            .. channels.Value.Select(channel => channel.Calibrations[radiometry](Power(Open(channel).Pixels))),
        ];
        return new(new BandStack(bands), RadiometryMetadata.With(Layout(SarScale.Intensity, null), radiometry), Name);
    }

    public void Dispose() => file.Store.Dispose();

    private static FilteredImage WithoutZeros(IImage numbers) =>
        new(numbers, 0, 1, (input, output, _) => input[0].Values.Replace(output[0].Values, 0f, float.NaN));

    private IImage Power(IImage stored)
    {
        if (stored.PlaneCount == 1 && description.Scale == SarScale.Intensity)
        {
            return stored;
        }

        return new FilteredImage(stored, 0, 1, (parts, power, _) =>
        {
            TensorPrimitives.Multiply(parts[0].Values, parts[0].Values, power[0].Values);
            if (parts is [_, var imaginary])
            {
                TensorPrimitives.MultiplyAdd(imaginary.Values, imaginary.Values, power[0].Values, power[0].Values);
            }
        });
    }

    private Raster Open(ProductChannel channel)
    {
        var raster = channel.Open();
        if ((raster.Width, raster.Height) != (Width, Height) || raster.Pixels.PlaneCount > 2)
        {
            throw file.Fault(
                $"describes one band of {Width} × {Height} px, and '{raster.Name}' has "
                    + $"{raster.Layout.Bands.Count} of {raster.Width} × {raster.Height}"
            );
        }

        bool hasZerosForGaps = raster.Layout.IsInteger && raster.Pixels.PlaneCount == 1;
        return hasZerosForGaps ? new(WithoutZeros(raster.Pixels), raster.Layout, raster.Name) : raster;
    }

    private RasterLayout Layout(SarScale scale, double? noData)
    {
        var metadata = new Dictionary<string, string>(description.Metadata);
        if (scale != SarScale.Complex)
        {
            metadata[Backscatter.ScaleKey] = Names.Of(scale);
        }

        var points = description.ControlPoints
            ?? ControlPoint.Grid(Geometry.Model, new(0, 0, Width, Height), Geometry.Level);
        if (points.Count < 3)
        {
            throw file.Fault($"has ranges and times that do not meet the ground at a height of {Geometry.Level:F0} m");
        }

        var layout = new RasterLayout
        {
            Bands =
            [
                .. channels.Value.Select(channel => new Band { Description = channel.Polarisation, NoData = noData }),
            ],
            Georeferencing = new()
            {
                ControlPoints = points,
                Crs = Crs.Wgs84,
                Rpc = choice.Rpc,
            },
            Metadata = metadata,
        };
        return (Geometry with { PlacesImage = description.ControlPoints is null }).AddTo(layout);
    }

    /// <summary>The channels that were asked for, or else all that are whole, the co-polarised first.</summary>
    private ProductChannel[] Choose()
    {
        ProductChannel[] all =
        [
            .. description.Channels.OrderBy(channel => !CoPolarised.Contains(channel.Polarisation)),
        ];
        ProductChannel[] asked = [.. options.Bands.Wanted().Select(Named)];
        var whole = Array.FindAll(all, channel => channel.Lack is null);
        if (Array.Find(asked, channel => channel.Lack is not null) is { } broken)
        {
            string other = whole.Length > 0 ? $", or give --polarisation {whole[0].Polarisation}" : "";
            throw new InputException($"{broken.Lack}; download the whole product{other}");
        }

        if (asked.Length > 0)
        {
            return asked;
        }

        if (whole.Length == 0)
        {
            throw new InputException($"{all[0].Lack}; download the whole product");
        }

        foreach (var channel in all.Except(whole))
        {
            context.Warn($"{channel.Lack}, so {channel.Polarisation} is left out");
        }

        return whole;

        ProductChannel Named(string polarisation) =>
            Array.Find(all, channel => channel.Polarisation == polarisation)
            ?? throw new InputException(
                $"--polarisation: '{Name}' has no {polarisation}; choose from "
                    + $"{string.Join(", ", all.Select(each => each.Polarisation))}"
            );
    }

    /// <summary>The planes of several images of one size, in turn.</summary>
    private sealed class BandStack(IImage[] parts) : IImage
    {
        public int Width => parts[0].Width;

        public int Height => parts[0].Height;

        public int PlaneCount { get; } = parts.Sum(part => part.PlaneCount);

        public Plane[] Read(Window window) => [.. parts.SelectMany(part => part.Read(window))];
    }
}
