using System.Text;

namespace GeoSarReg.Sdk;

/// <summary>The options of every tool that carries a table's text through to its output.</summary>
public sealed record TableOptions
{
    [Option(
        "The code page of a table that is not Unicode, such as windows-1251 or shift_jis. By default "
            + "Windows-1252, if the text looks like it.",
        Unit = "NAME"
    )]
    public string? Encoding { get; init; }

    /// <summary>A table's text, with its names as they were written.</summary>
    /// <param name="inform">Told when the encoding is a guess.</param>
    /// <param name="option">What the user calls <see cref="Encoding"/>.</param>
    /// <exception cref="InputException">The encoding cannot be told, or is not the file's.</exception>
    internal string ReadText(string path, Action<string> inform, string option = "--encoding")
    {
        if (Encoding is not null)
        {
            return ReadAs(Encoding, path, option);
        }

        string text = TextFile.Read(path, stated: null, out bool isGuess);
        if (isGuess && CodePages.Garbled(text) is { } word)
        {
            throw new InputException(
                $"'{path}' is not Unicode, and as Windows-1252 it reads '{word}'; give its code page with "
                    + $"{option}, such as windows-1251, or save it as UTF-8"
            );
        }

        if (isGuess)
        {
            inform($"'{path}' is not Unicode, and is read as Windows-1252; if its names come out wrong, give {option}");
        }

        return text;
    }

    private static string ReadAs(string name, string path, string option)
    {
        var encoding = CodePages.Named(name)
            ?? throw new InputException($"{option} must be a code page, such as windows-1251 or 932, not '{name}'");
        try
        {
            return TextFile.Read(path, encoding, out _);
        }
        catch (DecoderFallbackException problem)
        {
            throw new InputException($"'{path}' is not in {name}; correct {option}", problem);
        }
    }
}
