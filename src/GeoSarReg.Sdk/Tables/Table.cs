using System.Globalization;
using System.Text.RegularExpressions;
using CsvHelper;
using CsvHelper.Configuration;

namespace GeoSarReg.Sdk;

/// <summary>A row's cells, and the line of the file that it ends on.</summary>
public sealed record TableRow(int Line, IReadOnlyList<string> Cells);

/// <summary>
/// A CSV file as people save it: any usual encoding and separator, decimal commas, a title above the header, empty
/// rows.
/// </summary>
public sealed partial class Table
{
    /// <summary>How far down the header may be.</summary>
    private const int HeaderLines = 50;

    /// <summary>How many rows of totals and means a spreadsheet may have at its end.</summary>
    private const int SummaryRows = 4;

    private static readonly string[] Separators = [",", ";", "\t", "|", " "];

    private readonly string path;
    private readonly Notation notation;
    private readonly Dictionary<int, string> summaryLabelsByLine;

    private Table(string path, string separator, IReadOnlyList<string> header, IReadOnlyList<TableRow> rows)
    {
        this.path = path;
        Header = header;
        Rows = rows;
        notation = new(separator, header.Count, rows);
        summaryLabelsByLine = SummaryLabels(rows);
    }

    public IReadOnlyList<string> Header { get; }

    /// <summary>The rows under the header that are not empty, each with as many cells as the header.</summary>
    public IReadOnlyList<TableRow> Rows { get; }

    /// <summary>
    /// Reads the table whose header has all of the columns. Each column is a list of the names that it may have, in any
    /// letter case.
    /// </summary>
    /// <exception cref="InputException">There is no such header, or a row does not fit it.</exception>
    public static Table Read(string path, params string[][] columns) => FromText(TextFile.Read(path), path, columns);

    /// <inheritdoc cref="Read"/>
    internal static Table FromText(string text, string path, string[][] columns) =>
        Parse(text, path, columns)
        ?? throw new InputException(
            $"'{path}' has no header with the columns "
                + $"{string.Join(", ", columns.Select(names => names[0]))}; add one as its first line"
        );

    /// <summary>
    /// Writes standard CSV. Text that a spreadsheet would run as a formula gets a leading apostrophe.
    /// </summary>
    public static void Write(string path, IEnumerable<string> header, IEnumerable<IEnumerable<object?>> rows)
    {
        using var csv = new CsvWriter(
            new StreamWriter(path),
            new CsvConfiguration(CultureInfo.InvariantCulture) { NewLine = "\n" }
        );
        foreach (var row in rows.Prepend(header))
        {
            foreach (object? cell in row)
            {
                csv.WriteField(CellText(cell));
            }

            csv.NextRecord();
        }
    }

    /// <summary>The index of the column with one of these names, or −1.</summary>
    public int Column(params string[] names) => IndexOf(Header, names);

    /// <exception cref="InputException">
    /// The cell is not a finite number, it is unclear which one, or the row is a spreadsheet's total or mean.
    /// </exception>
    public double Number(TableRow row, int column)
    {
        if (summaryLabelsByLine.TryGetValue(row.Line, out string? label))
        {
            throw new InputException(
                $"'{path}' line {row.Line} is labelled '{label}', so it seems to sum up the other rows; "
                    + "remove it, or rename it if it is one of them"
            );
        }

        string cell = row.Cells[column];
        string? plain = notation.Plain(cell, column);
        if (plain is not null && IsNumber(plain, out double value))
        {
            return value;
        }

        string shown = cell == "" ? "empty" : $"'{cell}'";
        string fault = plain is null
            ? "ambiguous; write it without a thousands separator"
            : "not a number; write it like 1234.5";
        throw new InputException($"'{path}' line {row.Line}: {Header[column]} is {shown}, which is {fault}");
    }

    /// <summary>
    /// The rows, less a few that have an empty cell in one of these columns. The user is warned of those.
    /// </summary>
    public IEnumerable<TableRow> CompleteRows(int[] columns, Action<string>? warn) =>
        Rows.Except(Gaps(columns, "such a point is left out", warn));

    /// <summary>
    /// The rows with an empty cell in any of these columns, of which the user is warned. None if they are half of the
    /// rows or more: that is no table with a few gaps, and <see cref="Number"/> will say so.
    /// </summary>
    /// <param name="fate">What becomes of them, as the end of a sentence.</param>
    internal HashSet<TableRow> Gaps(int[] columns, string fate, Action<string>? warn)
    {
        const int MostLinesNamed = 5;
        List<TableRow> gaps = [.. Rows.Where(row => columns.Any(column => row.Cells[column] == ""))];
        if (warn is null || gaps.Count == 0 || 2 * gaps.Count >= Rows.Count)
        {
            return [];
        }

        string lines = string.Join(", ", gaps.Take(MostLinesNamed).Select(row => row.Line));
        string more = gaps.Count > MostLinesNamed ? $" and {gaps.Count - MostLinesNamed} more" : "";
        warn($"'{path}' has an empty cell on line {lines}{more}; {fate}");
        return [.. gaps];
    }

    /// <summary>Null when no line is such a header.</summary>
    internal static Table? Parse(string text, string path, params string[][] columns)
    {
        string[] lines = text.ReplaceLineEndings("\n").Split('\n', HeaderLines + 1);
        for (int skipped = 0; skipped < Math.Min(HeaderLines, lines.Length); skipped++)
        {
            foreach (string separator in Separators)
            {
                var header = Records(lines[skipped], path, separator, 0).FirstOrDefault();
                if (header is null || columns.Any(names => IndexOf(header.Cells, names) < 0))
                {
                    continue;
                }

                string[] names = [.. header.Cells.Reverse().SkipWhile(cell => cell == "").Reverse()];
                CheckUnique(names, columns, path);

                var rows = Records(string.Join('\n', lines[(skipped + 1)..]), path, separator, skipped + 1);
                return new(path, separator, names, [.. rows.Select(row => Fitted(row, names.Length, path))]);
            }
        }

        return null;
    }

    internal static bool IsNumber(string text, out double value) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out value) && double.IsFinite(value);

    private static string? CellText(object? cell) =>
        cell switch
        {
            double number => double.IsFinite(number) ? number.ToString("G15", CultureInfo.InvariantCulture) : "",
            string text when IsFormula(text) => "'" + text,
            _ => Convert.ToString(cell, CultureInfo.InvariantCulture),
        };

    private static bool IsFormula(string text) =>
        text is ['=' or '+' or '-' or '@' or '\t' or '\r', _, ..] && !IsNumber(text.Replace(',', '.'), out _);

    private static void CheckUnique(string[] header, string[][] columns, string path)
    {
        foreach (string name in columns.Select(names => names[0]))
        {
            if (header.Count(cell => cell.Equals(name, StringComparison.OrdinalIgnoreCase)) > 1)
            {
                throw new InputException($"'{path}' has two columns named {name}; rename or remove one");
            }
        }
    }

    private static int IndexOf(IReadOnlyList<string> header, string[] names) =>
        names
            .Select(name => header.ToList().FindIndex(cell => cell.Equals(name, StringComparison.OrdinalIgnoreCase)))
            .FirstOrDefault(index => index >= 0, -1);

    private static TableRow Fitted(TableRow row, int width, string path)
    {
        if (row.Cells.Skip(width).Any(cell => cell != ""))
        {
            throw new InputException(
                $"'{path}' line {row.Line} has {row.Cells.Count} values under a header of {width}; quote "
                    + "values that hold the separator, and use decimal points"
            );
        }

        return row with
        {
            Cells = [.. row.Cells.Concat(Enumerable.Repeat("", width)).Take(width)],
        };
    }

    /// <summary>
    /// The last rows that are called Total, Mean or the like. A word that recurs in its column is a value, as in a
    /// quality of "average".
    /// </summary>
    private static Dictionary<int, string> SummaryLabels(IReadOnlyList<TableRow> rows)
    {
        Dictionary<int, string> labels = [];
        foreach (var row in rows.Skip(1).TakeLast(SummaryRows))
        {
            foreach (var (column, cell) in row.Cells.Index())
            {
                if (SummaryLabel().IsMatch(cell) && rows.Count(other => other.Cells[column] == cell) == 1)
                {
                    labels[row.Line] = cell;
                }
            }
        }

        return labels;
    }

    private static IEnumerable<TableRow> Records(string text, string path, string separator, int linesBefore)
    {
        var settings = new CsvConfiguration(CultureInfo.InvariantCulture)
        {
            Delimiter = separator,
            WhiteSpaceChars = separator == " " ? [] : [' '],
            TrimOptions = TrimOptions.Trim,

            // A stray quote inside a cell is harmless, but one that runs on swallows the rows below it.
            BadDataFound = bad =>
            {
                if (bad.Field.Split('\n') is [var start, _, ..])
                {
                    throw new InputException(
                        $"'{path}' has a quote that is never closed, at {start}; close or remove it"
                    );
                }
            },
        };
        using var parser = new CsvParser(new StringReader(text), settings);
        while (parser.Read())
        {
            string[] cells =
            [
                .. parser
                    .Record!.Select(cell => cell.Trim().Trim('\u200B', '\uFEFF'))
                    .Where(cell => separator != " " || cell != ""),
            ];
            if (cells.Any(cell => cell != ""))
            {
                yield return new(linesBefore + parser.RawRow, cells);
            }
        }
    }

    [GeneratedRegex(
        @"^((grand |sub-?)?totals?|sum|mean|average|avg|summe|gesamt|mittelwert|somme|moyenne|suma|totale|totaal)\W*$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex SummaryLabel();
}
