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
        if (MomentsOf(raster) is { } moments)
        {
            return new(Polarisation.Quad, Quad(moments));
        }

        int count = raster.Layout.Bands.Count;
        if (CrossBand > count)
        {
            throw new InputException(
                $"--cross-band is {CrossBand}, and '{raster.Name}' has {count} band(s); correct it"
            );
        }

        var image = Backscatter.Of(raster, Values.Scale, context);
        var decibels = image.Decibels();
        float[][] sample =
        [
            [],
        ];
        if (count > 1)
        {
            sample = Sample.Of(decibels, context.Scheduler);
        }

        int cross = CrossBand - 1 ?? FindCrossBand(raster, image.Scale, sample);
        int co = cross == 0 && count > 1 ? 1 : 0;
        var pair = new FilteredImage(decibels, 0, 2, (input, output, _) =>
        {
            input[co].Values.CopyTo(output[0].Values);
            input[cross].Values.CopyTo(output[1].Values);
        });

        // Grey is often stored as three equal bands.
        return new(sample[co].SequenceEqual(sample[cross]) ? Polarisation.Single : Polarisation.Dual, pair);
    }

    /// <summary>Null unless the image is fully polarimetric.</summary>
    public static IImage? MomentsOf(Raster raster) =>
        Polarimetry.Recognise(raster) is { } matrix && Polarimetry.Suits(raster, matrix)
            ? Polarimetry.Moments(raster, matrix)
            : null;

    /// <summary>
    /// Of calibrated bands the cross-polarised one is the weakest. A quick look has stretched each band, and shows it
    /// second.
    /// </summary>
    private static int FindCrossBand(Raster raster, SarScale scale, float[][] sample)
    {
        int named = Polarimetry.Find(raster, "HV", "VH");
        if (named >= 0)
        {
            return named;
        }

        int count = raster.Layout.Bands.Count;
        bool quickLook = scale is SarScale.Amplitude or SarScale.Display && count != 2;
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
