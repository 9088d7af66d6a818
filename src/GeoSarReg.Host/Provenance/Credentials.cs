using System.Text.RegularExpressions;

namespace GeoSarReg.Host;

/// <summary>Keeps the secrets of URLs and connection strings out of files that get passed on.</summary>
internal static partial class Credentials
{
    /// <summary>
    /// The text without the user, password and query of its URLs, and without the values of settings that are named as
    /// secrets.
    /// </summary>
    /// <remarks>A whole query goes, since each service has its own name for a signature.</remarks>
    public static string Hide(string text)
    {
        if (!text.Contains(':') && !text.Contains("/vsi", StringComparison.Ordinal))
        {
            return text;
        }

        text = User().Replace(text, "${start}");
        text = Query().Replace(text, "${start}?...");
        return Setting().Replace(text, "${start}...");
    }

    [GeneratedRegex(@"(?<start>://)[^/\s?]*@|(?<start>\b(OCI|ODBC):[^/\s@]*)/[^\s@]*(?=@)")]
    private static partial Regex User();

    [GeneratedRegex("""(?<start>(://|/vsi\w+)[^\s?"<>]*)\?[^\s"<>]*[^\s"<>']""")]
    private static partial Regex Query();

    [GeneratedRegex(
        """(?<start>\b(password|pwd|api_key|token)\s*=\s*)('[^']*'|[^\s,;"'<>]+)""",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Setting();
}
