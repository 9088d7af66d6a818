using System.Text;
using System.Text.Json;
using System.Xml;
using System.Xml.Linq;

namespace GeoSarReg.Sdk;

/// <summary>Parses a product's XML or JSON into one kind of tree, within limits.</summary>
internal static class MetadataText
{
    /// <summary>
    /// Ten times the largest annotation of any vendor, in size and in elements. Real ones are under 30 deep.
    /// </summary>
    public const int MostBytes = 32 << 20;

    private const int MostNodes = 2_000_000,
        MostDepth = 100;

    private static readonly XmlReaderSettings Settings = new()
    {
        DtdProcessing = DtdProcessing.Prohibit,
        XmlResolver = null,
        IgnoreWhitespace = true,
        IgnoreComments = true,
        IgnoreProcessingInstructions = true,
    };

    /// <summary>The bytes say what they are, since editors change the encoding and leave the declaration.</summary>
    public static string Decode(byte[] bytes)
    {
        var unmarked = bytes switch
        {
            [not 0, 0, not 0, 0, ..] => Encoding.Unicode,
            [0, not 0, 0, not 0, ..] => Encoding.BigEndianUnicode,
            _ => Encoding.UTF8,
        };
        using var reader = new StreamReader(new MemoryStream(bytes), unmarked, detectEncodingFromByteOrderMarks: true);
        return reader.ReadToEnd().TrimStart('\uFEFF').Trim().TrimEnd('\0', '\u001A');
    }

    public static XElement Xml(byte[] bytes, ProductFile file)
    {
        CheckSize(bytes.Length, file);
        string text = Decode(bytes);
        try
        {
            // A tree of many small or deep elements would take far more than its text, so they are counted first.
            using var counter = XmlReader.Create(new StringReader(text), Settings);
            for (int nodes = 0; counter.Read(); nodes += 1 + counter.AttributeCount)
            {
                if (nodes > MostNodes || counter.Depth > MostDepth)
                {
                    throw TooMany("XML", file);
                }
            }

            using var reader = XmlReader.Create(new StringReader(text), Settings);
            return XElement.Load(reader);
        }
        catch (Exception problem) when (problem is XmlException or ArgumentException)
        {
            string where = problem is XmlException { LineNumber: > 0 } at ? $" at line {at.LineNumber}" : "";
            throw file.Fault($"is cut off, or is not plain, well-formed XML{where}", problem);
        }
    }

    public static XElement Json(string text, ProductFile file)
    {
        CheckSize(text.Length, file);
        var options = new JsonReaderOptions
        {
            MaxDepth = MostDepth + 2,
            AllowTrailingCommas = true,
            CommentHandling = JsonCommentHandling.Skip,
        };
        var reader = new Utf8JsonReader(Encoding.UTF8.GetBytes(text), options);
        var top = new XElement("document");
        var (parent, name) = (top, "document");
        try
        {
            for (int nodes = 0; reader.Read(); nodes++)
            {
                if (nodes > MostNodes || reader.CurrentDepth > MostDepth)
                {
                    throw TooMany("JSON", file);
                }

                switch (reader.TokenType)
                {
                    case JsonTokenType.PropertyName:
                        name = reader.GetString()!;
                        continue;
                    case JsonTokenType.StartObject or JsonTokenType.StartArray:
                        var child = Element(name, null);
                        parent.Add(child);
                        parent = child;
                        break;
                    case JsonTokenType.EndObject or JsonTokenType.EndArray:
                        parent = parent.Parent!;
                        break;
                    case not JsonTokenType.Null:
                        bool isText = reader.TokenType == JsonTokenType.String;
                        parent.Add(
                            Element(name, isText ? reader.GetString() : Encoding.UTF8.GetString(reader.ValueSpan))
                        );
                        break;
                }

                name = "item";
            }
        }
        catch (Exception problem) when (problem is JsonException or InvalidOperationException)
        {
            string where = problem is JsonException { LineNumber: { } line } ? $" at line {line + 1}" : "";
            throw file.Fault($"is cut off, or is not well-formed JSON{where}", problem);
        }

        return top.Elements().FirstOrDefault(top);
    }

    /// <summary>Any name will do, whether XML allows it or not.</summary>
    public static XElement Element(string name, string? text) =>
        new(name == "" ? "_" : XmlConvert.EncodeLocalName(name), text);

    private static void CheckSize(int length, ProductFile file)
    {
        if (length > MostBytes)
        {
            throw file.Fault($"has metadata over the limit of {MostBytes >> 20} MB");
        }
    }

    private static InputException TooMany(string kind, ProductFile file) =>
        file.Fault($"is over the limit of {MostNodes} {kind} nodes, {MostDepth} deep");
}
