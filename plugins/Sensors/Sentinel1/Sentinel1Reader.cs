using System.Text.RegularExpressions;

namespace GeoSarReg.Sensors;

/// <summary>A GRD product by its manifest, and one swath of an SLC product by its measurement file.</summary>
[ProductReader("Sentinel-1")]
internal sealed partial class Sentinel1Reader : ProductReader
{
    /// <summary>From this version on, the processor writes zeros where there was no echo.</summary>
    private const double FirstCleanBorder = 2.9;

    public override bool Recognises(ProductFile file) =>
        IsManifest(file)
            ? !RadarsatReader.IsRcmManifest(file)
            : file.IsNamed && SwathName().IsMatch(file.Name) && FilesOf(file).Annotation.Exists;

    public override ProductDescription Read(ProductFile file, ProductOptions options, IToolContext context)
    {
        string[] wanted = options.Bands.Wanted();
        var manifest = IsManifest(file)
            ? OneSwath(Manifest.Read(file), file)
            : SwathOf(file, withOtherPolarisations: wanted.Length > 0);

        // All channels have one geometry. It is read from the one that will be the first band.
        var lead = manifest
            .Channels.OrderBy(channel => !channel.Annotation.Exists)
            .ThenBy(channel => channel.Polarisation != wanted.FirstOrDefault())
            .ThenBy(channel => channel.Lack is not null)
            .First();
        var annotation = lead.Annotation.Exists
            ? new Annotation(lead)
            : throw new InputException($"{lead.Lack}; download the whole product");
        context.Trace($"the orbit reproduces the geolocation grid to {annotation.GridError:F4} px");
        if (options.RemoveNoise && annotation.IsDenoised)
        {
            context.Inform($"the thermal noise was already removed from '{lead.Measurement}'");
        }

        SafeChannel[] channels =
        [
            .. manifest.Channels.Select(files => new SafeChannel(files, annotation, manifest, context)),
        ];
        bool masksRim = !options.KeepBorder && !annotation.IsComplex && manifest.IsOlderThan(FirstCleanBorder);
        var border = masksRim
            ? new Lazy<BorderNoise>(channels.First(channel => channel.Files == lead).FindBorder)
            : null;
        return new()
        {
            Width = annotation.Width,
            Height = annotation.Height,
            Sensor = annotation.Sensor,
            FileSensor = IsManifest(file) ? null : annotation.Bursts?.Stacked(annotation.Sensor),
            MeanHeight = annotation.Grid.Average(point => point.Height),
            ControlPoints = annotation.Grid,

            // A GRD's grid takes the nearest range polynomial, so only its times could be checked.
            TiePoints = annotation.IsComplex ? annotation.Grid : [],
            Channels =
            [
                .. channels.Select(channel => channel.Describe(border, options.RemoveNoise && !annotation.IsDenoised)),
            ],
            TakesNoiseOptions = true,
            Metadata = annotation.Metadata,
        };
    }

    private static bool IsManifest(ProductFile file) =>
        file.Name.Equals(Manifest.FileName, StringComparison.OrdinalIgnoreCase);

    private static ChannelFiles FilesOf(ProductFile measurement) =>
        ChannelFiles.Named(Path.GetFileNameWithoutExtension(measurement.Name), measurement.Above) with
        {
            Measurement = measurement,
        };

    private static Manifest SwathOf(ProductFile measurement, bool withOtherPolarisations)
    {
        var own = FilesOf(measurement);
        var listing = measurement.Above(Manifest.FileName);
        var manifest = listing.Exists ? Manifest.Read(listing) : new(null, []);
        var others = manifest.Channels.Where(channel =>
            withOtherPolarisations && channel.Swath == own.Swath && channel.Polarisation != own.Polarisation
        );
        return manifest with { Channels = [own, .. others] };
    }

    /// <summary>
    /// Each swath of an SLC product is an image of its own, so the product stands for one only if it holds no other.
    /// </summary>
    private static Manifest OneSwath(Manifest manifest, ProductFile file)
    {
        ChannelFiles[] present =
        [
            .. manifest.Channels.Where(channel => channel.Annotation.Exists).DistinctBy(channel => channel.Swath),
        ];
        if (present.Length > 1)
        {
            throw file.Unsupported(
                $"the manifest of {present.Length} swaths as one image",
                $"unpack the product, and name one swath's file, such as '{present[0].Measurement}'"
            );
        }

        string swath = present.FirstOrDefault(manifest.Channels[0]).Swath;
        return manifest with { Channels = [.. manifest.Channels.Where(channel => channel.Swath == swath)] };
    }

    [GeneratedRegex(@"^(s1[a-z]-\w+-slc|[ie]w\d)-[hv]{2}[\w-]*\.tiff?$", RegexOptions.IgnoreCase)]
    private static partial Regex SwathName();
}
