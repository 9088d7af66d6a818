using System.Collections.ObjectModel;
using System.Numerics.Tensors;
using GeoSarReg.Gdal;
using GeoSarReg.Imaging;
using GeoSarReg.Mapping;

namespace GeoSarReg.Sdk;

/// <summary>What a <see cref="ProductReader"/> finds in a product's metadata.</summary>
public sealed record ProductDescription
{
    public required int Width { get; init; }

    public required int Height { get; init; }

    /// <summary>The rigorous model of the image's geometry.</summary>
    public required ISensorModel Sensor { get; init; }

    /// <summary>One for each polarisation.</summary>
    public required IReadOnlyList<ProductChannel> Channels { get; init; }

    /// <summary>Of the scene's ground, in metres above the ellipsoid; null if the product does not say.</summary>
    public double? MeanHeight { get; init; }

    /// <summary>The vendor's RPCs. They replace the model if they fit the tie points clearly better.</summary>
    public Rpc? Rpc { get; init; }

    /// <summary>
    /// Places on WGS 84 that the vendor states for some pixels, against which the models are checked.
    /// </summary>
    public IReadOnlyList<ControlPoint> TiePoints { get; init; } = [];

    /// <summary>
    /// Points that follow the terrain, to place the image by where there is no DEM. By default the model places it at
    /// the mean height.
    /// </summary>
    public IReadOnlyList<ControlPoint>? ControlPoints { get; init; }

    /// <summary>
    /// The model of the file that the user named, where its pixels are not the image's, as with stacked bursts.
    /// </summary>
    public ISensorModel? FileSensor { get; init; }

    /// <summary>What real values are. Two planes are always a complex value.</summary>
    public SarScale Scale { get; init; } = SarScale.Amplitude;

    /// <summary>
    /// Whether the reader follows <see cref="ProductOptions.RemoveNoise"/> and <see cref="ProductOptions.KeepBorder"/>.
    /// </summary>
    public bool TakesNoiseOptions { get; init; }

    /// <summary>Items to pass on to the outputs.</summary>
    public IReadOnlyDictionary<string, string> Metadata { get; init; } = ReadOnlyDictionary<string, string>.Empty;
}

/// <summary>One polarisation of a product.</summary>
/// <param name="Polarisation">Such as VV; empty if the product does not say.</param>
/// <param name="Open">
/// Opens the values as they are stored: one plane, or the two of a complex value. It is called only when pixels are
/// needed. Among whole numbers that are not complex, zero is no-data.
/// </param>
public sealed record ProductChannel(string Polarisation, Func<Raster> Open)
{
    /// <summary>
    /// What keeps it from being read, as <see cref="ProductFile.Lack"/> puts it; null if nothing does.
    /// </summary>
    public string? Lack { get; init; }

    /// <summary>
    /// For each radiometry that the vendor defines, the view that takes stored power, |DN|², to it. One is enough: the
    /// rest follow from the incidence angle.
    /// </summary>
    public IReadOnlyDictionary<Radiometry, Func<IImage, IImage>> Calibrations { get; init; } =
        ReadOnlyDictionary<Radiometry, Func<IImage, IImage>>.Empty;

    /// <summary>The channel with a calibration that is one factor on power.</summary>
    /// <exception cref="ArgumentException">The factor is not above zero.</exception>
    public ProductChannel CalibratedBy(double factor, Radiometry radiometry)
    {
        if (!((float)factor is > 0 and < float.PositiveInfinity))
        {
            throw new ArgumentException("its calibration factor is not above zero");
        }

        return this with
        {
            Calibrations = new Dictionary<Radiometry, Func<IImage, IImage>>(Calibrations) { [radiometry] = Scaled },
        };

        IImage Scaled(IImage power) =>
            new FilteredImage(power, 0, 1, (input, output, _) =>
                TensorPrimitives.Multiply(input[0].Values, (float)factor, output[0].Values)
            );
    }
}
