namespace GeoSarReg.Sensors;

/// <summary>ICEYE's GRD products by their GeoTIFF or XML, and SLC products by their HDF5 or XML.</summary>
[ProductReader("ICEYE")]
internal sealed class IceyeReader : ProductReader
{
    private const string StartName = "zerodoppler_start_utc";

    public override bool Recognises(ProductFile file)
    {
        if (file.HasEnding(".xml"))
        {
            bool isOurs =
                file.Name.StartsWith("ICEYE", StringComparison.OrdinalIgnoreCase)
                || file.HeadHas("<Orbit_State_Vectors")
                || file.HeadHas("ICEYE");
            return isOurs && file.HeadHas("<Metadata") && !file.HeadHas("<PAMDataset") && !file.HeadHas("<VRTDataset");
        }

        // In a folder, an image beside its XML is the same product again.
        bool isListed = !file.IsNamed && file.HasEnding(".h5") && file.WithEnding(".h5", ".xml").Exists;
        return VendorTiff.Has(file, "ICEYE", items => items.ContainsKey(StartName) && items.ContainsKey("POSX"))
            || (!isListed && Hdf5File.Holds(file, "ICEYE", StartName));
    }

    public override ProductDescription? Read(ProductFile file, ProductOptions options, IToolContext context)
    {
        if (!file.IsTiff)
        {
            var metadata = file.HasEnding(".xml")
                ? IceyeMetadata.Of(MetadataNode.ReadXml(file))
                : IceyeMetadata.Of(file.Keep(new Hdf5File(file)), file);
            return IsNative(metadata.Root)
                ? Describe(metadata)
                : throw file.Unsupported(
                    "a product that was turned from its native orientation",
                    "give its GeoTIFF, whose RPCs place it"
                );
        }

        var tiff = file.OpenTiff();
        try
        {
            return Describe(tiff, file, context);
        }
        catch (Exception problem)
            when (problem is InputException or ArgumentException && tiff.Layout.Georeferencing.Rpc is not null)
        {
            context.Warn(
                $"the ICEYE metadata of '{file}' is incomplete or of another version, so only its RPCs and "
                    + "control points are used"
            );
            return null;
        }
    }

    private static bool IsNative(MetadataNode root) => root.Find("data_orientation")?.Is("native") ?? true;

    /// <summary>Null for a GeoTIFF whose pixels are no longer those that its items describe.</summary>
    private static ProductDescription? Describe(Raster tiff, ProductFile file, IToolContext context)
    {
        var metadata = IceyeMetadata.Of(tiff.Layout, file);
        var product = Describe(metadata);
        if (!IsNative(metadata.Root) || (tiff.Width, tiff.Height) != (product.Width, product.Height))
        {
            context.Inform(
                $"'{file}' is turned or cut from the image that its ICEYE metadata describes, so only its "
                    + "RPCs and control points are used"
            );
            return null;
        }

        // Its control points count the centres of pixels from zero, where GDAL expects corners.
        var own = tiff.Layout.Georeferencing.Moved(AffineTransform.Translation(new(0.5, 0.5)));
        return product with
        {
            TiePoints = own.IsPlacedByModel ? [] : own.ControlPoints,
            Metadata = tiff.Layout.Metadata,
        };
    }

    private static ProductDescription Describe(IceyeMetadata metadata)
    {
        var root = metadata.Root;
        var (width, height) = (root["number_of_range_samples"].Side(), root["number_of_azimuth_samples"].Side());
        bool isComplex = root["product_level"].OneOf("SLC", "GRD") == "SLC";
        return new()
        {
            Width = width,
            Height = height,
            Sensor = Sensor(metadata, width, height, isComplex),
            MeanHeight = root["avg_scene_height"].Number(),
            Rpc = metadata.Rpc,
            Channels = [Channel(root, isComplex)],
        };
    }

    /// <summary>
    /// The image is focused to zero Doppler whatever its centroid, and the troposphere's delay is already taken off.
    /// </summary>
    private static SensorModel Sensor(IceyeMetadata metadata, int width, int height, bool isComplex)
    {
        var root = metadata.Root;
        var start = root[StartName].Time();
        var timing = new ZeroDoppler
        {
            States = metadata.States(start),
            LookSide = root["look_side"].OneOf("left", "right"),
            Lines = height,
            LineInterval = root["azimuth_time_interval"].Number(),
        };
        if (isComplex)
        {
            return timing.InSlantRange(
                root["slant_range_to_first_pixel"].Number(),
                root["slant_range_spacing"].Number()
            );
        }

        // The polynomial holds over the whole scene, of which a product may be the first columns only.
        double sceneWidth = root.Find("coord_first_far")?.Numbers().FirstOrDefault() ?? 0;
        return timing.InGroundRange(
            root["range_spacing"].Number(),
            (int)Math.Clamp(sceneWidth, width, int.MaxValue),
            [metadata.GroundToSlant()]
        );
    }

    /// <summary>The calibration factor times |DN|² is β⁰ of an SLC and σ⁰ of a GRD.</summary>
    private static ProductChannel Channel(MetadataNode root, bool isComplex)
    {
        string polarisation = root["polarization"].Text;
        var image = root.File.HasEnding(".xml") ? root.File.WithEnding(".xml", isComplex ? ".h5" : ".tif") : root.File;
        if (!image.Exists && root.Find("product_file") is { } named)
        {
            image = root.File.Beside(named.Text);
        }

        var channel = new ProductChannel(polarisation, () =>
            isComplex ? image.Keep(new Hdf5File(image)).Image("s_i", "s_q") : image.OpenTiff()
        )
        {
            Lack = image.Lack($"{polarisation} image"),
        };
        double factor = root.Find("calibration_factor")?.Number() ?? 0;
        return factor > 0 ? channel.CalibratedBy(factor, isComplex ? Radiometry.Beta0 : Radiometry.Sigma0) : channel;
    }
}
