using System.Text;
using System.Text.RegularExpressions;
using GeoSarReg.Sdk;
using Xunit;

namespace GeoSarReg.Testing;

/// <summary>Fuzzes a reader with damaged copies of a good file. The same file always gives the same copies.</summary>
public static partial class Mutations
{
    private static readonly string[] Values =
    [
        "",
        "0",
        "-1",
        "0.5",
        "1e9",
        "1e308",
        "-1e308",
        "1e-320",
        "1e999",
        "NaN",
        "Infinity",
        "2147483648",
        "99999999999999999999",
        "1,5",
        "1 2",
        "x",
        "null",
        "true",
        "[]",
        "{}",
        "[[]]",
        "\"\"",
        "<a/>",
        "9999-12-31T23:59:59.999999",
        "${scene}",
        "${out.stem}",
        "${towns.output}",
        "*a",
        "/vsizip/",
        "NETCDF:\"",
        "..",
    ];

    /// <summary>What means something in CSV, JSON, XML or YAML.</summary>
    private static readonly string[] Marks =
    [
        "\"",
        "'",
        ",",
        ";",
        ": ",
        "\t",
        "\n",
        "\r",
        "  ",
        "#",
        "\\",
        "\\0",
        "\\ud800",
        "\\U99999999",
        "\uFEFF",
        "\u0085",
        "\u2028",
        "é",
        "😀",
        "${",
        "$$",
        "{",
        "}",
        "[",
        "]",
        "<",
        ">9",
        "&",
        "&a ",
        "*a",
        "<<: ",
        "- ",
        "? ",
        "|",
        "~",
        "!!str ",
        "---\n",
        "%YAML 1.",
        "%TAG ! ",
        ".",
        "/",
        "7",
        "000",
    ];

    /// <summary>GEOSARREG_FUZZ multiplies the number of copies, for a longer search.</summary>
    private static int Effort =>
        int.TryParse(Environment.GetEnvironmentVariable("GEOSARREG_FUZZ"), out int factor) ? factor : 1;

    /// <summary>
    /// Replaces the file by each copy in turn. Reading must succeed or complain in one line, and both must occur, or
    /// the copies prove nothing.
    /// </summary>
    public static void Survive(string path, int count, Action read)
    {
        var (original, refused) = (Encoding.Latin1.GetString(File.ReadAllBytes(path)), 0);
        for (int seed = 0; seed < count * Effort; seed++)
        {
            var random = new Random(seed);
            string copy = Enumerable.Range(0, 1 + seed % 5 / 2).Aggregate(original, (text, _) => Mutate(text, random));
            File.WriteAllBytes(path, Encoding.Latin1.GetBytes(copy));

            var problem = Record.Exception(read);
            bool isComplaint = problem is InputException or Gdal.GdalException && !problem.Message.Contains('\n');
            if (problem is not null && !isComplaint)
            {
                Assert.Fail($"seed {seed}: {problem}\n{copy[..Math.Min(copy.Length, 3000)]}");
            }

            refused += problem is null ? 0 : 1;
        }

        Assert.InRange(refused, 1, count * Effort - 1);
    }

    /// <summary>The text has one character for each byte.</summary>
    private static string Mutate(string text, Random random)
    {
        int at = random.Next(text.Length + 1),
            end = Math.Min(text.Length, at + random.Next(40));
        var tokens = (random.Next(2) == 0 ? Number() : Word()).Matches(text);
        var (token, other) =
            tokens.Count == 0
                ? (Match.Empty, Match.Empty)
                : (tokens[random.Next(tokens.Count)], tokens[random.Next(tokens.Count)]);
        return random.Next(12) switch
        {
            0 => text[..at],
            1 => text[..at] + text[end..],
            2 => text[..end] + text[at..],
            3 => string.Join('\n', text.Split('\n').Where((_, line) => line != at % (text.AsSpan().Count('\n') + 1))),
            4 or 5 => $"{text[..at]}{(char)random.Next(256)}{text[Math.Min(at + 1, text.Length)..]}",
            6 or 7 => text.Insert(
                at,
                Encoding.Latin1.GetString(
                    Encoding.UTF8.GetBytes(string.Concat(random.GetItems(Marks, random.Next(1, 3))))
                )
            ),
            8 => text.Remove(token.Index, token.Length).Insert(token.Index, other.Value),
            _ => text.Remove(token.Index, token.Length).Insert(token.Index, Values[random.Next(Values.Length)]),
        };
    }

    [GeneratedRegex(@"-?\d[\d.eE:T-]*")]
    private static partial Regex Number();

    [GeneratedRegex(@"""[^""\n]{0,40}""|[-\w.]+")]
    private static partial Regex Word();
}
