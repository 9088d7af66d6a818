using System.Globalization;

namespace GeoSarReg.Sensors;

/// <summary>
/// NISAR's RSLC layout, which JPL also gives to UAVSAR and ALOS data. The first frequency that has an image is read.
/// </summary>
[ProductReader("NISAR")]
internal sealed class NisarReader : ProductReader
{
    /// <summary>Each axis of the image must be evenly spaced to this share of a step.</summary>
    private const double MostUnevenness = 0.01;

    private const int TiePointsPerSide = 10;

    private static readonly string[] Bands = ["science/LSAR", "science/SSAR"],
        Polarisations = ["HH", "VV", "HV", "VH", "RH", "RV", "LH", "LV"];

    public override bool Recognises(ProductFile file) => Hdf5File.Holds(file, "NISAR", Bands);

    public override ProductDescription Read(ProductFile file, ProductOptions options, IToolContext context)
    {
        var hdf = file.Keep(new Hdf5File(file));
        var (band, product) = Bands
            .SelectMany(name => new[] { (name, $"{name}/RSLC"), (name, $"{name}/SLC") })
            .FirstOrDefault(each => hdf.Has(each.Item2));
        if (product is null)
        {
            throw file.Unsupported(
                "no RSLC product",
                "give the RSLC, or name one raster of a geocoded product as gdalinfo lists it"
            );
        }

        string[] frequencies = [$"{product}/swaths/frequencyA", $"{product}/swaths/frequencyB"];
        string frequency = Array.Find(frequencies, each => Polarisations.Any(name => hdf.Has($"{each}/{name}")))
            ?? frequencies[0];
        string timesPath = $"{product}/swaths/zeroDopplerTime";
        var epoch = EpochOf(hdf, timesPath);
        var (times, ranges) = (Axis.Read(hdf, timesPath), Axis.Read(hdf, $"{frequency}/slantRange"));
        var timing = new ZeroDoppler
        {
            States = States(hdf, $"{product}/metadata/orbit", SinceFirstLine),
            LookSide = hdf.Text($"{band}/identification/lookDirection"),
            Lines = times.Count,
            LineInterval = times.Step,
        };
        string heights = $"{product}/metadata/processingInformation/parameters/referenceTerrainHeight";
        return new()
        {
            Width = ranges.Count,
            Height = times.Count,
            Sensor = timing.InSlantRange(ranges.First, ranges.Step),
            MeanHeight = hdf.Has(heights)
                ? hdf.Numbers(heights).Where(double.IsFinite).Average(height => (double?)height)
                : null,
            TiePoints = TiePoints(hdf, $"{product}/metadata/geolocationGrid", SinceFirstLine, times.Step, ranges),
            Channels =
            [
                .. Polarisations
                    .Where(name => hdf.Has($"{frequency}/{name}"))
                    .Select(name => new ProductChannel(name, () => hdf.Image($"{frequency}/{name}"))),
            ],
        };

        // Each list of times has an epoch of its own.
        double[] SinceFirstLine(string path)
        {
            double shift = (EpochOf(hdf, path) - epoch).TotalSeconds - times.First;
            return Array.ConvertAll(hdf.Numbers(path), time => time + shift);
        }
    }

    private static DateTime EpochOf(Hdf5File hdf, string path) =>
        MetadataNode.ParseTime(
            hdf.Attribute(path, "units").Replace("seconds since", "", ignoreCase: true, CultureInfo.InvariantCulture)
        ) ?? throw hdf.Malformed($"unit of {path}");

    private static IEnumerable<StateVector> States(Hdf5File hdf, string orbit, Func<string, double[]> readTimes)
    {
        var (times, positions, velocities) = (
            readTimes($"{orbit}/time"),
            hdf.Numbers($"{orbit}/position"),
            hdf.Numbers($"{orbit}/velocity")
        );
        return positions.Length == 3 * times.Length && velocities.Length == positions.Length
            ? times.Select((time, i) => new StateVector(time, Row(positions, i), Row(velocities, i)))
            : throw hdf.Malformed(orbit);

        static Point3 Row(double[] table, int i) => new(table[3 * i], table[3 * i + 1], table[3 * i + 2]);
    }

    /// <summary>The geolocation cube's layer nearest to the ellipsoid, where it lies over the image.</summary>
    private static ControlPoint[] TiePoints(
        Hdf5File hdf,
        string cube,
        Func<string, double[]> readTimes,
        double lineInterval,
        Axis ranges
    )
    {
        if (!hdf.Has($"{cube}/coordinateX") || hdf.Numbers($"{cube}/epsg") is not [4326])
        {
            return [];
        }

        var (heights, times, slant) = (
            hdf.Numbers($"{cube}/heightAboveEllipsoid"),
            readTimes($"{cube}/zeroDopplerTime"),
            hdf.Numbers($"{cube}/slantRange")
        );
        int[] shape = [heights.Length, times.Length, slant.Length];
        if (
            shape.Contains(0)
            || !hdf.Shape($"{cube}/coordinateX").SequenceEqual(shape)
            || !hdf.Shape($"{cube}/coordinateY").SequenceEqual(shape)
        )
        {
            // Converters from other missions leave a placeholder.
            return [];
        }

        var (layer, height) = heights.Index().MinBy(each => Math.Abs(each.Item));
        var (longitudes, latitudes) = (
            hdf.Layer($"{cube}/coordinateX", layer),
            hdf.Layer($"{cube}/coordinateY", layer)
        );
        return
        [
            .. from row in Inner(times.Length)
            from column in Inner(slant.Length)
            let place = new Point2(longitudes[row * slant.Length + column], latitudes[row * slant.Length + column])
            where place.IsFinite && place != default
            select new ControlPoint(
                new((slant[column] - ranges.First) / ranges.Step + 0.5, times[row] / lineInterval + 0.5),
                place,
                height
            ),
        ];

        // The cube's rim lies beyond the image, and may lie beyond the orbit.
        static IEnumerable<int> Inner(int count) =>
            Enumerable.Range(1, TiePointsPerSide).Select(i => i * count / (TiePointsPerSide + 1)).Distinct();
    }

    /// <summary>The times of the lines, or the ranges of the columns.</summary>
    private sealed record Axis(double First, double Step, int Count)
    {
        public static Axis Read(Hdf5File hdf, string path)
        {
            double[] values = hdf.Numbers(path);
            double step = values.Length < 2 ? double.NaN : (values[^1] - values[0]) / (values.Length - 1);
            bool isEven =
                step > 0
                && values
                    .Index()
                    .All(each => Math.Abs(each.Item - values[0] - each.Index * step) < MostUnevenness * step);
            return isEven ? new(values[0], step, values.Length) : throw hdf.Malformed(path);
        }
    }
}
