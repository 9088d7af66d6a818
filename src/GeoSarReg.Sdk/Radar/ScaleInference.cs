using GeoSarReg.Gdal;

namespace GeoSarReg.Sdk;

/// <summary>Finds the scale of each band of backscatter, and checks that its values are possible in it.</summary>
internal static class ScaleInference
{
    /// <summary>The share of pixels that may be fill or outliers.</summary>
    private const double Few = 0.05;

    /// <summary>No backscatter, calibrated or not, is further from 0 dB.</summary>
    private const float MostDecibels = 120;

    /// <summary>
    /// Single precision holds no power beyond these, and the least is what a power of zero is written as.
    /// </summary>
    private const float LeastStoredDecibels = -450,
        MostStoredDecibels = 380;

    /// <summary>From calm water to towns is half of this, in decibels.</summary>
    private const float WidestDecibels = 70;

    /// <summary>The median of calibrated backscatter in decibels lies between these.</summary>
    private const float LeastUsualDecibels = -50,
        MostUsualDecibels = -3;

    /// <summary>Noise removal leaves negative intensities, but only tiny ones.</summary>
    private const float ClearlyNegative = -1;

    /// <summary>
    /// Cubic resampling makes a smaller share of amplitudes negative, and noise removal a larger one.
    /// </summary>
    private const double LeastNoiseRemoved = 0.02;

    /// <summary>Noise removal makes at most about half of the intensities negative, and no amplitude.</summary>
    private const double MostNegativeIntensities = 0.9,
        MostNegativeAmplitudes = 0.3;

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
    /// Two bands are one quantity if nearly all values agree to this share, which allows for resampling.
    /// </summary>
    private const float SameQuantity = 0.1f;

    /// <summary>
    /// One for each band, and null for those that are no backscatter. Amplitude and intensity are hard to tell apart,
    /// so a band that says nothing follows the first, unless its values rule that out.
    /// </summary>
    public static BandScale?[] Of(Raster raster, BandMeaning[] bands, RasterSample sample)
    {
        var scales = new BandScale?[bands.Length];
        bool isMatrix = Array.Exists(bands, band => band.Role == BandRole.CrossProduct);
        foreach (var band in Array.FindAll(bands, band => band.IsSignal))
        {
            scales[band.Index] =
                raster.Layout.IsComplex || band.Partner is not null ? new(SarScale.Complex, band.Reason, true)
                : isMatrix ? new(SarScale.Intensity, "it is an element of a polarimetric matrix", true)
                : Stated(raster, band.Index);
        }

        int? first = null;
        for (int band = 0; band < bands.Length; band++)
        {
            if (bands[band].Role != BandRole.Backscatter)
            {
                continue;
            }

            scales[band] ??= ByNeighbour(band, bands, sample) ?? ByValues(raster, band, first, scales, sample);
            first ??= band;
        }

        return scales;
    }

    /// <summary>
    /// What the metadata says: our own item of the band or of the raster, else a word in the band's unit or name.
    /// </summary>
    public static BandScale? Stated(Raster raster, int band)
    {
        var own = raster.Layout.Bands[band];
        string? text = own.Metadata.GetValueOrDefault(Backscatter.ScaleKey)
            ?? raster.Layout.Metadata.GetValueOrDefault(Backscatter.ScaleKey);
        if (text is null)
        {
            return new BandNames(own).Scale is { } named ? new(named, "its name or unit says so", true) : null;
        }

        return
            Enum.TryParse(text, ignoreCase: true, out SarScale scale)
            && Enum.IsDefined(scale)
            && scale != SarScale.Complex
            ? new(scale, $"its {Backscatter.ScaleKey} says so", true)
            : throw new InputException(
                $"'{raster.Name}' has {Backscatter.ScaleKey}={text}, which is no scale of real values; give --scale"
            );
    }

    /// <summary>Whether the values can hardly be anything but calibrated backscatter in decibels.</summary>
    public static bool HasUsualDecibels(BandSample values) =>
        values.Median is > LeastUsualDecibels and < MostUsualDecibels
        && values.Quantile(1 - Few) - values.Quantile(Few) < WidestDecibels;

    /// <summary>The scales of two bands that hold one quantity, as SNAP writes them; null for any others.</summary>
    public static (SarScale One, SarScale Other)? Relation(BandSample one, BandSample other)
    {
        return IsRoot(one, other) ? (SarScale.Amplitude, SarScale.Intensity)
            : IsRoot(other, one) ? (SarScale.Intensity, SarScale.Amplitude)
            : IsLogarithm(one, other) ? (SarScale.Db, SarScale.Intensity)
            : IsLogarithm(other, one) ? (SarScale.Intensity, SarScale.Db)
            : null;

        static bool IsRoot(BandSample from, BandSample power) => Gives(from, power, value => value * value);

        static bool IsLogarithm(BandSample from, BandSample power) =>
            Gives(from, power, value => MathF.Pow(10, value / 10));

        static bool Gives(BandSample from, BandSample power, Func<float, float> convert) =>
            from.ShareWith(power, (a, b) => Math.Abs(convert(a) - b) < SameQuantity * b) > 1 - 2 * Few;
    }

    /// <summary>Throws if a band's values are impossible in its scale, and warns if they are unlikely.</summary>
    public static void Check(RasterBands all, BandMeaning band, SarScale scale, IToolContext context)
    {
        var values = all.Sample[band.Index];
        string subject = Subject(all.Raster, band);
        if (scale == SarScale.Db)
        {
            CheckDecibels(all, band);
            if (values is { IsGrainy: true, Median: < 1 } && values.Quantile(0) > 0)
            {
                context.Warn(
                    $"the values of {subject} are small and never negative, which suits intensity better than "
                        + $"decibels; check {all.Chosen.ScaleSetting}"
                );
            }

            return;
        }

        double negative = values.ShareBelow(0);
        string ifDecibels = $"if they are decibels, {all.Chosen.AdviceForDecibels}";
        if (negative > (scale == SarScale.Intensity ? MostNegativeIntensities : MostNegativeAmplitudes))
        {
            throw new InputException(
                $"{100 * negative:F0} % of the values of {subject} are negative, which {Names.Of(scale)} "
                    + $"never is; {(AreDecibels(values) ? ifDecibels : AdviceFor(values, all.Chosen))}"
            );
        }

        if (negative > 0.5)
        {
            context.Warn(
                $"most values of {subject} are negative, as intensity is only where more noise was removed than it "
                    + $"had; {ifDecibels}"
            );
        }
    }

    /// <exception cref="InputException">The values cannot be decibels.</exception>
    public static void CheckDecibels(RasterBands all, BandMeaning band)
    {
        var values = all.Sample[band.Index];
        if (values.HasValues && !AreDecibels(values))
        {
            throw new InputException(
                $"the values of {Subject(all.Raster, band)} run from {values.Quantile(0):G5} to "
                    + $"{values.Quantile(1):G5}, which decibels never do; {AdviceFor(values, all.Chosen)}"
            );
        }
    }

    /// <summary>For a tool that goes on whatever the values are, and would average these as they stand.</summary>
    public static void WarnOfScaledDecibels(RasterBands all, BandMeaning band, IToolContext context)
    {
        if (all.Sample[band.Index] is { IsGrainy: true, Floor: null, Median: < LeastUsualDecibels } values)
        {
            context.Warn(
                $"the values of {Subject(all.Raster, band)} fit no scale of backscatter, and are averaged as they "
                    + $"are, not as power; {AdviceForFactor(values)}"
            );
        }
    }

    private static bool AreDecibels(BandSample values)
    {
        bool isStorable = values.Quantile(0) >= LeastStoredDecibels && values.Quantile(1) <= MostStoredDecibels;
        bool isScaled = values.IsWhole && values.Quantile(0.75) - values.Quantile(0.25) > WidestDecibels / 2;

        // One part of a complex signal spreads around zero.
        bool isTooWide = values.Quantile(1 - Few) > WidestDecibels / 2 && values.Quantile(0.25) < -WidestDecibels / 4;
        return isStorable && !isScaled && !isTooWide && !(Math.Abs(values.Median) > MostDecibels);
    }

    private static string AdviceFor(BandSample values, RasterBands.Choices chosen)
    {
        float extreme = -values.Quantile(0) > values.Quantile(1) ? values.Quantile(0) : values.Quantile(1);
        double outliers = values.Share(value => Math.Abs(value) > MostDecibels);
        bool isFill = Math.Abs(extreme) > MostDecibels && values.Share(value => value == extreme) > outliers / 2;
        return isFill
            ? FormattableString.Invariant($"if {extreme} means no data, give --{chosen.NoDataOption} {extreme}")
            : $"{AdviceForFactor(values)}; or else correct {chosen.ScaleSetting}";
    }

    /// <summary>It names the power of ten that brings the median nearest to that of land.</summary>
    private static string AdviceForFactor(BandSample values)
    {
        const double UsualDecibels = -13;
        double digits = values.Median < 0 ? Math.Round(Math.Log10(values.Median / UsualDecibels)) : 2;
        double factor = Math.Pow(10, Math.Clamp(digits, 1, 3));
        return FormattableString.Invariant(
            $"if they are decibels times {factor}, declare that with `gdal_translate -a_scale {1 / factor}`"
        );
    }

    private static string Subject(Raster raster, BandMeaning band) =>
        raster.Layout.Bands.Count == 1 ? $"'{raster.Name}'" : $"{band} of '{raster.Name}'";

    private static BandScale? ByNeighbour(int band, BandMeaning[] bands, RasterSample sample)
    {
        foreach (int other in (int[])[band - 1, band + 1])
        {
            bool isBackscatter = other >= 0 && other < bands.Length && bands[other].Role == BandRole.Backscatter;
            if (isBackscatter && Relation(sample[band], sample[other]) is var (own, theirs))
            {
                return new(own, $"band {other + 1} is the same as {Names.Of(theirs)}");
            }
        }

        return band >= 2 && bands[band - 1].Role == BandRole.ImaginaryPart && sample[band].Quantile(0) >= 0
            ? new(SarScale.Intensity, "it follows the two parts of a complex signal")
            : null;
    }

    /// <param name="first">The first band of backscatter, whose scale is known; null if this is it.</param>
    private static BandScale ByValues(Raster raster, int band, int? first, BandScale?[] scales, RasterSample sample)
    {
        if (first is { } lead && !Differ(sample[lead], sample[band]))
        {
            return new(scales[lead]!.Scale, $"band {lead + 1} is");
        }

        var (scale, reason) = Judge(raster.Layout.Type, raster.Layout.Bands[band], sample[band]);
        return new(scale, reason);

        static bool Differ(BandSample one, BandSample other) =>
            (HasUsualDecibels(one) && IsLinear(other)) || (HasUsualDecibels(other) && IsLinear(one));

        // A ratio in decibels is positive too, but not all over.
        static bool IsLinear(BandSample values) => values.Median > 0 && values.Quantile(0) > ClearlyNegative;
    }

    private static (SarScale Scale, string Reason) Judge(PixelType type, Band band, BandSample values)
    {
        bool asStored = band is { Scale: 1, Offset: 0 };
        if (type == PixelType.Byte && asStored)
        {
            return (SarScale.Display, "it has 8 bits");
        }

        bool mayBeDecibels = values.Share(value => Math.Abs(value) > MostDecibels) < Few,
            hasNegatives = values.ShareBelow(ClearlyNegative) > Few;
        // Values that are negative nearly all over are decibels, if only with a factor or fill that is not declared.
        if ((mayBeDecibels && hasNegatives) || values.ShareBelow(ClearlyNegative) > MostNegativeIntensities)
        {
            return (SarScale.Db, "it has negative values");
        }

        if (asStored && !hasNegatives && type is PixelType.UInt16 or PixelType.Int16)
        {
            return (SarScale.Amplitude, "it has 16-bit whole numbers");
        }

        var patches = Patch.Homogeneous(values.Patches);
        double variation = patches.Sum(patch => patch.Variation) / patches.Count;
        patches.Sort((a, b) => a.Shape.CompareTo(b.Shape));
        double shape = patches.Count == 0 ? 0 : patches[patches.Count / 2].Shape;
        const string Shape = "its speckle has that distribution";
        if (mayBeDecibels && shape < DecibelShape)
        {
            return (SarScale.Db, Shape);
        }

        if (values.ShareBelow(0) > LeastNoiseRemoved)
        {
            return (SarScale.Intensity, "it has the slightly negative values that noise removal leaves");
        }

        if (values.Median < 1 && new BandNames(band).SaysCalibrated)
        {
            return (SarScale.Intensity, "its name is that of calibrated power");
        }

        if (variation > LeastVariation)
        {
            return (shape > IntensityShape ? SarScale.Intensity : SarScale.Amplitude, Shape);
        }

        return values.ShareBelow(LeastDigitalNumber) < Few
            ? (SarScale.Amplitude, "its values are large")
            : (SarScale.Intensity, "nothing speaks against that");
    }
}
