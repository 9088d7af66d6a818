using System.Text;

namespace GeoSarReg.Sdk;

/// <summary>Reads text as editors and spreadsheets save it.</summary>
public static class TextFile
{
    /// <summary>Millions of points; a larger file is something else, given by mistake.</summary>
    private const long LargestBytes = 256L << 20;

    /// <summary>
    /// Follows a byte-order mark; without one takes UTF-16 if the zeros show it, then UTF-8, then Windows-1252.
    /// </summary>
    /// <exception cref="InputException">The file is missing, too large, or not text.</exception>
    public static string Read(string path) => Read(path, stated: null, out _);

    /// <param name="stated">The encoding of a file without a byte-order mark, if it is known.</param>
    /// <param name="isGuess">Whether Windows-1252 was taken only because nothing else fits.</param>
    internal static string Read(string path, Encoding? stated, out bool isGuess)
    {
        var file = new FileInfo(path);
        if (!file.Exists)
        {
            throw new InputException(
                Directory.Exists(path)
                    ? $"'{path}' is a folder, and a file is needed here"
                    : $"'{path}' does not exist; check the path"
            );
        }

        if (file.Length > LargestBytes)
        {
            throw TooLarge(path);
        }

        byte[] bytes = file.Length > 0 && file.LinkTarget is null ? File.ReadAllBytes(path) : ReadUpToLimit(path);
        var unmarked = stated
            ?? bytes switch
            {
                [not 0, 0, not 0, 0, ..] => Encoding.Unicode,
                [0, not 0, 0, not 0, ..] => Encoding.BigEndianUnicode,
                _ => System.Text.Unicode.Utf8.IsValid(bytes) ? Encoding.UTF8 : CodePages.Western,
            };
        using var reader = new StreamReader(new MemoryStream(bytes), unmarked, detectEncodingFromByteOrderMarks: true);
        string text = reader.ReadToEnd().TrimStart('\uFEFF').TrimEnd('\u001A');
        isGuess = stated is null && reader.CurrentEncoding.IsSingleByte;
        return text.Contains('\0')
            ? throw new InputException($"'{path}' is not a text file; check the path, or save it as text")
            : text;
    }

    /// <summary>For a pipe, a device or a link, whose length says nothing.</summary>
    private static byte[] ReadUpToLimit(string path)
    {
        using var file = File.OpenRead(path);
        using var read = new MemoryStream();
        byte[] buffer = new byte[1 << 16];
        for (int count; (count = file.Read(buffer)) > 0; )
        {
            if (read.Length + count > LargestBytes)
            {
                throw TooLarge(path);
            }

            read.Write(buffer, 0, count);
        }

        return read.ToArray();
    }

    private static InputException TooLarge(string path) =>
        new($"'{path}' is over {LargestBytes >> 20} MB, too large for a text input; check the path");
}
