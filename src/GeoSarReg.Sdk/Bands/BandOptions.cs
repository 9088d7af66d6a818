using System.Globalization;
using GeoSarReg.Gdal;
using GeoSarReg.Imaging;

namespace GeoSarReg.Sdk;

/// <summary>Which bands of a raster to use, and what in it is no data.</summary>
/// <remarks>
/// The host gives these options to every tool whose input is a raster, and applies them. A tool that opens its rasters
/// itself declares the group and calls <see cref="Apply(Raster, IToolContext)"/>.
/// </remarks>
public sealed record BandOptions
{
    private const string None = "none";

    [Option(
        "Use only this band of the input: its number from 1, its name, or a word of that, such as VV. By default "
            + "all backscatter is used, and other bands are carried along.",
        Unit = "NUMBER|NAME"
    )]
    public IReadOnlyList<string> Band { get; init; } = [];

    [Option(
        "A stored value of the input that means no data, though the file does not say so. By default areas of zeros "
            + "are taken as no-data, and none keeps them.",
        Unit = "VALUE|none"
    )]
    public string? Nodata { get; init; }

    /// <summary>Whether such options have made the raster differ from its file.</summary>
    public static bool HaveChanged(Raster raster) => RasterBands.Known(raster)?.Chosen.HaveChangedIt == true;

    /// <summary>The chosen bands with their fill as no-data. Disposing of the result closes the raster.</summary>
    /// <exception cref="InputException">The raster has no such band, or cannot hold such a value.</exception>
    public Raster Apply(Raster raster, IToolContext context) => Apply(raster, prefix: "", context);

    /// <param name="prefix">What the options' names start with.</param>
    internal Raster Apply(Raster raster, string prefix, IToolContext context)
    {
        bool isGiven = Band.Count > 0 || Nodata is not null;
        if (!isGiven && RasterBands.Known(raster) is not null)
        {
            return raster;
        }

        bool keepsZeros = None.Equals(Nodata?.Trim(), StringComparison.OrdinalIgnoreCase);
        var chosen = Band.Count == 0 ? raster : raster.WithBands(Indices(raster, $"--{prefix}band"));
        if (Nodata is not null && !keepsZeros)
        {
            chosen = Without(chosen, Value(chosen, $"--{prefix}nodata"), context);
        }

        return RasterBands.Survey(chosen, new(keepsZeros, isGiven, prefix), context).Raster;
    }

    /// <summary>A mask beside backscatter keeps its zeros, which are one of its codes.</summary>
    private static Raster Without(Raster raster, double value, IToolContext context)
    {
        var layout = raster.Layout;
        bool[] keeps = new bool[layout.Bands.Count];
        if (value == 0 && keeps.Length > 1)
        {
            var roles = RoleInference.Of(raster, new(raster, context.Scheduler));
            bool hasSignal = Array.Exists(roles, band => band.IsSignal);
            keeps = Array.ConvertAll(roles, band => hasSignal && band.Role == BandRole.Mask);
        }

        // The reader scales in single precision, and so must this.
        float[] missing =
        [
            .. layout.Bands.Select(
                (band, i) => keeps[i] ? float.NaN : (float)value * (float)band.Scale + (float)band.Offset
            ),
        ];
        var pixels = layout.IsComplex
            ? new FilteredImage(raster.Pixels, 0, layout.PlaneCount, (input, output, _) =>
                BlankPairs(input, output, missing)
            )
            : ImagePlanes.Changed(raster.Pixels, (band, values) => values.Replace(missing[band], float.NaN));
        if (keeps.Contains(true))
        {
            return raster.With(pixels, layout);
        }

        Band[] bands = [.. layout.Bands.Select(band => band with { NoData = value })];
        return raster.With(pixels, layout with { Bands = bands });
    }

    /// <summary>
    /// A complex pixel has no data when its real part is the value, and its imaginary part that or zero.
    /// </summary>
    private static void BlankPairs(Plane[] input, Plane[] output, float[] missing)
    {
        for (int band = 0; band < missing.Length; band++)
        {
            Span<float> real = input[2 * band].Values,
                imaginary = input[2 * band + 1].Values;
            for (int i = 0; i < real.Length; i++)
            {
                if (real[i] == missing[band] && (imaginary[i] == 0 || imaginary[i] == missing[band]))
                {
                    real[i] = imaginary[i] = float.NaN;
                }
            }

            real.CopyTo(output[2 * band].Values);
            imaginary.CopyTo(output[2 * band + 1].Values);
        }
    }

    private static int[] Named(Raster raster, string text, string option)
    {
        var bands = raster.Layout.Bands;
        if (int.TryParse(text, CultureInfo.InvariantCulture, out int number) && number >= 1 && number <= bands.Count)
        {
            return [number - 1];
        }

        int[] all = [.. Enumerable.Range(0, bands.Count)];
        int[] found = Array.FindAll(all, i => bands[i].Description.Equals(text, StringComparison.OrdinalIgnoreCase));
        if (found.Length == 0 && !text.All(char.IsDigit))
        {
            found = Array.FindAll(all, i => new BandNames(bands[i]).Has([text.ToLowerInvariant()]));
        }

        const int MostListed = 12;
        var listed = all.Take(MostListed).Select(i => $"{i + 1} {bands[i].Description}".TrimEnd());
        return found.Length > 0
            ? found
            : throw new InputException(
                $"{option}: '{raster.Name}' has no band '{text}'; choose from {string.Join(", ", listed)}"
                    + (bands.Count > MostListed ? $" and so on to {bands.Count}" : "")
            );
    }

    private int[] Indices(Raster raster, string option)
    {
        var texts = Band.SelectMany(text => text.Split(',', StringSplitOptions.TrimEntries));
        return texts.Contains("")
            ? throw new InputException($"{option} is empty; give a band's number or name")
            : [.. texts.SelectMany(text => Named(raster, text, option)).Distinct()];
    }

    private double Value(Raster raster, string option)
    {
        if (!double.TryParse(Nodata, NumberStyles.Float, CultureInfo.InvariantCulture, out double value))
        {
            throw new InputException($"{option} must be a number with a decimal point, or {None}, not '{Nodata}'");
        }

        var type = raster.Layout.Type;
        (double least, double most) = type switch
        {
            PixelType.Byte => (0, byte.MaxValue),
            PixelType.UInt16 => (0, ushort.MaxValue),
            PixelType.UInt32 => (0d, (double)uint.MaxValue),
            PixelType.Int16 or PixelType.CInt16 => (short.MinValue, short.MaxValue),
            _ => (int.MinValue, int.MaxValue),
        };
        bool fits = !raster.Layout.IsInteger || (double.IsInteger(value) && value >= least && value <= most);
        return fits
            ? value
            : throw new InputException(
                $"{option}: '{raster.Name}' is {type}, which cannot hold {Nodata}; give the value as it is stored"
            );
    }
}
