using System.Numerics.Tensors;
using GeoSarReg.Gdal;
using GeoSarReg.Imaging;

namespace GeoSarReg.Sdk;

/// <summary>
/// A SAR image whose scale is known. It is viewed as intensity, and results are put back into its scale.
/// </summary>
public sealed class Backscatter
{
    /// <summary>The metadata item in which a raster records its scale, spelt as the option is.</summary>
    public const string ScaleKey = "SAR_SCALE";

    private const float DecibelsPerNeper = 4.3429448f;

    /// <summary>
    /// A zero has no logarithm. It is put this far below the usual intensity, under the noise of any sensor.
    /// </summary>
    private const float FloorOverMedian = 1e-4f;

    /// <summary>A whole-numbered amplitude of zero stands for anything below one half.</summary>
    private const float RoundingFloor = 0.25f;

    private readonly Raster raster;
    private readonly TileScheduler scheduler;

    private Backscatter(Raster raster, SarScale scale, IImage values, TileScheduler scheduler)
    {
        (this.raster, Scale, this.scheduler) = (raster, scale, scheduler);
        Intensity = scale switch
        {
            SarScale.Amplitude or SarScale.Display => Map(values, pixels =>
                TensorPrimitives.Multiply(pixels, pixels, pixels)
            ),
            SarScale.Db => Map(values, pixels =>
            {
                foreach (ref float pixel in pixels)
                {
                    pixel = MathF.Exp(pixel / DecibelsPerNeper);
                }
            }),
            _ => values,
        };
    }

    public SarScale Scale { get; }

    /// <summary>One plane for each band. A border of zeros that the file does not declare is no-data here.</summary>
    public IImage Intensity { get; }

    /// <summary>
    /// Learns the scale from <paramref name="given"/>, else from the metadata, else from the values, and then tells the
    /// user.
    /// </summary>
    /// <exception cref="InputException">
    /// The scale contradicts the raster's type, or the recorded one is unknown.
    /// </exception>
    public static Backscatter Of(Raster raster, SarScale? given, IToolContext context)
    {
        var layout = raster.Layout;
        bool isDetected = layout.IsComplex && given == SarScale.Intensity;
        if (given is { } stated && layout.IsComplex != (stated == SarScale.Complex) && !isDetected)
        {
            throw new InputException(
                $"--scale {Names.Of(stated)} does not suit '{raster.Name}', which is "
                    + $"{(layout.IsComplex ? "" : "not ")}complex; drop the option or correct it"
            );
        }

        var values =
            layout.IsComplex ? Detected(raster.Pixels)
            : Brightness.IsStored(layout) ? raster.Pixels
            : Grey(Brightness.Of(raster));
        var sample = SpeckleSample.Of(values, context.Scheduler);
        var scale = layout.IsComplex
            ? SarScale.Complex
            : given ?? ScaleInference.Recorded(raster) ?? ScaleInference.Infer(raster, sample, context);
        if (scale != SarScale.Db && sample.Share(value => value < 0) > 0.5)
        {
            context.Warn(
                $"most values of '{raster.Name}' are negative, which {Names.Of(scale)} never is; if they "
                    + "are decibels, give --scale db"
            );
        }

        // A drawing or a mask may have a black corner too, but only a radar image has speckle.
        bool declaresNoData = layout.Bands[0].NoData is not (null or double.NaN);
        bool hasZeroBorder = !declaresNoData && ZeroBorder.Find(sample) is { FillsCorner: true };
        if (hasZeroBorder && Patch.Homogeneous(sample, 0).Count > 0)
        {
            context.Inform(
                $"'{raster.Name}' has a border of zeros that it does not declare; areas of zeros are taken as no-data"
            );
            values = ZeroBorder.Masked(values);
        }

        return new(raster, scale, values, context.Scheduler);
    }

    /// <summary>
    /// The intensity in decibels. Values of zero and below are raised to a floor, so that they stay data.
    /// </summary>
    public IImage Decibels()
    {
        float floor =
            raster.Layout is { IsInteger: true, Bands: [{ Scale: 1 }, ..] } && Scale != SarScale.Db
                ? RoundingFloor
                : FloorOverMedian
                    * (
                        SpeckleSample.Of(Intensity, scheduler).Median() is > 0 and var median ? median : FloorOverMedian
                    );
        return Map(Intensity, pixels => ToDecibels(pixels, floor));
    }

    /// <summary>
    /// A raster of these intensities in the input's scale, which it records. Complex becomes intensity, and all but
    /// display is Float32.
    /// </summary>
    /// <param name="intensity">
    /// One plane for each band, or for the first few. If its grid is not the input's, replace the layout's
    /// georeferencing.
    /// </param>
    public Raster Restore(IImage intensity)
    {
        var (layout, scale) = (raster.Layout, Scale == SarScale.Complex ? SarScale.Intensity : Scale);
        bool asBytes =
            scale == SarScale.Display && layout is { Type: PixelType.Byte, Bands: [{ Scale: 1, Offset: 0 }, ..] };
        var pixels = scale switch
        {
            SarScale.Intensity => intensity,
            SarScale.Db => Map(intensity, values => ToDecibels(values, float.Epsilon)),
            _ => Map(intensity, values => TensorPrimitives.Sqrt(values, values)),
        };
        return new(
            pixels,
            layout with
            {
                Type = asBytes ? PixelType.Byte : PixelType.Float32,
                Bands =
                [
                    .. layout
                        .Bands.Take(intensity.PlaneCount)
                        .Select(band =>
                            band with
                            {
                                Scale = 1,
                                Offset = 0,
                                Palette = null,
                                Unit = layout.IsComplex ? "" : band.Unit,
                            }
                        ),
                ],
                Metadata = new Dictionary<string, string>(layout.Metadata) { [ScaleKey] = Names.Of(scale) },
            }
        );
    }

    /// <summary>
    /// The scalar logarithm, because a vectorised one rounds the end of a span differently, and so would depend on the
    /// tiles.
    /// </summary>
    private static void ToDecibels(Span<float> pixels, float floor)
    {
        foreach (ref float pixel in pixels)
        {
            pixel = DecibelsPerNeper * MathF.Log(pixel <= 0 ? floor : pixel);
        }
    }

    private static FilteredImage Detected(IImage complex) =>
        new(complex, 0, complex.PlaneCount / 2, (parts, bands, _) =>
        {
            Array.ForEach(parts, part => TensorPrimitives.Multiply(part.Values, part.Values, part.Values));
            for (int band = 0; band < bands.Length; band++)
            {
                TensorPrimitives.Add(parts[2 * band].Values, parts[2 * band + 1].Values, bands[band].Values);
            }
        });

    private static FilteredImage Grey(IImage colours) => new(colours, 0, 1, (channels, grey, _) =>
        {
            TensorPrimitives.Add(channels[0].Values, channels[1].Values, grey[0].Values);
            TensorPrimitives.Add(grey[0].Values, channels[2].Values, grey[0].Values);
            TensorPrimitives.Divide(grey[0].Values, 3, grey[0].Values);
        });

    private static FilteredImage Map(IImage source, Action<Span<float>> change) =>
        new(source, 0, source.PlaneCount, (input, output, _) =>
        {
            for (int i = 0; i < input.Length; i++)
            {
                change(input[i].Values);
                input[i].Values.CopyTo(output[i].Values);
            }
        });
}
