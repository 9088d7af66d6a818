using GeoSarReg.Gdal;
using GeoSarReg.Imaging;

namespace GeoSarReg.Sdk;

/// <summary>Finds the scale of a real-valued raster that the user has not stated.</summary>
internal static class ScaleInference
{
    /// <summary>The share of pixels that may be fill or outliers.</summary>
    private const double Few = 0.05;

    /// <summary>No backscatter, calibrated or not, is further from 0 dB.</summary>
    private const float MostDecibels = 120;

    /// <summary>Noise removal leaves negative intensities, but only tiny ones.</summary>
    private const float ClearlyNegative = -1;

    /// <summary>
    /// Speckle's skewness is twice its coefficient of variation in intensity and negative in decibels. In amplitude it
    /// is once, and up to 1.5 times with texture.
    /// </summary>
    private const double IntensityShape = 1.6,
        DecibelShape = -1;

    /// <summary>Below this squared coefficient of variation, texture hides the shape of the speckle.</summary>
    private const double LeastVariation = 0.01;

    /// <summary>Calibrated intensity is mostly below 1, and digital numbers are in the hundreds.</summary>
    private const float LeastDigitalNumber = 10;

    /// <summary>
    /// What the metadata says: our own item, else a word in the first band's unit or name, as SNAP writes them.
    /// </summary>
    public static SarScale? Recorded(Raster raster)
    {
        if (raster.Layout.Metadata.TryGetValue(Backscatter.ScaleKey, out string? text))
        {
            return
                Enum.TryParse(text, ignoreCase: true, out SarScale scale)
                && Enum.IsDefined(scale)
                && scale != SarScale.Complex
                ? scale
                : throw new InputException(
                    $"'{raster.Name}' has {Backscatter.ScaleKey}={text}, which is no scale of real values; give --scale"
                );
        }

        var band = raster.Layout.Bands[0];
        string[] words = $"{band.Unit} {band.Description}"
            .ToUpperInvariant()
            .Split([' ', '_', '-', '(', ')', '[', ']']);
        return words.Contains("DB") ? SarScale.Db
            : words.Contains("AMPLITUDE") ? SarScale.Amplitude
            : words.Contains("INTENSITY") || words.Contains("POWER") ? SarScale.Intensity
            : null;
    }

    /// <summary>Judges by the type and values of the first band, and tells the user.</summary>
    public static SarScale Infer(Raster raster, PixelSample sample, IToolContext context)
    {
        var (scale, reason) = Judge(raster.Layout, sample);
        context.Inform($"'{raster.Name}' is taken as {Names.Of(scale)}, because {reason}; --scale overrides that");
        return scale;
    }

    private static (SarScale Scale, string Reason) Judge(RasterLayout layout, PixelSample sample)
    {
        bool asStored = layout.Bands[0] is { Scale: 1, Offset: 0 };
        if (layout.Type == PixelType.Byte && asStored)
        {
            return (SarScale.Display, "it has 8 bits");
        }

        bool mayBeDecibels = sample.Share(value => Math.Abs(value) > MostDecibels) < Few,
            hasNegatives = sample.Share(value => value < ClearlyNegative) > Few;
        if (mayBeDecibels && hasNegatives)
        {
            return (SarScale.Db, "it has negative values");
        }

        if (layout.IsInteger && asStored && !hasNegatives && layout.Type is PixelType.UInt16 or PixelType.Int16)
        {
            return (SarScale.Amplitude, "it has 16-bit whole numbers");
        }

        var patches = Patch.Homogeneous(sample, 0);
        double variation = patches.Sum(patch => patch.Variation) / patches.Count;
        patches.Sort((a, b) => a.Shape.CompareTo(b.Shape));
        double shape = patches.Count == 0 ? 0 : patches[patches.Count / 2].Shape;
        const string Shape = "its speckle has that distribution";
        if (mayBeDecibels && shape < DecibelShape)
        {
            return (SarScale.Db, Shape);
        }

        if (variation > LeastVariation)
        {
            return (shape > IntensityShape ? SarScale.Intensity : SarScale.Amplitude, Shape);
        }

        return sample.Share(value => value < LeastDigitalNumber) < Few
            ? (SarScale.Amplitude, "its values are large")
            : (SarScale.Intensity, "nothing speaks against that");
    }
}
