using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace GeoSarReg.Sdk;

/// <summary>The encodings of text that is not Unicode.</summary>
internal static partial class CodePages
{
    public static Encoding Western => CodePagesEncodingProvider.Instance.GetEncoding(1252)!;

    /// <summary>
    /// Takes a name such as windows-1251 or shift_jis, or a number with or without cp. Null if unknown.
    /// </summary>
    public static Encoding? Named(string name)
    {
        var provider = CodePagesEncodingProvider.Instance;
        string word = name.Trim().ToLowerInvariant();
        string digits = word.StartsWith("cp", StringComparison.Ordinal) ? word[2..] : word;
        try
        {
            var found = int.TryParse(digits, NumberStyles.None, CultureInfo.InvariantCulture, out int number)
                ? provider.GetEncoding(number) ?? Encoding.GetEncoding(number)
                : provider.GetEncoding(word) ?? Encoding.GetEncoding(word == "utf8" ? "utf-8" : word);
            var strict = (Encoding)found.Clone();
            strict.DecoderFallback = DecoderFallback.ExceptionFallback;
            return strict;
        }
        catch (Exception problem) when (problem is ArgumentException or NotSupportedException)
        {
            return null;
        }
    }

    /// <summary>
    /// The first word that shows that text was wrongly read as <see cref="Western"/>; null if none does.
    /// </summary>
    public static string? Garbled(string text) =>
        Word().Matches(text).Select(word => word.Value).FirstOrDefault(NotWestern().IsMatch);

    [GeneratedRegex(@"[A-Za-z\u0080-\u009F\u00A1-\uFFFF]+")]
    private static partial Regex Word();

    /// <summary>
    /// Other scripts show as words of accented letters alone, or as long runs of signs. Central European letters show
    /// as signs inside words, or as codes that have no meaning.
    /// </summary>
    [GeneratedRegex(
        @"^[À-ÿ]{2,}$|[À-ÿ]{4}|[^\x00-\x7F]{5}|[\u0080-\u009F]|\p{L}[¡-¬®-³¹-¿]\p{L}|[£¥¯]\p{L}|^[^\x00-\x7F]{4}$"
    )]
    private static partial Regex NotWestern();
}
