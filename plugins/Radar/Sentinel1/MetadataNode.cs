using System.Globalization;
using System.Xml;
using System.Xml.Linq;

namespace GeoSarReg.Radar;

/// <summary>
/// An element of one of a product's XML files. Whatever is missing or malformed is an error that names the file and the
/// element.
/// </summary>
internal readonly record struct MetadataNode(XElement Element, ProductFiles Files, string File)
{
    /// <summary>
    /// Ten times the largest annotation of a slice, in size and in elements. Real ones are under 30 deep.
    /// </summary>
    private const int MostBytes = 32 << 20,
        MostNodes = 2_000_000,
        MostDepth = 100;

    private static readonly XmlReaderSettings Settings = new()
    {
        DtdProcessing = DtdProcessing.Prohibit,
        XmlResolver = null,
        IgnoreWhitespace = true,
        IgnoreComments = true,
        IgnoreProcessingInstructions = true,
    };

    public string Text => Element.Value.Trim();

    /// <summary>The first element at a path of names.</summary>
    public MetadataNode this[string path] =>
        Find(path) ?? throw Fault($"has no <{path}> in <{Element.Name.LocalName}>");

    public static MetadataNode Load(ProductFiles files, string file)
    {
        using var bytes = files.Read(file, MostBytes);
        try
        {
            // A tree of many small or deep elements would take far more than its text, so they are counted first.
            using var counter = XmlReader.Create(bytes, Settings);
            for (int nodes = 0; counter.Read(); nodes += 1 + counter.AttributeCount)
            {
                if (nodes > MostNodes || counter.Depth > MostDepth)
                {
                    throw files.Fault(file, $"is over the limit of {MostNodes} XML nodes, {MostDepth} deep");
                }
            }

            bytes.Position = 0;
            using var reader = XmlReader.Create(bytes, Settings);
            return new(XElement.Load(reader), files, file);
        }
        catch (Exception problem) when (problem is XmlException or ArgumentException)
        {
            throw files.Fault(
                file,
                "is not plain, well-formed "
                    + $"XML{(problem is XmlException { LineNumber: > 0 } at ? $" at line {at.LineNumber}" : "")}",
                problem
            );
        }
    }

    public MetadataNode? Find(string path) => All(path).Cast<MetadataNode?>().FirstOrDefault();

    public IEnumerable<MetadataNode> All(string path) =>
        Wrap(
            path.Split('/').Aggregate<string, IEnumerable<XElement>>([Element], (found, name) => found.Elements(name))
        );

    /// <summary>Elements of this name at any depth, in any namespace.</summary>
    public IEnumerable<MetadataNode> Anywhere(string name) =>
        Wrap(Element.Descendants().Where(element => element.Name.LocalName == name));

    public string Attribute(string name) => Element.Attribute(name)?.Value.Trim() ?? "";

    public double Number() => Parse(Text);

    public int Count(int least, int most)
    {
        double number = Number();
        return double.IsInteger(number) && number >= least && number <= most ? (int)number : throw Malformed();
    }

    public bool Flag() =>
        Text switch
        {
            "true" or "1" => true,
            "false" or "0" => false,
            _ => throw Malformed(),
        };

    public double[] Numbers()
    {
        List<double> numbers = [];
        var text = Text.AsSpan();
        foreach (var word in text.SplitAny(" \t\r\n"))
        {
            if (!text[word].IsEmpty)
            {
                numbers.Add(Parse(text[word]));
            }
        }

        return [.. numbers];
    }

    /// <summary>Times are UTC, with or without a Z.</summary>
    public DateTime Time() =>
        DateTime.TryParseExact(
            Text.TrimEnd('Z'),
            "yyyy-MM-ddTHH:mm:ss.FFFFFFF",
            CultureInfo.InvariantCulture,
            DateTimeStyles.None,
            out var time
        )
            ? time
            : throw Malformed();

    public InputException Fault(string cause) => Files.Fault(File, cause);

    public InputException Malformed() => Fault($"has an impossible <{Element.Name.LocalName}>");

    private double Parse(ReadOnlySpan<char> word) =>
        double.TryParse(word, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
        && double.IsFinite(value)
            ? value
            : throw Malformed();

    private IEnumerable<MetadataNode> Wrap(IEnumerable<XElement> elements)
    {
        var self = this;
        return elements.Select(element => self with { Element = element });
    }
}
