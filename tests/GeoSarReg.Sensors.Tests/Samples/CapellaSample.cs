using System.Text.Json;
using static GeoSarReg.Sensors.Tests.Sample;

namespace GeoSarReg.Sensors.Tests;

internal static class CapellaSample
{
    private const double ApertureTime = 2,
        ColumnSpacing = 0.3,
        LineSpacing = 0.1;

    /// <summary>The stripmap is named by its JSON, and the spotlight by its GeoTIFF.</summary>
    public static Sample Write(string folder, Pass pass, bool isPolarFormat)
    {
        var (centre, reference) = (pass.Target(0, Pass.NearRange), new Point2(20.5, 15.5));
        var (sensor, velocity) = (Pass.Position(ApertureTime), Pass.Velocity(ApertureTime));
        var alongRange = (centre - sensor).Unit();
        var alongAzimuth = (alongRange * velocity.Dot(alongRange) - velocity).Unit();
        double turning = -velocity.Dot(alongAzimuth) / (centre - sensor).Length;
        object polar = new
        {
            type = "pfa",
            scene_reference_point_row_col = Pair(reference.X - 0.5, reference.Y - 0.5),
            scene_reference_point_ecef = Numbers(centre),
            row_sample_spacing = ColumnSpacing,
            col_sample_spacing = LineSpacing,
            polar_angle_polynomial = new { coefficients = Pair(-turning * ApertureTime, turning) },
            spatial_frequency_scale_factor_polynomial = new { coefficients = Pair(1, 0) },
            center_of_aperture = new
            {
                time = ApertureTime,
                antenna_reference_point = Numbers(sensor),
                velocity_antenna_reference_point = Numbers(velocity),
            },
        };
        object slant = new
        {
            type = "slant_plane",
            first_line_time = $"{Pass.Utc(0)}000Z",
            delta_line_time = Pass.LineInterval,
            range_to_first_sample = Pass.NearRange,
            delta_range_sample = Pass.RangeSpacing,
        };
        var image = new
        {
            rows = Height,
            columns = Width,
            scale_factor = Math.Sqrt(Factor),
            radiometry = "beta_nought",
            image_geometry = isPolarFormat ? polar : slant,
            center_pixel = new { target_position = Numbers(Shown(new(Width / 2 + 0.5, Height / 2 + 0.5))) },
        };
        var states = Pass.Times.Select(time => new
        {
            time = $"{Pass.Utc(time)}Z",
            position = Numbers(Pass.Position(time)),
            velocity = Numbers(Pass.Velocity(time)),
        });
        var radar = new
        {
            pointing = pass.Side,
            transmit_polarization = "H",
            receive_polarization = "H",
        };
        string json = JsonSerializer.Serialize(
            new
            {
                collect = new
                {
                    platform = "capella-9",
                    image,
                    radar,
                    state = new { state_vectors = states },
                },
            }
        );

        string name = Path.Combine(folder, "CAPELLA_C09_SLC_HH");
        File.WriteAllText($"{name}_extended.json", json);
        string tiff = WriteTiff(
            $"{name}.tif",
            PixelType.CInt16,
            new() { Metadata = new Dictionary<string, string> { ["TIFFTAG_IMAGEDESCRIPTION"] = json } }
        );
        return new("Capella", isPolarFormat ? tiff : $"{name}_extended.json", Shown) { Image = tiff };

        Point3 Shown(Point2 pixel) =>
            isPolarFormat
                ? centre
                    + alongRange * ((pixel.X - reference.X) * ColumnSpacing)
                    + alongAzimuth * ((pixel.Y - reference.Y) * LineSpacing)
                : pass.Shown(pixel);
    }

    private static double[] Pair(double first, double second) => [first, second];

    private static double[] Numbers(Point3 vector) => [vector.X, vector.Y, vector.Z];
}
