using System.Runtime.InteropServices;
using System.Text;
using System.Text.Unicode;

namespace GeoSarReg.Gdal.Native;

/// <summary>Reads the UTF-8 strings and string lists that GDAL returns.</summary>
internal static class NativeText
{
    /// <summary>Windows-1252. Lazy, since its tables are loaded only for text that is not ASCII.</summary>
    private static readonly Lazy<Encoding> Western = new(() =>
        CodePagesEncodingProvider.Instance.GetEncoding(
            1252,
            new EncoderReplacementFallback("\u00FF"),
            DecoderFallback.ReplacementFallback
        )!
    );

    public static string Of(nint text) => Marshal.PtrToStringUTF8(text) ?? "";

    /// <summary>
    /// For attributes, whose file may declare no encoding or the wrong one: Windows-1252 that was taken for UTF-8, and
    /// the reverse, are both undone.
    /// </summary>
    public static unsafe string OfAnyEncoding(nint text)
    {
        var bytes = MemoryMarshal.CreateReadOnlySpanFromNullTerminated((byte*)text);
        if (Ascii.IsValid(bytes))
        {
            return Encoding.ASCII.GetString(bytes);
        }

        if (!Utf8.IsValid(bytes))
        {
            return Western.Value.GetString(bytes);
        }

        // Real western text is never valid UTF-8 in its own code page, and a letter outside that page becomes FF, which
        // is not either.
        string read = Encoding.UTF8.GetString(bytes);
        byte[] original = (read.All(letter => letter <= 0xFF) ? Encoding.Latin1 : Western.Value).GetBytes(read);
        return Utf8.IsValid(original) ? Encoding.UTF8.GetString(original) : read;
    }

    public static List<string> ListOf(nint list)
    {
        List<string> items = [];
        for (nint item; list != 0 && (item = Marshal.ReadIntPtr(list, items.Count * nint.Size)) != 0; )
        {
            items.Add(Of(item));
        }

        return items;
    }

    /// <summary>The metadata of a dataset, band or driver.</summary>
    public static Dictionary<string, string> Metadata(nint item, string? domain = null)
    {
        Dictionary<string, string> metadata = new(StringComparer.OrdinalIgnoreCase);
        foreach (string[] pair in ListOf(CoreApi.GDALGetMetadata(item, domain)).Select(entry => entry.Split('=', 2)))
        {
            metadata[pair[0]] = pair.Length > 1 ? pair[1] : "";
        }

        return metadata;
    }
}
