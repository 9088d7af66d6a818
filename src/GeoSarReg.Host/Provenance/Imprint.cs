using System.Net;
using System.Text;
using System.Xml.Linq;
using GeoSarReg.Gdal;
using GeoSarReg.Sdk;

namespace GeoSarReg.Host;

/// <summary>
/// Puts an <see cref="Origin"/> into a written file whose format has a place for it. A raster gets it while it is
/// written.
/// </summary>
internal static class Imprint
{
    /// <param name="names">The inputs as the user named them. A page that shows one must not show its secrets.</param>
    public static void Apply(Output output, Origin origin, IEnumerable<string> names)
    {
        if (output is RasterOutput)
        {
            return;
        }

        // A tool may write its own format under any name, so the first bytes must agree with the extension.
        string file = output.Staged;
        switch (output is RegistrationOutput ? ".geojson" : Path.GetExtension(file).ToLowerInvariant())
        {
            case ".gpkg" when StartsWith(file, "SQLite format 3"u8):
                GeoPackage.SetMetadata(file, Output.OriginKey, Json());
                break;
            case ".geojson" when StartsWith(file, "{"u8):
                AddMember(file, Json());
                break;
            case ".html" or ".htm" when StartsWith(file, "<"u8):
                AddComment(file, Json(), names);
                break;
            case ".vrt" when StartsWith(file, "<VRTDataset"u8):
                AddItem(file, Json());
                break;
        }

        string Json() => origin.For(output.Path!).ToJsonString(StateFile.OneLine);
    }

    private static bool StartsWith(string file, ReadOnlySpan<byte> mark)
    {
        using var handle = File.OpenHandle(file);
        Span<byte> start = stackalloc byte[mark.Length];
        return start[..RandomAccess.Read(handle, start, 0)].SequenceEqual(mark);
    }

    /// <summary>A name with secrets as a page may show it: whole, or from its last slash on.</summary>
    private static IEnumerable<(string Secret, string Shown)> Spellings(string name)
    {
        string hidden = Credentials.Hide(name);
        if (hidden == name)
        {
            yield break;
        }

        foreach (var (secret, shown) in new[] { (name, hidden), (Path.GetFileName(name), Path.GetFileName(hidden)) })
        {
            if (secret != "")
            {
                yield return (WebUtility.HtmlEncode(secret), WebUtility.HtmlEncode(shown));
                yield return (secret, shown);
            }
        }
    }

    private static void AddComment(string file, string json, IEnumerable<string> names)
    {
        string page = File.ReadAllText(file);
        foreach (var (secret, shown) in names.SelectMany(Spellings))
        {
            page = page.Replace(secret, shown, StringComparison.Ordinal);
        }

        // Two dashes could end the comment.
        File.WriteAllText(
            file,
            $"{page.TrimEnd()}\n<!-- {Output.OriginKey} "
                + $"{json.Replace("--", @"-\u002D", StringComparison.Ordinal)} -->\n"
        );
    }

    /// <summary>The member goes last, where readers that tell a format by its first bytes do not look.</summary>
    private static void AddMember(string file, string json)
    {
        using var stream = File.Open(file, FileMode.Open);
        byte[] tail = new byte[Math.Min(stream.Length, 16)];
        stream.Seek(-tail.Length, SeekOrigin.End);
        stream.ReadExactly(tail);
        if (Encoding.Latin1.GetString(tail).TrimEnd() is [.. var body, '}'] && body.TrimEnd() is [.., not '{'] members)
        {
            stream.Seek(members.Length - tail.Length, SeekOrigin.End);
            stream.Write(Encoding.UTF8.GetBytes($",\n  \"provenance\": {json}\n}}\n"));
        }
    }

    private static void AddItem(string file, string json)
    {
        var dataset = XElement.Load(file);
        var metadata = dataset.Elements("Metadata").FirstOrDefault(element => element.Attribute("domain") is null);
        if (metadata is null)
        {
            metadata = new XElement("Metadata");
            dataset.Add(metadata);
        }

        metadata.Elements().Where(item => (string?)item.Attribute("key") == Output.OriginKey).Remove();
        metadata.Add(new XElement("MDI", new XAttribute("key", Output.OriginKey), json));
        File.WriteAllText(file, dataset + "\n");
    }
}
