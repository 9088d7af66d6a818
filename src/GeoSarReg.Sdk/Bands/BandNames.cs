using System.Text;
using GeoSarReg.Gdal;

namespace GeoSarReg.Sdk;

/// <summary>
/// The words of a band's name, unit and metadata, read in the vocabularies of SNAP, Earth Engine, Sentinel Hub, HyP3,
/// OPERA, PolSARpro and CF.
/// </summary>
internal sealed class BandNames
{
    /// <summary>Where netCDF files, xarray and GDAL's radar drivers keep a band's name and unit.</summary>
    private static readonly string[] NamingItems =
    [
        "NETCDF_VARNAME",
        "LONG_NAME",
        "DESCRIPTION",
        "UNITS",
        "POLARIMETRIC_INTERP",
        "POLARIZATION",
    ];

    private static readonly string[] Polarisations =
    [
        "hh",
        "hv",
        "vh",
        "vv",
        "rh",
        "rv",
        "hhhh",
        "hvhv",
        "vhvh",
        "vvvv",
    ];
    private static readonly string[] Calibrated = ["sigma0", "gamma0", "beta0", "nought", "naught", "nrcs"];
    private static readonly string[] Powers = ["backscatter", "intensity", "power", "amplitude", "magnitude"];

    private static readonly string[] Masks =
    [
        "mask",
        "datamask",
        "bitmask",
        "layover",
        "shadow",
        "class",
        "classes",
        "classification",
        "landcover",
        "label",
        "labels",
        "region",
        "flag",
        "flags",
        "qa",
        "qa60",
        "scl",
        "valid",
        "confirmed",
    ];
    private static readonly string[] Angles =
    [
        "angle",
        "incidence",
        "incident",
        "inc",
        "lia",
        "theta",
        "linci",
        "deg",
        "degree",
        "degrees",
    ];
    private static readonly string[] Phases = ["phase", "direction", "aspect"];

    /// <summary>Quantities that are smooth, so that a band with speckle is none, whatever its name.</summary>
    private static readonly string[] Fields =
    [
        "elevation",
        "height",
        "heights",
        "dem",
        "dsm",
        "dtm",
        "altitude",
        "lat",
        "latitude",
        "lon",
        "longitude",
        "area",
        "noise",
        "nesz",
        "anf",
        "factor",
        "looks",
        "date",
        "time",
        "error",
        "confidence",
        "probability",
    ];

    /// <summary>Quantities that are made from backscatter, and are as rough.</summary>
    private static readonly string[] Derived =
    [
        "coh",
        "coherence",
        "ratio",
        "rvi",
        "entropy",
        "anisotropy",
        "strength",
    ];

    private static readonly string[] RealParts = ["i", "real", "re"];
    private static readonly string[] ImaginaryParts = ["q", "imag", "imaginary", "im"];

    private readonly string name;
    private readonly List<string> words = [];

    public BandNames(Band band)
    {
        name = band.Description;
        words.AddRange(WordsOf($"{name} {band.Unit}"));
        foreach (var (key, text) in band.Metadata)
        {
            if (NamingItems.Contains(key.ToUpperInvariant()))
            {
                words.AddRange(WordsOf(text));
            }
        }
    }

    public bool SaysBackscatter => Has(Polarisations) || Has(Powers) || SaysCalibrated || words.Contains("db");

    public bool SaysCalibrated => Has(Calibrated);

    public bool SaysMask => Has(Masks);

    public bool SaysAngle => Has(Angles);

    public bool SaysPhase => Has(Phases);

    public bool SaysField => Has(Fields);

    /// <summary>VV/VH is a ratio without the word.</summary>
    public bool SaysDerived => Has(Derived) || (name.Contains('/') && words.Intersect(Polarisations).Count() > 1);

    public bool SaysRealPart => Has(RealParts);

    public bool SaysImaginaryPart => Has(ImaginaryParts);

    /// <summary>Whether it is T11, C22 or the like.</summary>
    public bool SaysDiagonal => words.Exists(word => IsElement(word) && word[1] == word[2]);

    /// <summary>Whether it is T12_real, C13_imag or the like.</summary>
    public bool SaysCrossProduct =>
        (SaysRealPart || SaysImaginaryPart) && words.Exists(word => IsElement(word) && word[1] != word[2]);

    public SarScale? Scale =>
        Has(["db", "decibel", "decibels"]) ? SarScale.Db
        : Has(["amplitude"]) ? SarScale.Amplitude
        : Has(["intensity", "power"]) || SaysDiagonal ? SarScale.Intensity
        : null;

    /// <summary>The name without the word for its part: VV of i_VV and of q_VV.</summary>
    public string Stem =>
        string.Join(
            '_',
            name.Split(['_', ' '], StringSplitOptions.RemoveEmptyEntries)
                .Where(word => !RealParts.Concat(ImaginaryParts).Contains(word.ToLowerInvariant()))
        );

    public bool Has(ReadOnlySpan<string> wanted)
    {
        foreach (string word in wanted)
        {
            if (words.Contains(word))
            {
                return true;
            }
        }

        return false;
    }

    private static bool IsElement(string word) => word is ['t' or 'c', >= '1' and <= '4', >= '1' and <= '4'];

    /// <summary>In lower case. A word in camel case counts whole and in its parts: dataMask, data and mask.</summary>
    private static List<string> WordsOf(string text)
    {
        StringBuilder whole = new(),
            parts = new();
        char before = ' ';
        foreach (char letter in text.Replace("dB", " db ", StringComparison.Ordinal))
        {
            char kept = char.IsLetterOrDigit(letter) ? char.ToLowerInvariant(letter) : ' ';
            if (char.IsUpper(letter) && char.IsLower(before))
            {
                parts.Append(' ');
            }

            whole.Append(kept);
            parts.Append(kept);
            before = letter;
        }

        return [.. $"{whole} {parts}".Split(' ', StringSplitOptions.RemoveEmptyEntries)];
    }
}
