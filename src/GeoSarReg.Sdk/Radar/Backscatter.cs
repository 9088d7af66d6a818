using System.Numerics.Tensors;
using GeoSarReg.Gdal;
using GeoSarReg.Imaging;

namespace GeoSarReg.Sdk;

/// <summary>
/// The backscatter of a SAR image. It is viewed as intensity, and results are put back into each band's own scale,
/// among the image's other bands.
/// </summary>
public sealed class Backscatter
{
    /// <summary>The metadata item in which a raster or a band records its scale, spelt as the option is.</summary>
    public const string ScaleKey = "SAR_SCALE";

    /// <summary>
    /// A zero has no logarithm. It is put this far below the usual intensity, under the noise of any sensor.
    /// </summary>
    private const float FloorOverMedian = 1e-4f;

    /// <summary>A whole-numbered amplitude of zero stands for anything below one half.</summary>
    private const float RoundingFloor = 0.25f;

    private readonly RasterBands all;
    private readonly BandMeaning[] bands;
    private readonly SarScale[] scales;
    private readonly IToolContext context;

    private Backscatter(RasterBands all, SarScale? given, IToolContext context)
    {
        this.all = all;
        this.context = context;
        bands = [.. all.Meanings.Where(band => band.IsSignal && band.Role != BandRole.ImaginaryPart)];
        scales = ScaleChoice.For(all, bands, given, context);
        Intensity =
            scales.Contains(SarScale.Complex) ? Detected()
            : scales.All(scale => scale == SarScale.Intensity) ? Stored()
            : ImagePlanes.Changed(Stored(), (band, values) => ScaleConversion.ToIntensity(values, scales[band]));

        IImage Stored() => all.Raster.PixelsOf(bands.Select(band => band.Index));
    }

    /// <summary>
    /// Whether the raster says that it is a mask or classes, and has no backscatter. <c>Restore</c> then returns its
    /// own codes.
    /// </summary>
    public bool HoldsOnlyCodes => Codes is { IsStated: true };

    /// <summary>That of the first band of backscatter.</summary>
    public SarScale Scale => scales[0];

    /// <summary>One plane for each of the <see cref="Bands"/>. Undeclared fill is no-data here.</summary>
    public IImage Intensity { get; }

    /// <summary>The bands that are backscatter. A pair of real and imaginary parts is listed by the first.</summary>
    public IReadOnlyList<BandMeaning> Bands => bands;

    /// <summary>A mask that stands in for the backscatter, unless the user gave it a scale.</summary>
    private BandMeaning? Codes { get; init; }

    private RasterLayout Layout => all.Raster.Layout;

    /// <summary>
    /// Learns each band's scale from <paramref name="given"/>, else from the metadata, else from the values, and then
    /// tells the user.
    /// </summary>
    /// <exception cref="InputException">
    /// The scale contradicts the raster's type or values, or the recorded one is unknown.
    /// </exception>
    public static Backscatter Of(Raster raster, SarScale? given, IToolContext context)
    {
        var found = RasterBands.Of(raster.Layout.Bands is [{ Palette: not null }] ? Grey(raster) : raster, context);
        var taken = found.WithSignal();
        var standIn = given is null
            ? found.Meanings.FirstOrDefault(band => !band.IsSignal && taken.Meanings[band.Index].IsSignal)
            : null;
        if (standIn is { IsStated: true })
        {
            string outcome =
                standIn.Role == BandRole.Mask ? "its codes are kept wherever it is written" : "it is treated as that";
            context.Warn(
                $"'{raster.Name}' has no backscatter, since the role of {standIn} is {Names.Of(standIn.Role)} because "
                    + $"{standIn.Reason}; {outcome}, so check the input"
            );
        }

        return new(taken, given, context) { Codes = standIn?.Role == BandRole.Mask ? standIn : null };
    }

    /// <summary>
    /// The intensity in decibels. Values of zero and below are raised to a floor, so that they stay data.
    /// </summary>
    public IImage Decibels()
    {
        bool isRounded = Layout.IsInteger && Layout.Bands[bands[0].Index].Scale == 1 && Scale != SarScale.Db;
        float floor = isRounded ? RoundingFloor : FloorOverMedian * UsualIntensity();
        return ImagePlanes.Changed(Intensity, (_, values) => ScaleConversion.ToDecibels(values, floor));

        float UsualIntensity() =>
            SpeckleSample.Of(Intensity, context.Scheduler).Median() is > 0 and var median ? median : FloorOverMedian;
    }

    /// <summary>The <see cref="Intensity"/> as a raster that says so, without the image's other bands.</summary>
    public Raster AsIntensity()
    {
        var raster = InScales(Intensity, Array.ConvertAll(scales, _ => SarScale.Intensity));
        Band[] unitless = [.. raster.Layout.Bands.Select(band => band with { Unit = "" })];
        var intensity = new Raster(raster.Pixels, raster.Layout with { Bands = unitless }, all.Raster.Name);
        return RasterBands.AllSignal(intensity, bands, context);
    }

    /// <summary>
    /// A raster of these intensities in the input's scales, which it records, and with the input's other bands. Complex
    /// becomes intensity, and all but display is Float32.
    /// </summary>
    /// <param name="intensity">
    /// One plane for each of the <see cref="Bands"/>, or for the first few. If its grid is not the input's, replace the
    /// layout's georeferencing; the other bands are then left out with a warning.
    /// </param>
    public Raster Restore(IImage intensity)
    {
        var restored = InScales(intensity, scales);
        if (intensity.Bounds == Intensity.Bounds)
        {
            return WithOtherBands(restored, image => image, image => image);
        }

        if (all.Meanings.Where(band => !band.IsSignal).ToList() is { Count: > 0 } lost)
        {
            context.Warn(
                $"this tool leaves out what is no backscatter in '{all.Raster.Name}': {string.Join(", ", lost)}"
            );
        }

        return restored;
    }

    /// <summary>The same for intensities on another grid, onto which the other bands are brought too.</summary>
    /// <inheritdoc cref="WithOtherBands" path="/param"/>
    public Raster Restore(IImage intensity, Func<IImage, IImage> blend, Func<IImage, IImage> pick) =>
        WithOtherBands(InScales(intensity, scales), blend, pick);

    /// <summary>Puts the input's angles, masks and the like back among what was made of its backscatter.</summary>
    /// <param name="blend">Brings planes onto the new grid by averaging.</param>
    /// <param name="pick">Brings them there by the nearest pixel, for masks and classes.</param>
    public Raster WithOtherBands(Raster processed, Func<IImage, IImage> blend, Func<IImage, IImage> pick)
    {
        if (HoldsOnlyCodes)
        {
            var metadata = With(processed.Layout.Metadata, ScaleKey, null);
            return new(
                pick(all.Raster.Pixels),
                processed.Layout with
                {
                    Type = Layout.Type,
                    Bands = Layout.Bands,
                    Metadata = metadata,
                }
            );
        }

        if (Codes is { } codes && !all.Sample[codes.Index].IsConstant)
        {
            context.Warn(
                $"'{all.Raster.Name}' looks like a mask or classes, because {codes.Reason}, and is averaged as "
                    + $"backscatter; to keep its codes, set its band's {RasterBands.RoleKey} to mask, or geocode it"
            );
        }

        var groups = all.Meanings.Where(band => !band.IsSignal).GroupBy(band => band.CanBlend).ToList();
        if (groups.Count == 0)
        {
            return processed;
        }

        List<IImage> parts = [processed.Pixels];
        List<(int Place, Band Band)> placed = [.. bands.Select(band => band.Index).Zip(processed.Layout.Bands)];
        foreach (var group in groups)
        {
            // An empty complex band is as empty in its real part.
            var pixels = ImagePlanes.Of(
                all.Raster.Pixels,
                [.. group.Select(band => all.Raster.PlanesOf(band.Index)[0])]
            );
            parts.Add(group.Key ? blend(pixels) : pick(pixels));
            placed.AddRange(group.Select(band => (band.Index, Carried(band, processed.Layout.Bands[0].NoData))));
        }

        Band[] ordered = [.. placed.OrderBy(each => each.Place).Select(each => each.Band)];
        return new(
            BandPlanes.InOrder(parts, placed.Select(each => each.Place)),
            processed.Layout with
            {
                Bands = ordered,
            }
        );
    }

    private static Raster Grey(Raster indexed)
    {
        var grey = new FilteredImage(Brightness.Of(indexed), 0, 1, (channels, mean, _) =>
        {
            TensorPrimitives.Add(channels[0].Values, channels[1].Values, mean[0].Values);
            TensorPrimitives.Add(mean[0].Values, channels[2].Values, mean[0].Values);
            TensorPrimitives.Divide(mean[0].Values, 3, mean[0].Values);
        });
        return indexed.With(grey, indexed.Layout with { Bands = [indexed.Layout.Bands[0] with { Palette = null }] });
    }

    private static Dictionary<string, string> With(
        IReadOnlyDictionary<string, string> metadata,
        string key,
        Enum? value
    )
    {
        Dictionary<string, string> changed = new(metadata);
        changed.Remove(key);
        if (value is not null)
        {
            changed[key] = Names.Of(value);
        }

        return changed;
    }

    /// <summary>It records its role, which the values of a filtered image would no longer show.</summary>
    private Band Carried(BandMeaning meaning, double? noData)
    {
        var band = Layout.Bands[meaning.Index];
        var role = meaning.Role == BandRole.Empty ? null : (Enum)meaning.Role;
        return band with
        {
            Scale = 1,
            Offset = 0,
            NoData = noData,
            Metadata = With(band.Metadata, RasterBands.RoleKey, role),
        };
    }

    private Raster InScales(IImage intensity, SarScale[] wanted)
    {
        SarScale[] written =
        [
            .. wanted
                .Take(intensity.PlaneCount)
                .Select(scale => scale == SarScale.Complex ? SarScale.Intensity : scale),
        ];
        SarScale? shared = written.All(scale => scale == written[0]) ? written[0] : null;
        bool asBytes =
            shared == SarScale.Display && Layout is { Type: PixelType.Byte, Bands: [{ Scale: 1, Offset: 0 }, ..] };
        var pixels =
            shared == SarScale.Intensity
                ? intensity
                : ImagePlanes.Changed(intensity, (band, values) =>
                    ScaleConversion.FromIntensity(values, written[band])
                );
        return new(
            pixels,
            Layout with
            {
                Type = asBytes ? PixelType.Byte : PixelType.Float32,
                Bands = [.. written.Select((scale, plane) => Processed(plane, shared is null ? scale : null))],
                Metadata = With(Layout.Metadata, ScaleKey, shared),
            }
        );
    }

    /// <param name="scale">Null if the raster records one for all bands.</param>
    private Band Processed(int plane, SarScale? scale)
    {
        var band = Layout.Bands[bands[plane].Index];
        bool isPair = bands[plane].Partner is not null;
        return band with
        {
            Description = isPair ? $"Intensity_{new BandNames(band).Stem}".TrimEnd('_') : band.Description,
            Scale = 1,
            Offset = 0,
            Unit = scales[plane] == SarScale.Complex ? "" : band.Unit,
            Metadata = isPair ? With(new Band().Metadata, ScaleKey, scale) : With(band.Metadata, ScaleKey, scale),
        };
    }

    /// <summary>The intensity of a raster of which some bands, or all, are complex.</summary>
    private FilteredImage Detected() => new(all.Raster.Pixels, 0, bands.Length, (input, output, _) =>
        {
            foreach (var (plane, band) in bands.Index())
            {
                int[] parts = band.Partner is { } partner ? [band.Index, partner] : all.Raster.PlanesOf(band.Index);
                var result = output[plane].Values;
                if (parts is [var real, var imaginary])
                {
                    ScaleConversion.ToIntensity(input[real].Values, SarScale.Amplitude);
                    ScaleConversion.ToIntensity(input[imaginary].Values, SarScale.Amplitude);
                    TensorPrimitives.Add(input[real].Values, input[imaginary].Values, result);
                }
                else
                {
                    input[band.Index].Values.CopyTo(result);
                    ScaleConversion.ToIntensity(result, scales[plane]);
                }
            }
        });
}
