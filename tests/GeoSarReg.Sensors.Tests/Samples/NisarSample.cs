using PureHDF;
using PureHDF.Filters;
using static GeoSarReg.Sensors.Tests.Sample;

namespace GeoSarReg.Sensors.Tests;

/// <summary>
/// The lines and the orbit count their seconds from different epochs. The image is in compressed chunks.
/// </summary>
internal static class NisarSample
{
    public static Sample Write(string folder, Pass pass, bool inHalves)
    {
        var planes = Planes(isComplex: true);
        var pairs = planes[0].Values.ToArray().Zip(planes[1].Values.ToArray());
        object values = inHalves
            ? pairs.Select(pair => new Pair<Half>((Half)pair.First, (Half)pair.Second)).ToArray()
            : pairs.Select(pair => new Pair<float>(pair.First, pair.Second)).ToArray();
        var frequency = new H5Group
        {
            ["slantRange"] = Enumerable
                .Range(0, Width)
                .Select(column => Pass.SlantRange(column, inGroundRange: false))
                .ToArray(),
            ["HH"] = new H5Dataset(values, chunks: [16, 16], fileDims: [Height, Width]),
        };
        var product = new H5Group
        {
            ["swaths"] = new H5Group
            {
                ["zeroDopplerTime"] = Times(
                    Enumerable.Range(0, Height).Select(line => line * Pass.LineInterval),
                    -100.99,
                    "yyyy-MM-dd HH:mm:ss"
                ),
                ["frequencyA"] = frequency,
            },
            ["metadata"] = new H5Group
            {
                ["orbit"] = new H5Group
                {
                    ["time"] = Times(Pass.Times, -3600.99, "yyyy-MM-ddTHH:mm:ss"),
                    ["position"] = Vectors(Pass.Position),
                    ["velocity"] = Vectors(Pass.Velocity),
                },
            },
        };
        var band = new H5Group
        {
            ["RSLC"] = product,
            ["identification"] = new H5Group { ["lookDirection"] = pass.LooksRight ? "Right" : "Left" },
        };
        string path = Path.Combine(folder, "NISAR_L1_RSLC.h5");
        new H5File { ["science"] = new H5Group { ["LSAR"] = band } }.Write(
            path,
            new(IncludeStructFields: false, IncludeStructProperties: true, Filters: [new H5Filter(DeflateFilter.Id)])
        );
        return new("NISAR", path, pixel => pass.Shown(pixel)) { Radiometry = Radiometry.None };
    }

    private static H5Dataset Times(IEnumerable<double> times, double epoch, string format) =>
        new(times.Select(time => time - epoch).ToArray())
        {
            Attributes = { ["units"] = $"seconds since {Pass.Utc(epoch, format)}" },
        };

    private static H5Dataset Vectors(Func<double, Point3> at) =>
        new(
            Pass.Times.Select(at).SelectMany(vector => new[] { vector.X, vector.Y, vector.Z }).ToArray(),
            fileDims: [(ulong)Pass.Times.Length, 3]
        );

    private readonly record struct Pair<T>(T R, T I);
}
