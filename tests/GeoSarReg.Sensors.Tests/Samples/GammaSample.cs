using System.Buffers.Binary;
using static GeoSarReg.Sensors.Tests.Sample;

namespace GeoSarReg.Sensors.Tests;

/// <summary>An SLC is named by its parameter file, and a ground-range intensity by its raw file.</summary>
internal static class GammaSample
{
    private const double StartTime = 86_399.99;

    public static Sample Write(string folder, Pass pass, bool isComplex)
    {
        var centre = Pass.Geodetic(Shown(new(Width / 2.0, Height / 2.0))).LonLat;
        string polynomial = Pass.Words(isComplex ? new double[6] : [StartTime, .. Pass.GroundToSlant, 0, 0]);
        var states = Pass.Times.Select(
            (time, i) =>
                $"state_vector_position_{i + 1}: {Words(Pass.Position(time))} m m "
                + $"m\nstate_vector_velocity_{i + 1}: {Words(Pass.Velocity(time))} m/s m/s m/s"
        );
        string image = Path.Combine(folder, isComplex ? "20201231.slc" : "20201231.grd");
        File.WriteAllText(
            $"{image}.par",
            $"""
            Gamma Interferometric SAR Processor (ISP) - Image Parameter File

            title: orbit 1: a sample
            start_time: {StartTime} s
            azimuth_line_time: {Pass.LineInterval} s
            line_header_size: 0
            range_samples: {Width}
            azimuth_lines: {Height}
            image_format: {(isComplex ? "FCOMPLEX" : "FLOAT")}
            image_geometry: {(isComplex ? "SLANT_RANGE" : "GROUND_RANGE")}
            center_latitude: {centre.Y} degrees
            center_longitude: {centre.X} degrees
            range_pixel_spacing: {(isComplex ? Pass.RangeSpacing : Pass.GroundSpacing)} m
            near_range_slc: {(isComplex ? Pass.NearRange : 0)} m
            first_slant_range_polynomial: {polynomial} s m 1 m^-1 m^-2 m^-3
            center_slant_range_polynomial: {polynomial} s m 1 m^-1 m^-2 m^-3
            last_slant_range_polynomial: 0 0 0 0 0 0 s m 1 m^-1 m^-2 m^-3
            azimuth_deskew: ON
            azimuth_angle: {(pass.LooksRight ? 90 : -90)} degrees
            number_of_state_vectors: {Pass.Times.Length}
            time_of_first_state_vector: {StartTime + Pass.Times[0]} s
            state_vector_interval: {Pass.Times[1] - Pass.Times[0]} s
            {string.Join('\n', states)}
            """
        );

        var planes = Planes(isComplex);
        float[] values =
        [
            .. planes[0]
                .Bounds.Tiles(1, 1)
                .SelectMany(at => planes.Select(plane => MathF.Pow(plane[at.X, at.Y], isComplex ? 1 : 2))),
        ];
        byte[] bytes = new byte[values.Length * sizeof(float)];
        foreach (var (index, value) in values.Index())
        {
            BinaryPrimitives.WriteSingleBigEndian(bytes.AsSpan(index * sizeof(float)), value);
        }

        File.WriteAllBytes(image, bytes);
        return new("GAMMA", isComplex ? $"{image}.par" : image, Shown)
        {
            Metadata = $"{image}.par",
            Image = image,
            Radiometry = Radiometry.None,
        };

        Point3 Shown(Point2 pixel) => pass.Shown(pixel, inGroundRange: !isComplex);
    }

    private static string Words(Point3 vector) => Pass.Words(vector.X, vector.Y, vector.Z);
}
