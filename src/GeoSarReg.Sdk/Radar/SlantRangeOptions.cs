using GeoSarReg.Gdal;
using GeoSarReg.Mapping;

namespace GeoSarReg.Sdk;

/// <summary>The side of a slant-range image that is nearest to the sensor.</summary>
public enum NearSide
{
    Left,
    Right,
}

/// <summary>
/// The options of every tool that takes an image in slant range. What is not given is read from
/// <see cref="SlantRangeMetadata"/>.
/// </summary>
public sealed record SlantRangeOptions
{
    /// <summary>
    /// A flat earth stretches ground range by height / (2 · earth radius), which is 0.4 % here. Only satellites are
    /// higher.
    /// </summary>
    private const double HighestOverFlatEarth = 50_000;

    [Option("For an image in slant range: the sensor's height above the ground.", Unit = "METRES", Above = 0)]
    public double? Height { get; init; }

    [Option("Slant range at the centre of the column nearest to the sensor.", Unit = "METRES", Above = 0)]
    public double? NearRange { get; init; }

    [Option("Slant range between columns.", Unit = "METRES", Above = 0)]
    public double? RangeSpacing { get; init; }

    [Option("Ground distance between rows.", Unit = "METRES", Above = 0)]
    public double? AzimuthSpacing { get; init; }

    [Option(
        "Radius of the earth under the sensor, such as 6371000. Without it the earth is flat, which suits "
            + "aircraft only.",
        Unit = "METRES",
        Min = 100_000
    )]
    public double? EarthRadius { get; init; }

    [Option("The side of the image that is nearest to the sensor. By default the left.")]
    public NearSide? NearSide { get; init; }

    /// <summary>
    /// From the raster's pixels to ground metres. Null when no option is given and the file does not say that it is in
    /// slant range.
    /// </summary>
    /// <param name="context">
    /// Is told when the file's metadata is used, and warned of a flat earth under a satellite.
    /// </param>
    /// <exception cref="InputException">The geometry is incomplete or impossible.</exception>
    public SlantRangeTransform? For(Raster raster, IToolContext? context = null)
    {
        // A geocoded image often still carries the metadata of the one that it was made from.
        bool saysSlantRange =
            raster.Layout.Georeferencing.GeoTransform is null && SlantRangeMetadata.HasNearRange(raster);
        if (this == new SlantRangeOptions() && !saysSlantRange)
        {
            return null;
        }

        var all = SlantRangeMetadata.Complete(this, raster);
        var (height, near, spacing, azimuthSpacing) = all.RequiredLengths(raster.Name);

        if (near - spacing / 2 < height)
        {
            throw new InputException(
                $"--near-range {near} m is {(near < height ? "below" : "within half a column of")} --height "
                    + $"{height} m, and no ground is nearer than that "
                    + "straight below the sensor; give the height above the ground and the slant range, both "
                    + "in metres, or crop the columns before the first echo"
            );
        }

        double far = near + (raster.Width - 1) * spacing;
        double horizon = all.EarthRadius is { } radius
            ? Math.Sqrt(height * (height + 2 * radius))
            : double.PositiveInfinity;
        if (far + spacing / 2 > horizon)
        {
            throw new InputException(
                $"the far range of '{raster.Name}', {far:F0} m, is beyond the horizon at {horizon:F0} m; "
                    + "check that --height, --near-range and --range-spacing are in metres"
            );
        }

        if (all != this)
        {
            context?.Inform(
                $"with the metadata of '{raster.Name}': height {height} m, near range {near} m, range "
                    + $"spacing {spacing} m, azimuth spacing {azimuthSpacing} m"
            );
        }

        if (all.EarthRadius is null && height > HighestOverFlatEarth)
        {
            context?.Warn(
                $"from a height of {height / 1000:F0} km a flat earth makes ground distances several per "
                    + "cent too long; give --earth-radius 6371000"
            );
        }

        return all.NearSide == Sdk.NearSide.Right
            ? new(height, far, -spacing, azimuthSpacing, all.EarthRadius)
            : new(height, near, spacing, azimuthSpacing, all.EarthRadius);
    }

    private (double Height, double Near, double RangeSpacing, double AzimuthSpacing) RequiredLengths(string image)
    {
        (string Name, double? Value)[] needed =
        [
            ("--height", Height),
            ("--near-range", NearRange),
            ("--range-spacing", RangeSpacing),
            ("--azimuth-spacing", AzimuthSpacing),
        ];
        string[] missing = [.. needed.Where(each => each.Value is null).Select(each => each.Name)];
        if (missing.Length > 0)
        {
            throw new InputException(
                $"the slant-range geometry of '{image}' is incomplete; give {string.Join(" and ", missing)}"
            );
        }

        return (Height!.Value, NearRange!.Value, RangeSpacing!.Value, AzimuthSpacing!.Value);
    }
}
