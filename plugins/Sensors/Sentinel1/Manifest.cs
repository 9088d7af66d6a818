using System.Globalization;

namespace GeoSarReg.Sensors;

/// <summary>The four files of one swath in one polarisation.</summary>
internal sealed record ChannelFiles(
    string Swath,
    string Polarisation,
    ProductFile Annotation,
    ProductFile Calibration,
    ProductFile Noise,
    ProductFile Measurement
)
{
    /// <summary>What keeps the channel from being read; null if nothing does.</summary>
    public string? Lack =>
        Annotation.Lack($"{Polarisation} annotation") ?? Measurement.Lack($"{Polarisation} measurement");

    /// <summary>The files that ESA's layout gives a name, such as s1a-iw-grd-vv-…-001 or iw-vv.</summary>
    /// <param name="find">A file by its place in the product.</param>
    public static ChannelFiles Named(string stem, Func<string, ProductFile> find)
    {
        var (swath, polarisation) = Parse(stem);
        return new(
            swath,
            polarisation,
            find($"annotation/{stem}.xml"),
            find($"annotation/calibration/calibration-{stem}.xml"),
            find($"annotation/calibration/noise-{stem}.xml"),
            find($"measurement/{stem}.tiff")
        );
    }

    /// <summary>In upper case; empty where the name does not say.</summary>
    public static (string Swath, string Polarisation) Parse(string name)
    {
        string[] words = Path.GetFileNameWithoutExtension(name).ToUpperInvariant().Split('-');
        int at = Array.FindIndex(words, word => word is "VV" or "HH" or "VH" or "HV");
        return at < 1 ? ("", "") : (words[at >= 2 && words[at - 1] is "GRD" or "SLC" ? at - 2 : at - 1], words[at]);
    }
}

/// <summary>What a product's manifest says.</summary>
/// <param name="Processor">The version of ESA's processor, such as 3.40; null if it is not stated.</param>
/// <param name="Channels">Co-polarised ones first.</param>
internal sealed record Manifest(double? Processor, IReadOnlyList<ChannelFiles> Channels)
{
    public const string FileName = "manifest.safe";

    private static readonly string[] Polarisations = ["VV", "HH", "VH", "HV"];

    /// <exception cref="InputException">It is not a GRD or SLC product's, or it points outside the product.</exception>
    public static Manifest Read(ProductFile file)
    {
        var root = MetadataNode.ReadXml(file);
        string type = root.Anywhere("productType").Select(node => node.Text).FirstOrDefault("");
        if (type is not ("GRD" or "SLC"))
        {
            string kind = type is "RAW" or "OCN"
                ? $"the manifest of a product of type {type}"
                : "the manifest of no Sentinel-1 image";
            throw file.Unsupported(kind, "give a GRD or an SLC product");
        }

        var listed = root.Anywhere("dataObject").ToLookup(item => item.Attribute("repID"));
        var (annotations, measurements) = (Listed("Product"), Listed("Measurement"));
        var (calibrations, noises) = (Listed("Calibration"), Listed("Noise"));
        ChannelFiles[] channels =
        [
            .. annotations
                .Keys.Union(measurements.Keys)
                .Where(key => key.Polarisation != "")
                .OrderBy(key => Array.IndexOf(Polarisations, key.Polarisation))
                .Select(Channel),
        ];
        return channels.Length > 0
            ? new(ProcessorIn(root), channels)
            : throw root.Fault("lists no annotation and no measurement");

        Dictionary<(string Swath, string Polarisation), ProductFile> Listed(string kind) =>
            listed[$"s1Level1{kind}Schema"]
                .SelectMany(item => item.Anywhere("fileLocation"))
                .Select(location => file.Beside(location.Attribute("href")))
                .DistinctBy(each => ChannelFiles.Parse(each.Name))
                .ToDictionary(each => ChannelFiles.Parse(each.Name));

        // The cloud archives shorten the files' names, and leave the manifest as it was.
        ChannelFiles Channel((string Swath, string Polarisation) key)
        {
            var shortened = ChannelFiles.Named($"{key.Swath}-{key.Polarisation}".ToLowerInvariant(), file.Beside);
            return new(
                key.Swath,
                key.Polarisation,
                Either(annotations, shortened.Annotation),
                Either(calibrations, shortened.Calibration),
                Either(noises, shortened.Noise),
                Either(measurements, shortened.Measurement)
            );

            ProductFile Either(Dictionary<(string, string), ProductFile> files, ProductFile other) =>
                files.TryGetValue(key, out var stated) && (stated.Exists || !other.Exists) ? stated : other;
        }
    }

    /// <summary>A product that does not state its processor is taken to be recent.</summary>
    public bool IsOlderThan(double processor) => Processor < processor;

    /// <summary>
    /// The outermost step of the processing history made this product, and those inside it made its sources.
    /// </summary>
    private static double? ProcessorIn(MetadataNode root)
    {
        string? version = root.Anywhere("software")
            .Where(node => node.Attribute("name").Contains("IPF", StringComparison.Ordinal))
            .Select(node => node.Attribute("version"))
            .FirstOrDefault();
        return double.TryParse(version, NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out double number)
            ? number
            : null;
    }
}
