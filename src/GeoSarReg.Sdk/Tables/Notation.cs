using System.Text.RegularExpressions;

namespace GeoSarReg.Sdk;

/// <summary>
/// How a table writes its numbers, as far as its cells show: the decimal mark and the thousands separator.
/// </summary>
internal sealed partial class Notation
{
    private readonly bool decimalCommas;
    private readonly bool groupsByCommas;
    private readonly bool groupsByPoints;
    private readonly Column[] columns;

    public Notation(string separator, int width, IReadOnlyList<TableRow> rows)
    {
        columns = [.. Enumerable.Range(0, width).Select(column => Survey(rows.Select(row => row.Cells[column])))];
        bool showsDecimalCommas = columns.Any(column => column.HasDecimalCommas);
        groupsByCommas = columns.Any(column => column.GroupsByCommas);
        groupsByPoints = columns.Any(column => column.GroupsByPoints && column.HasDecimalCommas);
        decimalCommas = showsDecimalCommas || (separator == ";" && !groupsByCommas);
    }

    /// <summary>The cell as a program would write it, if it is a number. Null if it can be read two ways.</summary>
    public string? Plain(string cell, int column)
    {
        string text = Closed(cell);
        if (CommaGroups().IsMatch(text))
        {
            return Without(',', text);
        }

        if (PointGroups().IsMatch(text))
        {
            return Without('.', text).Replace(',', '.');
        }

        if (OneMark().IsMatch(text))
        {
            return text.Contains(',') ? WithOneComma(text, columns[column]) : WithOnePoint(text, columns[column]);
        }

        return decimalCommas ? text.Replace(',', '.') : text;
    }

    private static Column Survey(IEnumerable<string> cells)
    {
        Column column = default;
        foreach (string text in cells.Where(cell => cell.Contains(',') || cell.AsSpan().Count('.') > 1).Select(Closed))
        {
            bool hasComma = text.Contains(',');
            bool byPoints = PointGroups().IsMatch(text);
            column.HasCommas |= hasComma;
            column.GroupsByCommas |= CommaGroups().IsMatch(text);
            column.GroupsByPoints |= byPoints;
            column.HasDecimalCommas |=
                (byPoints && hasComma) || (DecimalComma().IsMatch(text) && !OneMark().IsMatch(text));
        }

        return column;
    }

    /// <summary>Spaces and apostrophes between groups of three digits are never decimal marks.</summary>
    private static string Closed(string cell)
    {
        string text = cell.Replace('−', '-');
        return GapGroups().IsMatch(text) ? Gap().Replace(text, "") : text;
    }

    private static string Without(char mark, string text) => text.Replace($"{mark}", "", StringComparison.Ordinal);

    /// <summary>Such as 1,234.</summary>
    private string? WithOneComma(string text, Column column)
    {
        if (decimalCommas)
        {
            return column.GroupsByCommas ? null : text.Replace(',', '.');
        }

        return groupsByCommas ? Without(',', text) : null;
    }

    /// <summary>Such as 1.234.</summary>
    private string? WithOnePoint(string text, Column column)
    {
        if (column.GroupsByPoints)
        {
            return Without('.', text);
        }

        return groupsByPoints || (decimalCommas && column.HasCommas) ? null : text;
    }

    [GeneratedRegex(@"^[-+]?[0-9]+,[0-9]+$")]
    private static partial Regex DecimalComma();

    [GeneratedRegex(@"^[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}$")]
    private static partial Regex OneMark();

    /// <summary>1,234.5 or 1,234,567.</summary>
    [GeneratedRegex(@"^[-+]?[1-9][0-9]{0,2}((,[0-9]{3})+\.[0-9]+|(,[0-9]{3}){2,})$")]
    private static partial Regex CommaGroups();

    /// <summary>1.234,5 or 1.234.567.</summary>
    [GeneratedRegex(@"^[-+]?[1-9][0-9]{0,2}((\.[0-9]{3})+,[0-9]+|(\.[0-9]{3}){2,})$")]
    private static partial Regex PointGroups();

    [GeneratedRegex(@"^[-+]?[1-9][0-9]{0,2}([\s'’][0-9]{3})+([.,][0-9]+)?$")]
    private static partial Regex GapGroups();

    [GeneratedRegex(@"[\s'’]")]
    private static partial Regex Gap();

    /// <summary>What the cells of a column that can be read only one way show.</summary>
    private record struct Column(bool HasCommas, bool HasDecimalCommas, bool GroupsByCommas, bool GroupsByPoints);
}
