using System.Globalization;

namespace GeoSarReg.Radar;

/// <summary>The four files of one polarisation. One that the manifest does not list is null.</summary>
internal sealed record ChannelFiles(
    string Polarisation,
    string? Annotation,
    string? Calibration,
    string? Noise,
    string? Measurement
);

/// <summary>What a product's manifest says.</summary>
/// <param name="Processor">The version of ESA's processor, such as 3.40; null if it is not stated.</param>
/// <param name="Channels">Co-polarised ones first.</param>
internal sealed record Manifest(double? Processor, IReadOnlyList<ChannelFiles> Channels)
{
    private static readonly string[] Polarisations = ["VV", "HH", "VH", "HV"];

    /// <exception cref="InputException">It is not a GRD product's, or it points outside the product.</exception>
    public static Manifest Read(ProductFiles files)
    {
        var root = MetadataNode.Load(files, ProductFiles.ManifestName);
        string type = root.Anywhere("productType").Select(node => node.Text).FirstOrDefault("");
        if (type != "GRD")
        {
            throw new InputException(
                type is "SLC" or "RAW" or "OCN"
                    ? $"'{files.Name}' is {(type == "RAW" ? "a" : "an")} {type} product, and only GRD "
                        + "products are read; download the GRD of the same acquisition"
                    : $"'{files.Name}' is not a Sentinel-1 GRD product by its manifest; give one"
            );
        }

        var listed = root.Anywhere("dataObject").ToLookup(item => item.Attribute("repID"));
        ChannelFiles[] channels =
        [
            .. Polarisations
                .Select(name => new ChannelFiles(
                    name,
                    Find(name, "Product"),
                    Find(name, "Calibration"),
                    Find(name, "Noise"),
                    Find(name, "Measurement")
                ))
                .Where(channel => channel.Annotation is not null || channel.Measurement is not null),
        ];
        if (channels.Length == 0)
        {
            throw root.Fault("lists no annotation and no measurement");
        }

        // The outermost step of the processing history made this product, and those inside it made its sources.
        string? version = root.Anywhere("software")
            .Where(node => node.Attribute("name").Contains("IPF", StringComparison.Ordinal))
            .Select(node => node.Attribute("version"))
            .FirstOrDefault();
        return new(
            double.TryParse(version, NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out double number)
                ? number
                : null,
            channels
        );

        string? Find(string polarisation, string kind) =>
            listed[$"s1Level1{kind}Schema"]
                .SelectMany(item => item.Anywhere("fileLocation"))
                .Select(Inside)
                .FirstOrDefault(file =>
                    Path.GetFileNameWithoutExtension(file)
                        .Split('-')
                        .Contains(polarisation, StringComparer.OrdinalIgnoreCase)
                );
    }

    /// <summary>Only plain relative names are followed: no URL, drive, root or parent.</summary>
    private static string Inside(MetadataNode location)
    {
        string href = location.Attribute("href");
        string[] parts = [.. href.Split('/').Where(part => part != ".")];
        if (href.Length >= 1000 || parts.Length == 0 || !parts.All(IsPlainName))
        {
            throw location.Fault(
                $"names '{href[..Math.Min(href.Length, 100)].ReplaceLineEndings(" ")}', which is not a file "
                    + "inside the product"
            );
        }

        return string.Join('/', parts);

        static bool IsPlainName(string part) =>
            part.Trim('.') != ""
            && part.All(letter => char.IsAsciiLetterOrDigit(letter) || letter is '-' or '_' or '.');
    }
}
