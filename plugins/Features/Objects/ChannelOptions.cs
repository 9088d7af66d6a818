namespace GeoSarReg.Features;

/// <summary>How much an image says about polarisation.</summary>
internal enum Polarisation
{
    Single,
    Dual,
    Quad,
}

/// <summary>An image as the detectors of areas see it.</summary>
/// <param name="Planes">
/// The co-polarised and the cross-polarised dB, which are the same if there is one band; for quad, then the three
/// Freeman-Durden powers and that of dihedrals.
/// </param>
internal sealed record Channels(Polarisation Kind, IImage Planes);

/// <summary>The options that say what an image's bands are.</summary>
internal sealed record ChannelOptions
{
    /// <summary>In dB. Far below any sensor's noise, in any unit.</summary>
    private const float Floor = -150;

    [Option(
        "The number of the cross-polarised band. By default the one named HV or VH, else the weakest, or "
            + "of a colour quick look the second.",
        Min = 1
    )]
    public int? CrossBand { get; init; }

    [OptionGroup]
    public ScaleOptions Values { get; init; } = new();

    /// <summary>
    /// A matrix is fully polarimetric. Of other images two bands are used: the cross-polarised one and the first of the
    /// rest.
    /// </summary>
    public Channels Open(Raster raster, IToolContext context)
    {
        if (MomentsOf(raster, context) is { } moments)
        {
            return new(Polarisation.Quad, Quad(moments));
        }

        var image = Backscatter.Of(raster, Values.Scale, context);
        int count = image.Bands.Count;
        var decibels = image.Decibels();
        float[][] sample =
        [
            [],
        ];
        if (count > 1)
        {
            sample = Sample.Of(decibels, context.Scheduler);
        }

        int cross = CrossBand is { } number ? PlaneOf(number, image, raster) : FindCrossBand(image, sample);

        // SNAP writes each polarisation twice, as amplitude and as intensity.
        int co = Enumerable
            .Range(0, count)
            .Where(band => band != cross)
            .OrderBy(band => IsNamedCross(image.Bands[band]))
            .FirstOrDefault();
        var pair = new FilteredImage(decibels, 0, 2, (input, output, _) =>
        {
            input[co].Values.CopyTo(output[0].Values);
            input[cross].Values.CopyTo(output[1].Values);
        });

        // Grey is often stored as three equal bands.
        return new(sample[co].SequenceEqual(sample[cross]) ? Polarisation.Single : Polarisation.Dual, pair);
    }

    /// <summary>Null unless the image is fully polarimetric.</summary>
    public static IImage? MomentsOf(Raster raster, IToolContext context)
    {
        var elements = Polarimetry.Elements(raster, context);
        return Polarimetry.Recognise(elements) is { } matrix && Polarimetry.Suits(elements, matrix)
            ? Polarimetry.Moments(elements, matrix)
            : null;
    }

    private static int PlaneOf(int number, Backscatter image, Raster raster)
    {
        int count = raster.Layout.Bands.Count;
        int plane = image.Bands.ToList().FindIndex(band => band.Index == number - 1);
        string fault =
            number > count ? $"'{raster.Name}' has {count} band(s)" : $"that band of '{raster.Name}' is no backscatter";
        return plane >= 0 ? plane : throw new InputException($"--cross-band is {number}, and {fault}; correct it");
    }

    private static bool IsNamedCross(BandMeaning band) =>
        band.Name.Contains("HV", StringComparison.OrdinalIgnoreCase)
        || band.Name.Contains("VH", StringComparison.OrdinalIgnoreCase);

    /// <summary>
    /// Of calibrated bands the cross-polarised one is the weakest. A quick look has stretched each band, and shows it
    /// second.
    /// </summary>
    private static int FindCrossBand(Backscatter image, float[][] sample)
    {
        int named = image.Bands.ToList().FindIndex(IsNamedCross);
        if (named >= 0)
        {
            return named;
        }

        int count = image.Bands.Count;
        bool quickLook = image.Scale is SarScale.Amplitude or SarScale.Display && count != 2;
        return quickLook
            ? Math.Min(1, count - 1)
            : Enumerable.Range(0, count).MinBy(band => Sample.Median(sample[band]));
    }

    private static FilteredImage Quad(IImage moments)
    {
        var powers = Polarimetry.FreemanDurden(moments, radius: 2, withDihedral: true);
        return new(moments, 0, 6, (input, output, tile) =>
        {
            for (int i = 0; i < tile.Area; i++)
            {
                output[0].Values[i] = Decibels(input[Polarimetry.Hh].Values[i]);
                output[1].Values[i] = Decibels(input[Polarimetry.Hv].Values[i]);
            }

            using var decomposed = new PlaneSet(powers.Read(tile));
            for (int k = 0; k < decomposed.Count; k++)
            {
                decomposed[k].Values.CopyTo(output[2 + k].Values);
            }
        });

        static float Decibels(float power) => power <= 0 ? Floor : 10 * MathF.Log10(power);
    }
}
