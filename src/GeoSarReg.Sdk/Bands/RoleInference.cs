using GeoSarReg.Gdal;

namespace GeoSarReg.Sdk;

/// <summary>
/// Gives each band a role: by its metadata, else by its name, else by its values and its neighbours'.
/// </summary>
/// <remarks>
/// The values matter as much as the names, because Sentinel Hub and gdal_merge write no names, and GDAL does not see
/// those in SNAP's GeoTIFFs.
/// </remarks>
internal sealed class RoleInference
{
    /// <summary>In degrees: a local incidence angle passes 90 in shadow, and no radar looks straight down.</summary>
    private const float LeastUsualAngle = 10,
        MostUsualAngle = 80,
        MostAngle = 180;

    /// <summary>The median of calibrated backscatter, linear or in decibels, is under this.</summary>
    private const float MostCalibrated = 1.5f;

    /// <summary>A part of a complex signal is negative half of the time, and has its partner's sign as often.</summary>
    private const double MostImbalance = 0.1;

    /// <summary>The share of values at either end that may be outliers.</summary>
    private const double Tail = 0.01;

    /// <summary>Of the nine real bands of T3 or C3, these are powers.</summary>
    private static readonly int[] Diagonal = [0, 5, 8];

    private readonly Raster raster;
    private readonly RasterSample sample;
    private readonly BandNames[] names;
    private readonly BandMeaning?[] found;

    private RoleInference(Raster raster, RasterSample sample)
    {
        this.raster = raster;
        this.sample = sample;
        names = [.. raster.Layout.Bands.Select(band => new BandNames(band))];
        found = new BandMeaning?[names.Length];
    }

    private int[] Open => [.. Enumerable.Range(0, found.Length).Where(band => found[band] is null)];

    public static BandMeaning[] Of(Raster raster, RasterSample sample) => new RoleInference(raster, sample).Infer();

    /// <summary>Whether a product's reader has named the bands, so that no pixel need be read to know them.</summary>
    public static bool IsProduct(Raster raster) =>
        SensorGeometry.IsIn(raster)
        && (raster.Layout.IsComplex || raster.Layout.Metadata.ContainsKey(Backscatter.ScaleKey))
        && raster.Layout.Bands.All(band => band.Description is "HH" or "HV" or "VH" or "VV")
        && !raster.Layout.Metadata.ContainsKey(Output.OriginKey);

    /// <summary>
    /// Whether the bands are as many as a scattering matrix has elements, or half of a coherency matrix.
    /// </summary>
    public static bool IsComplexMatrix(Raster raster) => raster.Layout is { IsComplex: true, Bands.Count: 4 or 6 };

    /// <summary>A BMP stores a grey picture with a palette, in which each value is its own brightness.</summary>
    private static bool HasColourPalette(Band band) =>
        band.Palette is { } palette
        && palette.Index().Any(entry => (entry.Item.Red, entry.Item.Blue) != (entry.Index, entry.Index));

    private BandMeaning[] Infer()
    {
        bool isProduct = IsProduct(raster);
        for (int band = 0; band < found.Length; band++)
        {
            found[band] = isProduct
                ? Stated(band, BandRole.Backscatter, "it is a polarisation of the product")
                : Recorded(band) ?? ByType(band) ?? ByName(band) ?? ByScale(band);
        }

        PairNamedParts();
        if (!isProduct && found.Length > 1)
        {
            FindEmpty();
            FindMatrix();
            PairUnnamedParts();
        }

        FindColours();
        FindCodes();
        int? lead = Lead();
        foreach (int band in Open)
        {
            found[band] = ByValues(band, lead);
        }

        return found!;
    }

    private BandMeaning Judged(int band, BandRole role, string reason) =>
        new(band, raster.Layout.Bands[band].Description, role, reason);

    private BandMeaning Stated(int band, BandRole role, string reason) =>
        Judged(band, role, reason) with
        {
            IsStated = true,
        };

    private BandMeaning? Recorded(int band)
    {
        if (!raster.Layout.Bands[band].Metadata.TryGetValue(RasterBands.RoleKey, out string? text))
        {
            return null;
        }

        var roles = Enum.GetValues<BandRole>().ToDictionary(role => Names.Of(role), StringComparer.OrdinalIgnoreCase);
        return roles.TryGetValue(text.Trim(), out var role)
            ? Stated(band, role, $"its {RasterBands.RoleKey} says so")
            : throw new InputException(
                $"band {band + 1} of '{raster.Name}' has {RasterBands.RoleKey}={text}, which is not one of "
                    + $"{string.Join(", ", roles.Keys)}; correct it"
            );
    }

    private BandMeaning? ByType(int band) =>
        raster.Layout.IsComplex ? Stated(band, BandRole.Backscatter, "it is complex")
        : HasColourPalette(raster.Layout.Bands[band]) ? Stated(band, BandRole.Mask, "it has a palette")
        : null;

    /// <summary>A name may be a file's, such as VV_angle_corrected, so the values must not contradict it.</summary>
    private BandMeaning? ByName(int band)
    {
        var name = names[band];
        bool isSpeckled = name.SaysBackscatter && sample[band].IsRough;
        bool mayBeCodes = (sample[band].IsWhole || sample[band].IsFlat) && !sample[band].IsGrainy;
        BandRole? role = name switch
        {
            { SaysCrossProduct: true } => BandRole.CrossProduct,
            { SaysDiagonal: true } => BandRole.Backscatter,
            { SaysPhase: true } => BandRole.Phase,
            { SaysMask: true } when mayBeCodes && (!isSpeckled || sample[band].IsCodes) => BandRole.Mask,
            { SaysAngle: true } when !isSpeckled => BandRole.Angle,
            { SaysField: true } when !isSpeckled => BandRole.Other,
            { SaysDerived: true } => BandRole.Other,
            { SaysRealPart: true } when IsSigned(band) => BandRole.RealPart,
            { SaysImaginaryPart: true } when IsSigned(band) => BandRole.ImaginaryPart,
            { SaysBackscatter: true } => BandRole.Backscatter,
            _ => null,
        };
        return role is null ? null : Stated(band, role.Value, "its name or unit says so");
    }

    private BandMeaning? ByScale(int band) =>
        raster.Layout.Bands[band].Metadata.ContainsKey(Backscatter.ScaleKey)
            ? Stated(band, BandRole.Backscatter, $"it has a {Backscatter.ScaleKey}")
            : null;

    private bool IsSigned(int band) => sample[band].Quantile(0) < 0 && names[band].Scale != SarScale.Db;

    /// <summary>A part's partner has the same name otherwise.</summary>
    private void PairNamedParts()
    {
        foreach (var real in Array.FindAll(found, band => band?.Role == BandRole.RealPart))
        {
            var imaginary = Array.Find(found, band =>
                band is { Role: BandRole.ImaginaryPart, Partner: null }
                && names[band.Index].Stem == names[real!.Index].Stem
            );
            if (imaginary is not null)
            {
                Pair(real!, imaginary);
            }
        }

        for (int band = 0; band < found.Length; band++)
        {
            if (found[band] is { Role: BandRole.RealPart or BandRole.ImaginaryPart, Partner: null })
            {
                found[band] = Stated(band, BandRole.Other, "it is one part of a complex signal, without the other");
            }
        }
    }

    private void Pair(BandMeaning real, BandMeaning imaginary)
    {
        found[real.Index] = real with { Partner = imaginary.Index };
        found[imaginary.Index] = imaginary with { Partner = real.Index };
    }

    /// <summary>
    /// A mask may be all zeros. Where all bands are empty, the tools say that the raster has no data.
    /// </summary>
    private void FindEmpty()
    {
        if (!Enumerable.Range(0, found.Length).Any(band => sample[band].HasValues))
        {
            return;
        }

        for (int band = 0; band < found.Length; band++)
        {
            bool mayBeEmpty = found[band] is null or { Role: BandRole.Backscatter };
            if (mayBeEmpty && !IsElement(band) && sample.IsEmpty(band))
            {
                found[band] = Judged(band, BandRole.Empty, "it has nothing but no-data and zeros");
            }
        }
    }

    /// <summary>The elements of a matrix keep their places, even if one is all zeros.</summary>
    private bool IsElement(int band) => IsComplexMatrix(raster) || names[band].SaysDiagonal;

    private void FindMatrix()
    {
        int[] open = Open;
        bool isMatrix =
            open.Length == 9
            && open.Index().All(each => Diagonal.Contains(each.Index) != sample[each.Item].Quantile(Tail) < 0);
        foreach (var (element, band) in isMatrix ? open.Index() : [])
        {
            var role = Diagonal.Contains(element) ? BandRole.Backscatter : BandRole.CrossProduct;
            found[band] = Judged(band, role, "the nine bands have the signs of a polarimetric matrix");
        }
    }

    private void PairUnnamedParts()
    {
        const string Reason = "it and its neighbour are independent noise around zero";
        for (int band = 0; band + 1 < found.Length; band++)
        {
            bool areOpen = found[band] is null && found[band + 1] is null;
            if (areOpen && IsNoise(band) && IsNoise(band + 1) && AreIndependent(band, band + 1))
            {
                Pair(Judged(band, BandRole.RealPart, Reason), Judged(band + 1, BandRole.ImaginaryPart, Reason));
            }
        }

        bool IsNoise(int band) => sample[band].IsRough && IsHalf(sample[band].ShareBelow(0));

        bool AreIndependent(int one, int other) => IsHalf(sample[one].ShareWith(sample[other], (a, b) => a * b > 0));

        static bool IsHalf(double share) => Math.Abs(share - 0.5) < MostImbalance;
    }

    /// <summary>
    /// GDAL calls any three 8-bit bands red, green and blue. Beside speckle one may be a mask or an angle, and in a
    /// drawing or a photograph none is.
    /// </summary>
    private void FindColours()
    {
        int[] colours = Array.FindAll(Open, band => raster.Layout.Bands[band].Colour != BandColour.None);
        if (colours.Length < 3)
        {
            return;
        }

        bool hasSpeckle = Array.Exists(colours, band => sample[band].IsGrainy);
        foreach (int band in colours.Where(band => !hasSpeckle || sample[band].IsFaint))
        {
            found[band] = Judged(band, BandRole.Backscatter, "it is one colour of a picture");
        }
    }

    private void FindCodes()
    {
        foreach (int band in Array.FindAll(Open, band => sample[band].HasValues && sample[band].IsCodes))
        {
            found[band] = Judged(band, BandRole.Mask, "it has few values, all whole numbers");
        }
    }

    /// <summary>The first band that is surely backscatter, by which the others are judged.</summary>
    private int? Lead()
    {
        int named = Array.FindIndex(found, band => band?.Role == BandRole.Backscatter);
        if (named >= 0)
        {
            return named;
        }

        int[] speckled = Array.FindAll(Open, band => sample[band].IsRough);
        int[] calibrated = Array.FindAll(Open, IsCalibrated);
        int[] best = [.. speckled.Intersect(calibrated), .. speckled, .. calibrated];
        return best.Length > 0 ? best[0] : null;
    }

    /// <summary>Whether the values are those of σ⁰ or its decibels, which a filter leaves them too.</summary>
    private bool IsCalibrated(int band)
    {
        var values = sample[band];
        bool isLinear = values.Median is > 0 and < MostCalibrated && values.Quantile(Tail) > -MostCalibrated;
        return !values.IsRamp && !values.IsConstant && (isLinear || ScaleInference.HasUsualDecibels(values));
    }

    private BandMeaning ByValues(int band, int? lead)
    {
        var values = sample[band];
        bool isAngular = values.Quantile(0) >= 0 && values.Quantile(1) <= MostAngle;
        bool isUsualAngle = isAngular && values.Median is > LeastUsualAngle and < MostUsualAngle;
        bool hasSignal = lead is not null || Array.Exists(found, other => other?.IsSignal == true);
        if (band != lead && hasSignal && (values.IsRamp || values.IsConstant))
        {
            return Judged(band, isAngular ? BandRole.Angle : BandRole.Other, "it is level, or rises evenly");
        }

        if (lead is { } first && IsCalibrated(first) && values.Median > LeastUsualAngle)
        {
            if (isUsualAngle && ScaleInference.Relation(sample[first], values) is null && !HasSpeckle(band))
            {
                return Judged(band, BandRole.Angle, $"it has the range of an angle, and band {first + 1} has not");
            }

            if (!values.IsRough)
            {
                return Judged(band, BandRole.Other, $"it is smooth, and far larger than band {first + 1}");
            }
        }

        // Heights need more than 8 bits, and whole numbers in several bands are a spectrum.
        bool isPicture =
            lead is not null
            || values.IsRough
            || !values.HasValues
            || raster.Layout.Type == PixelType.Byte
            || raster.Layout is { IsInteger: true, Bands.Count: >= 3 }
            || raster.Layout.Bands[band].Colour != BandColour.None
            || raster.Layout.Metadata.ContainsKey(Backscatter.ScaleKey);
        return isPicture
            ? Judged(band, BandRole.Backscatter, "nothing speaks against that")
            : Judged(band, BandRole.Other, "it is smooth, as heights are");
    }

    /// <summary>A local incidence angle is rough too, but changes far less from pixel to pixel than speckle.</summary>
    private bool HasSpeckle(int band)
    {
        const double LeastVariation = 0.03;
        var patches = Patch.Homogeneous(sample[band].Patches);
        return sample[band].IsRough && patches.Count > 0 && patches.Average(patch => patch.StepX) > LeastVariation;
    }
}
