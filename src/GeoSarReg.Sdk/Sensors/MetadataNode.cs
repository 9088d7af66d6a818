using System.Globalization;
using System.Xml.Linq;
using GeoSarReg.Mapping;

namespace GeoSarReg.Sdk;

/// <summary>
/// An element of a product's metadata, whether that is XML, JSON or named values. Whatever is missing or malformed is
/// an error that names the format, the file and the element.
/// </summary>
/// <remarks>
/// Names match in any namespace and letter case. The items of a JSON list are elements named <c>item</c>.
/// </remarks>
public sealed class MetadataNode
{
    /// <summary>No image has more lines or columns.</summary>
    private const int LongestSide = 2_000_000;

    /// <summary>A <see cref="DateTime"/> holds seven decimals, in which a satellite flies under a millimetre.</summary>
    private const int LongestTime = 27;

    private static readonly string[] TimeFormats =
    [
        "yyyy-MM-ddTHH:mm:ss.FFFFFFF",
        "yyyy-MM-dd HH:mm:ss.FFFFFFF",
        "dd-MMM-yyyy HH:mm:ss.FFFFFFF",
    ];

    private readonly XElement element;

    private MetadataNode(XElement element, ProductFile file) => (this.element, File) = (element, file);

    public ProductFile File { get; }

    public string Name => element.Name.LocalName;

    public string Text => element.Value.Trim();

    /// <summary>The first element at a path of names, such as <c>orbit/stateVector</c>.</summary>
    public MetadataNode this[string path] => Find(path) ?? throw Fault($"has no <{path}> in <{Name}>");

    /// <summary>Up to 32 MB and 100 levels, with no DTD.</summary>
    public static MetadataNode ReadXml(ProductFile file) => ParseXml(file.ReadBytes(MetadataText.MostBytes), file);

    /// <summary>XML that is embedded in a file, under the limits of <see cref="ReadXml"/>.</summary>
    public static MetadataNode ParseXml(byte[] bytes, ProductFile file) => new(MetadataText.Xml(bytes, file), file);

    /// <summary>Up to 32 MB and 100 levels.</summary>
    public static MetadataNode ReadJson(ProductFile file) => ParseJson(ReadText(file), file);

    /// <summary>JSON that is embedded in a file, under the limits of <see cref="ReadJson"/>.</summary>
    public static MetadataNode ParseJson(string text, ProductFile file) => new(MetadataText.Json(text, file), file);

    /// <summary>A text file of up to 32 MB, in any encoding that editors save.</summary>
    public static string ReadText(ProductFile file) => MetadataText.Decode(file.ReadBytes(MetadataText.MostBytes));

    /// <summary>Named values, as the children of one element.</summary>
    public static MetadataNode Of(IEnumerable<(string Name, string Text)> items, ProductFile file) =>
        new(new("header", items.Select(item => MetadataText.Element(item.Name, item.Text))), file);

    public MetadataNode? Find(string path) => All(path).FirstOrDefault();

    public IEnumerable<MetadataNode> All(string path)
    {
        IEnumerable<XElement> found = [element];
        foreach (string name in path.Split('/'))
        {
            found = found.Elements().Where(child => IsNamed(child, name));
        }

        return found.Select(each => new MetadataNode(each, File));
    }

    /// <summary>Elements of this name at any depth.</summary>
    public IEnumerable<MetadataNode> Anywhere(string name) =>
        element.Descendants().Where(each => IsNamed(each, name)).Select(each => new MetadataNode(each, File));

    /// <summary>Empty where there is none.</summary>
    public string Attribute(string name) => element.Attribute(name)?.Value.Trim() ?? "";

    /// <summary>Whether the text is this word, in any letter case.</summary>
    public bool Is(string word) => Text.Equals(word, StringComparison.OrdinalIgnoreCase);

    /// <summary>The text, which must be one of these words, as that word is spelt here.</summary>
    public string OneOf(params string[] words) => Array.Find(words, Is) ?? throw Malformed();

    public double Number() => Parse(Text);

    /// <summary>A whole number between two bounds.</summary>
    public int Count(int least, int most)
    {
        double number = Number();
        return double.IsInteger(number) && number >= least && number <= most ? (int)number : throw Malformed();
    }

    /// <summary>The number of an image's lines or columns.</summary>
    public int Side() => Count(1, LongestSide);

    public bool Flag() => OneOf("true", "1", "false", "0") is "true" or "1";

    /// <summary>Numbers between spaces, commas or brackets, or else one in each child.</summary>
    public double[] Numbers()
    {
        if (element.HasElements)
        {
            return [.. element.Elements().Select(child => Parse(child.Value))];
        }

        List<double> numbers = [];
        var text = Text.AsSpan();
        foreach (var word in text.SplitAny(" \t\r\n,[]"))
        {
            if (!text[word].IsEmpty)
            {
                numbers.Add(Parse(text[word]));
            }
        }

        return [.. numbers];
    }

    /// <summary>The three <see cref="Numbers"/>.</summary>
    public Point3 Vector() => Numbers() is [var x, var y, var z] ? new(x, y, z) : throw Malformed();

    /// <summary>The numbers of three children.</summary>
    public Point3 Vector(string x, string y, string z) => new(this[x].Number(), this[y].Number(), this[z].Number());

    /// <summary>A time in UTC, with or without a Z.</summary>
    public DateTime Time() => ParseTime(Text) ?? throw Malformed();

    /// <summary>The time as seconds after another.</summary>
    public double SecondsAfter(DateTime epoch) => (Time() - epoch).TotalSeconds;

    /// <inheritdoc cref="Time"/>
    /// <returns>Null for text that is no time.</returns>
    public static DateTime? ParseTime(string text)
    {
        string plain = text.Trim().Replace("+00:00", "", StringComparison.Ordinal).TrimEnd('Z');
        bool isTime = DateTime.TryParseExact(
            plain[..Math.Min(plain.Length, LongestTime)],
            TimeFormats,
            CultureInfo.InvariantCulture,
            DateTimeStyles.None,
            out var time
        );
        return isTime ? time : null;
    }

    /// <inheritdoc cref="ProductFile.Fault"/>
    public InputException Fault(string cause) => File.Fault(cause);

    public InputException Malformed() => Fault($"has an impossible <{Name}>");

    private static bool IsNamed(XElement element, string name) =>
        element.Name.LocalName.Equals(name, StringComparison.OrdinalIgnoreCase);

    private double Parse(ReadOnlySpan<char> word) =>
        double.TryParse(word, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
        && double.IsFinite(value)
            ? value
            : throw Malformed();
}
