using System.Globalization;

namespace GeoSarReg.Sensors;

/// <summary>
/// ICEYE's metadata. Its three containers share the names of single values; XML nests the lists that the other two keep
/// as arrays.
/// </summary>
internal sealed record IceyeMetadata(MetadataNode Root, Rpc? Rpc)
{
    /// <summary>What is read of an HDF5 file, which also holds long tables and the pixels.</summary>
    private static readonly string[] Datasets =
    [
        "number_of_range_samples",
        "number_of_azimuth_samples",
        "data_orientation",
        "product_level",
        "avg_scene_height",
        "zerodoppler_start_utc",
        "look_side",
        "azimuth_time_interval",
        "slant_range_to_first_pixel",
        "slant_range_spacing",
        "polarization",
        "calibration_factor",
        "state_vector_time_utc",
        "posX",
        "posY",
        "posZ",
        "velX",
        "velY",
        "velZ",
    ];

    public static IceyeMetadata Of(MetadataNode xml) =>
        new(xml, xml.Find("RPC") is { } rpc ? RpcItems.Read(name => rpc[name].Numbers()) : null);

    /// <summary>A GeoTIFF's arrays are text, as NumPy prints them.</summary>
    public static IceyeMetadata Of(RasterLayout tiff, ProductFile file) =>
        new(MetadataNode.Of(tiff.Metadata.Select(item => (item.Key, item.Value)), file), tiff.Georeferencing.Rpc);

    public static IceyeMetadata Of(Hdf5File hdf, ProductFile file)
    {
        var root = MetadataNode.Of(Datasets.Where(hdf.Has).Select(name => (name, string.Join(' ', Words(name)))), file);
        return new(root, hdf.Has("RPC") ? RpcItems.Read(name => hdf.Numbers($"RPC/{name}")) : null);

        IEnumerable<string> Words(string name) =>
            hdf.IsText(name)
                ? hdf.Texts(name)
                : hdf.Numbers(name).Select(number => number.ToString("R", CultureInfo.InvariantCulture));
    }

    public IEnumerable<StateVector> States(DateTime start)
    {
        if (Root.Find("Orbit_State_Vectors") is { } list)
        {
            return list.All("orbit_vector")
                .Select(state => new StateVector(
                    state["time"].SecondsAfter(start),
                    state.Vector("posX", "posY", "posZ"),
                    state.Vector("velX", "velY", "velZ")
                ));
        }

        var stamps = Root["state_vector_time_utc"];
        double[] times =
        [
            .. stamps
                .Text.Split([' ', '\n', '\r', ',', '\'', '[', ']'], StringSplitOptions.RemoveEmptyEntries)
                .Where(word => word != "b")
                .Select(word => ((MetadataNode.ParseTime(word) ?? throw stamps.Malformed()) - start).TotalSeconds),
        ];
        var (positions, velocities) = (Vectors("pos"), Vectors("vel"));
        return times.Select((time, i) => new StateVector(time, positions[i], velocities[i]));

        Point3[] Vectors(string name) =>
            [
                .. Column($"{name}X")
                    .Zip(Column($"{name}Y"), Column($"{name}Z"))
                    .Select(row => new Point3(row.First, row.Second, row.Third)),
            ];

        double[] Column(string name) =>
            Root[name].Numbers() is var numbers && numbers.Length == times.Length
                ? numbers
                : throw Root[name].Malformed();
    }

    public RangePolynomial GroundToSlant()
    {
        var list = Root["GRSR_Coefficients"];
        return list.Find("ground_range_origin") is { } origin
            ? new(0, origin.Number(), [.. list.All("coefficient/value").Select(value => value.Number())])
            : new(0, Root["grsr_ground_range_origin"].Number(), list.Numbers());
    }
}
