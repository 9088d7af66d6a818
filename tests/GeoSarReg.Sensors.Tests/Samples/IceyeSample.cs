using System.Globalization;
using PureHDF;
using static GeoSarReg.Sensors.Tests.Sample;

namespace GeoSarReg.Sensors.Tests;

internal static class IceyeSample
{
    /// <param name="container">What is named: a GRD's tiff or xml, or an SLC's hdf5.</param>
    public static Sample Write(string folder, Pass pass, string container)
    {
        bool isComplex = container == "hdf5";
        Dictionary<string, object> values = new()
        {
            ["number_of_range_samples"] = Width,
            ["number_of_azimuth_samples"] = Height,
            ["product_level"] = isComplex ? "SLC" : "GRD",
            ["avg_scene_height"] = Pass.Ground,
            ["zerodoppler_start_utc"] = Pass.Utc(0),
            ["look_side"] = pass.Side,
            ["azimuth_time_interval"] = Pass.LineInterval,
            ["slant_range_to_first_pixel"] = Pass.NearRange,
            [isComplex ? "slant_range_spacing" : "range_spacing"] = isComplex ? Pass.RangeSpacing : Pass.GroundSpacing,
            ["polarization"] = "VV",
            ["calibration_factor"] = Factor,
        };
        string name = Path.Combine(folder, "ICEYE_X9_1");
        string image = isComplex ? WriteHdf5($"{name}.h5", values) : WriteGeoTiff($"{name}.tif", values, pass);
        string input = container == "xml" ? WriteXml($"{name}.xml", values) : image;
        return new("ICEYE", input, pixel => pass.Shown(pixel, inGroundRange: !isComplex))
        {
            Image = image,
            Radiometry = isComplex ? Radiometry.Beta0 : Radiometry.Sigma0,
        };
    }

    private static IEnumerable<(string Name, double[] Values)> OrbitColumns() =>
        from vector in new (string Name, Func<double, Point3> At)[] { ("pos", Pass.Position), ("vel", Pass.Velocity) }
        from axis in new (string Name, Func<Point3, double> Of)[] { ("X", p => p.X), ("Y", p => p.Y), ("Z", p => p.Z) }
        select (vector.Name + axis.Name, Pass.Times.Select(vector.At).Select(axis.Of).ToArray());

    private static string WriteHdf5(string path, Dictionary<string, object> values)
    {
        var file = new H5File { ["state_vector_time_utc"] = Array.ConvertAll(Pass.Times, time => Pass.Utc(time)) };
        foreach (
            var (name, value) in values
                .Select(item => (item.Key, item.Value))
                .Concat(OrbitColumns().Select(column => (column.Name, (object)column.Values)))
        )
        {
            file[name] = value;
        }

        var planes = Planes(isComplex: true);
        (file["s_i"], file["s_q"]) = (Part(planes[0]), Part(planes[1]));
        file.Write(path);
        return path;

        static H5Dataset Part(Plane plane) =>
            new(Array.ConvertAll(plane.Values.ToArray(), value => (short)value), fileDims: [Height, Width]);
    }

    private static string WriteGeoTiff(string path, Dictionary<string, object> values, Pass pass)
    {
        var items = values.ToDictionary(
            item => item.Key.ToUpperInvariant(),
            item => Convert.ToString(item.Value, CultureInfo.InvariantCulture)!
        );
        foreach (var (name, numbers) in OrbitColumns().Append(("GRSR_COEFFICIENTS", Pass.GroundToSlant)))
        {
            items[name.ToUpperInvariant()] = $"[{Pass.Words(numbers[..2])}\n {Pass.Words(numbers[2..])}]";
        }

        items["GRSR_GROUND_RANGE_ORIGIN"] = "0.0";
        items["STATE_VECTOR_TIME_UTC"] = $"[{string.Join("\n ", Pass.Times.Select(time => $"'{Pass.Utc(time)}'"))}]";
        ControlPoint[] points =
        [
            .. Lattice()
                .Select(pixel => new ControlPoint(
                    pixel - new Point2(0.5, 0.5),
                    Pass.Geodetic(pass.Shown(pixel, inGroundRange: true)).LonLat,
                    Pass.Ground
                )),
        ];
        return WriteTiff(
            path,
            PixelType.UInt16,
            new()
            {
                Metadata = items,
                Georeferencing = new() { ControlPoints = points, Crs = Crs.Wgs84 },
            }
        );
    }

    private static string WriteXml(string path, Dictionary<string, object> values)
    {
        var states = Pass.Times.Select(time =>
            E(
                "orbit_vector",
                E("time", Pass.Utc(time)),
                Parts(Pass.Position(time), "posX", "posY", "posZ"),
                Parts(Pass.Velocity(time), "velX", "velY", "velZ")
            )
        );
        var polynomial = E(
            "GRSR_Coefficients",
            Pass.GroundToSlant.Select(term => E("coefficient", E("value", term))),
            E("ground_range_origin", 0)
        );
        return Save(
            E("Metadata", E("Orbit_State_Vectors", states), polynomial, values.Select(item => E(item.Key, item.Value))),
            path
        );
    }
}
