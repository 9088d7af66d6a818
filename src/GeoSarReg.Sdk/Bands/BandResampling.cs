using GeoSarReg.Gdal;
using GeoSarReg.Imaging;

namespace GeoSarReg.Sdk;

/// <summary>Resamples each band of a raster as its role and scale demand.</summary>
/// <remarks>
/// Masks, classes and phases are never blended, decibels are averaged as power, and power does not turn negative.
/// </remarks>
public static class BandResampling
{
    /// <summary>
    /// Beside a bright target, a kernel's negative lobes cancel the power. Where less than this share of the bilinear
    /// value is left, which would be a hole of over 10 dB, the bilinear value stands.
    /// </summary>
    private const float LeastShareInDecibels = 0.1f;

    private enum Treatment
    {
        Plain,
        Power,
        Amplitude,
        Decibels,
        Nearest,
    }

    /// <summary>The raster's planes on another grid, in their order and their scales.</summary>
    /// <param name="asked">Null for bilinear, and nearest for complex values or a palette.</param>
    /// <param name="warp">Puts some planes on the grid by a method. Its first call is for the backscatter.</param>
    public static IImage Apply(
        Raster raster,
        Resampling? asked,
        Func<IImage, Resampling, IImage> warp,
        IToolContext context
    )
    {
        var bands = RasterBands.Of(raster, context);
        var method = new GridOptions { Resampling = asked }.ResamplingFor(raster.Layout);
        if (method == Resampling.Nearest || raster.Layout.IsComplex)
        {
            return warp(bands.Raster.Pixels, method);
        }

        var groups = bands
            .Meanings.OrderBy(band => !band.IsSignal)
            .GroupBy(band => TreatmentOf(band, bands, asked, context), band => band.Index)
            .ToList();
        return BandPlanes.InOrder(
            groups.ConvertAll(group => Resampled(bands.Raster.PixelsOf(group), group.Key, method, warp)),
            groups.SelectMany(group => group)
        );
    }

    private static Treatment TreatmentOf(
        BandMeaning band,
        RasterBands bands,
        Resampling? asked,
        IToolContext context
    ) =>
        band.Role switch
        {
            BandRole.Backscatter => OfBackscatter(band, bands, asked, context),
            BandRole.Mask => OfCodes(band, bands, asked, context),
            BandRole.RealPart or BandRole.ImaginaryPart when asked is not null => Treatment.Plain,
            _ => band.CanBlend ? Treatment.Plain : Treatment.Nearest,
        };

    /// <summary>The raster may be no radar image at all, so only a scale that is stated or obvious counts.</summary>
    private static Treatment OfBackscatter(BandMeaning band, RasterBands bands, Resampling? asked, IToolContext context)
    {
        var stated = ScaleInference.Stated(bands.Raster, band.Index)?.Scale;
        if (stated == SarScale.Db || (stated is null && ScaleInference.HasUsualDecibels(bands.Sample[band.Index])))
        {
            ScaleInference.CheckDecibels(bands, band);
            return Treatment.Decibels;
        }

        ScaleInference.WarnOfScaledDecibels(bands, band, context);
        if (stated == SarScale.Amplitude && asked == Resampling.Average)
        {
            return Treatment.Amplitude;
        }

        // An unsigned type is clipped at zero when it is written.
        bool isUnsigned = bands.Raster.Layout.Type is PixelType.Byte or PixelType.UInt16 or PixelType.UInt32;
        bool isPower = stated is not null || bands.Sample[band.Index].Median > 0;
        return HasNegativeLobes(asked) && isPower && !isUnsigned ? Treatment.Power : Treatment.Plain;
    }

    /// <summary>Where the values alone suggest classes, and there is no other band, the user knows better.</summary>
    private static Treatment OfCodes(BandMeaning band, RasterBands bands, Resampling? asked, IToolContext context)
    {
        string name = bands.Raster.Name;
        if (asked is not null && !band.IsStated && bands.Meanings.Count == 1)
        {
            context.Warn(
                $"'{name}' looks like a mask or classes, because {band.Reason}, and --resampling {Names.Of(asked)} "
                    + "blends those into values that are no codes; give --resampling nearest if it is one"
            );
            return Treatment.Plain;
        }

        context.Inform($"{band} of '{name}' is resampled by nearest, as a mask or classes, because {band.Reason}");
        return Treatment.Nearest;
    }

    private static bool HasNegativeLobes(Resampling? method) => method is Resampling.Cubic or Resampling.Lanczos;

    private static IImage Resampled(
        IImage image,
        Treatment treatment,
        Resampling method,
        Func<IImage, Resampling, IImage> warp
    )
    {
        return treatment switch
        {
            Treatment.Nearest => warp(image, Resampling.Nearest),
            Treatment.Power => Positive(image, 0),
            Treatment.Amplitude => AsPower(SarScale.Amplitude),
            Treatment.Decibels => AsPower(SarScale.Db),
            _ => warp(image, method),
        };

        IImage AsPower(SarScale scale)
        {
            var power = ImagePlanes.Changed(image, (_, values) => ScaleConversion.ToIntensity(values, scale));
            var warped = Positive(power, LeastShareInDecibels);
            return ImagePlanes.Changed(warped, (_, values) => ScaleConversion.FromIntensity(values, scale));
        }

        IImage Positive(IImage power, float leastShare) =>
            HasNegativeLobes(method)
                ? Mended(warp(power, method), warp(power, Resampling.Bilinear), leastShare)
                : warp(power, method);
    }

    /// <summary>The sharp image, and the bilinear one where that has undershot.</summary>
    private static FilteredImage Mended(IImage sharp, IImage bilinear, float leastShare) =>
        new(ImagePlanes.Joined(sharp, bilinear), 0, sharp.PlaneCount, (input, output, _) =>
        {
            for (int band = 0; band < output.Length; band++)
            {
                Span<float> first = input[band].Values,
                    second = input[output.Length + band].Values,
                    result = output[band].Values;
                for (int i = 0; i < result.Length; i++)
                {
                    result[i] = first[i] < leastShare * second[i] ? second[i] : first[i];
                }
            }
        });
}
