namespace GeoSarReg.Sensors;

/// <summary>Capella's SLC products, by their extended JSON or by the GeoTIFF that holds the same text.</summary>
[ProductReader("Capella")]
internal sealed class CapellaReader : ProductReader
{
    private const string JsonEnding = "_extended.json",
        DescriptionKey = "TIFFTAG_IMAGEDESCRIPTION";

    public override bool Recognises(ProductFile file)
    {
        if (file.HasEnding(".json"))
        {
            return file.HasEnding(JsonEnding)
                ? file.HeadHas("apella") || file.Name.StartsWith("CAPELLA", StringComparison.Ordinal)
                : file.HeadHas("\"collect\"") && file.HeadHas("\"capella-");
        }

        return VendorTiff.Has(file, "CAPELLA", items =>
            items.GetValueOrDefault(DescriptionKey, "").Contains("\"image_geometry\"", StringComparison.Ordinal)
        );
    }

    public override ProductDescription? Read(ProductFile file, ProductOptions options, IToolContext context)
    {
        var tiff = file.IsTiff ? file.OpenTiff() : null;
        var root = tiff is null
            ? MetadataNode.ReadJson(file)
            : MetadataNode.ParseJson(tiff.Layout.Metadata[DescriptionKey], file);
        var (collect, image) = (root["collect"], root["collect/image"]);
        var (width, height) = (image["columns"].Side(), image["rows"].Side());
        if (tiff is not null && (tiff.Width, tiff.Height) != (width, height))
        {
            context.Inform($"'{file}' is not of the size that its Capella metadata describes, so that is not used");
            return null;
        }

        var geometry = image["image_geometry"];
        ISensorModel sensor = geometry["type"].Text switch
        {
            "slant_plane" => SlantPlane(collect, geometry, height),
            "pfa" => Polar(collect, geometry),
            "geotransform" => throw file.Unsupported(
                "the metadata of a geocoded product",
                "give its GeoTIFF, which is already on the map"
            ),
            var other => throw file.Unsupported($"a product in the geometry '{other}'", "order it as SLC, SICD or GEO"),
        };
        var (up, centreHeight) = Ellipsoid.Place(image["center_pixel/target_position"].Vector());
        return new()
        {
            Width = width,
            Height = height,
            Sensor = sensor,
            MeanHeight = centreHeight,
            TiePoints = [new(new(width / 2 + 0.5, height / 2 + 0.5), Ellipsoid.LonLat(up), centreHeight)],
            Channels =
            [
                Channel(
                    collect,
                    tiff is null ? file.WithEnding(file.HasEnding(JsonEnding) ? JsonEnding : ".json", ".tif") : file
                ),
            ],
        };
    }

    private static string LookSide(MetadataNode collect) => collect["radar/pointing"].OneOf("left", "right");

    private static SensorModel SlantPlane(MetadataNode collect, MetadataNode geometry, int lines)
    {
        var start = geometry["first_line_time"].Time();
        var timing = new ZeroDoppler
        {
            States = collect
                .All("state/state_vectors/item")
                .Select(state => new StateVector(
                    state["time"].SecondsAfter(start),
                    state["position"].Vector(),
                    state["velocity"].Vector()
                )),
            LookSide = LookSide(collect),
            Lines = lines,
            LineInterval = geometry["delta_line_time"].Number(),
        };
        return timing.InSlantRange(geometry["range_to_first_sample"].Number(), geometry["delta_range_sample"].Number());
    }

    /// <summary>
    /// SICD's polar format at one time. Its rows are range as there, but here they are the image's columns.
    /// </summary>
    private static RangeRateModel Polar(MetadataNode collect, MetadataNode geometry)
    {
        var reference = geometry["scene_reference_point_row_col"];
        var centre = reference.Numbers() is [var column, var line]
            ? new Point2(column + 0.5, line + 0.5)
            : throw reference.Malformed();
        var toImage = AffineTransform
            .Translation(-centre)
            .Then(
                AffineTransform.Scaling(
                    geometry["row_sample_spacing"].Number(),
                    geometry["col_sample_spacing"].Number()
                )
            );

        // Only the state at that one time matters, so the path is its tangent.
        var aperture = geometry["center_of_aperture"];
        double time = aperture["time"].Number();
        var velocity = aperture["velocity_antenna_reference_point"].Vector();
        var origin = aperture["antenna_reference_point"].Vector() - velocity * time;
        double[][] path =
        [
            [origin.X, velocity.X],
            [origin.Y, velocity.Y],
            [origin.Z, velocity.Z],
        ];
        var contours = new PolarFormat(
            geometry["scene_reference_point_ecef"].Numbers(),
            geometry["polar_angle_polynomial/coefficients"].Numbers(),
            geometry["spatial_frequency_scale_factor_polynomial/coefficients"].Numbers()
        );
        return new(
            toImage,
            [
                [time],
            ],
            path,
            LookSide(collect) == "right",
            contours
        );
    }

    /// <summary>Backscatter is (scale factor · |DN|)².</summary>
    private static ProductChannel Channel(MetadataNode collect, ProductFile image)
    {
        string polarisation = collect["radar/transmit_polarization"].Text + collect["radar/receive_polarization"].Text;
        var channel = new ProductChannel(polarisation, () => image.OpenTiff())
        {
            Lack = image.Lack($"{polarisation} image"),
        };
        var radiometry = collect.Find("image/radiometry")?.Text switch
        {
            "beta_nought" => Radiometry.Beta0,
            "sigma_nought" => Radiometry.Sigma0,
            _ => Radiometry.None,
        };
        bool isCalibrated = radiometry != Radiometry.None && collect.Find("image/calibration")?.Is("none") != true;
        return isCalibrated
            ? channel.CalibratedBy(Math.Pow(collect["image/scale_factor"].Number(), 2), radiometry)
            : channel;
    }
}
