using System.Globalization;
using GeoSarReg.Sdk;

namespace GeoSarReg.Host;

/// <summary>
/// A scene for each row of a batch's table. A column sets the input that it is named after, or fills in placeholders.
/// </summary>
internal sealed class TableScenes
{
    /// <summary>Columns that people keep for themselves. They are not taken for a misspelt option.</summary>
    private static readonly string[] Labels = ["name", "id", "label", "scene", "date", "note", "notes"];

    /// <summary>The columns that name a row, before the first one does.</summary>
    private static readonly string[] Naming = ["name", "id", "label", "scene", "input"];

    private readonly string csv,
        folder;
    private readonly SceneTemplate template;
    private readonly string[] inputs;
    private readonly Table table;

    /// <summary>The columns' indices by their names in normal spelling. Several of one name make a list.</summary>
    private readonly ILookup<string, int> columns;

    /// <summary>The inputs that take the cell of their own column as it is.</summary>
    private readonly string[] passed;

    /// <summary>The columns that end up in numbers, and so may have decimal commas.</summary>
    private readonly HashSet<string> numeric;

    private TableScenes(string csv, string text, SceneTemplate template, PluginCatalog catalog)
    {
        this.csv = csv;
        this.template = template;
        inputs = [.. template.Chain.Inputs.Select(input => input.Name)];
        table = Table.FromText(text, csv, Header(catalog));
        folder = RealPath.Of(Path.GetDirectoryName(csv)!);
        columns = table
            .Header.Index()
            .Where(column => column.Item != "")
            .ToLookup(column => Spelling.Normal(column.Item), column => column.Index);
        passed = [.. inputs.Where(name => columns.Contains(name) && !template.PlaceholdersIn(name).Contains(name))];
        string[] numbers = [.. inputs.Where(input => IsNumber(input, template.Chain, catalog))];
        numeric = [.. numbers.Intersect(passed), .. numbers.SelectMany(template.PlaceholdersIn)];
    }

    public static IEnumerable<FoundScene> Find(
        string csv,
        string? encoding,
        SceneTemplate template,
        PluginCatalog catalog,
        Action<string> warn
    )
    {
        string text = new TableOptions { Encoding = encoding }.ReadText(csv, warn, "--csv-encoding");
        var scenes = new TableScenes(csv, text, template, catalog);
        scenes.CheckUnusedColumns(warn);
        if (scenes.table.Rows.Count == 0)
        {
            throw new InputException($"'{csv}' has no rows under its header; add one for each scene");
        }

        return scenes.table.Rows.Select(row => new FoundScene(scenes.SceneOf(row)));
    }

    private static string[] Spellings(string name) =>
        [name, name.Replace('-', '_'), name.Replace('-', ' '), $"--{name}"];

    /// <summary>Whether an input goes as it is to an option that takes a number.</summary>
    private static bool IsNumber(string input, Chain chain, PluginCatalog catalog)
    {
        return chain.Steps.Any(step => step.With.Any(setting => IsOnlyInput(setting) && TakesNumber(step, setting)));

        bool TakesNumber(ChainStep step, ChainSetting setting) =>
            catalog.Find(step.Tool)?.FindOption(setting.Name) is { IsNumber: true };

        bool IsOnlyInput(ChainSetting setting) =>
            setting.Values is [['$', '{', .. var name, '}']] && Spelling.Normal(name) == input;
    }

    /// <summary>
    /// What tells the header from a title above it: every column that is needed or, if none is, any input.
    /// </summary>
    private string[][] Header(PluginCatalog catalog)
    {
        var chain = template.Chain;
        var required = chain.IsLoneTool
            ? catalog[chain.Name].Options.Where(option => option.IsRequired).Select(option => option.Name)
            : chain.Inputs.Where(input => input.Values is null).Select(input => input.Name);
        string[][] needed =
        [
            .. required.Where(name => !template.Sets(name)).Union(template.Placeholders()).Select(Spellings),
        ];
        string[] anyInput = [.. inputs.SelectMany(Spellings)];
        return needed.Length > 0 ? needed : [anyInput];
    }

    private void CheckUnusedColumns(Action<string> warn)
    {
        foreach (string name in columns.Select(column => column.Key).Except([.. inputs, .. template.Placeholders()]))
        {
            string hint = Labels.Contains(name) ? "" : Names.Suggestion(name, inputs);
            if (hint != "")
            {
                throw new InputException(
                    $"'{csv}' has a column '{AsTyped(name)}' that {template.Chain.Name} does not take{hint}"
                );
            }

            warn($"'{csv}' has a column '{AsTyped(name)}' that is not used");
        }
    }

    private string AsTyped(string name) => columns.Contains(name) ? table.Header[columns[name].First()] : name;

    private BatchScene SceneOf(TableRow row)
    {
        var values = template.Fill(placeholder => Meaning(placeholder, row));
        foreach (string name in passed)
        {
            if (Cells(row, name) is { Count: > 0 } cells)
            {
                values[name] = cells;
            }
        }

        var labels = Naming.SelectMany(name => Cells(row, name)).Select(cell => cell.Text);
        return new(labels.Concat(row.Cells).First(cell => cell != ""), template.Work, values);
    }

    private List<Value> Meaning(string placeholder, TableRow row)
    {
        var (name, part) = Spelling.Split(placeholder);
        var cells = Cells(row, name);
        if (cells.Count == 0)
        {
            throw new InputException(
                $"'{csv}' line {row.Line}: {AsTyped(name)} is empty, and {{{placeholder}}} needs it; fill it in"
            );
        }

        return part is null ? cells : [.. cells.Select(cell => cell.Part(part, Environment.CurrentDirectory))];
    }

    /// <summary>A row's cells under this name that are not empty.</summary>
    private List<Value> Cells(TableRow row, string name)
    {
        return
        [
            .. columns[name].Where(column => row.Cells[column] != "").Select(column => new Value(Text(column), folder)),
        ];

        string Text(int column) =>
            numeric.Contains(name) && row.Cells[column].Contains(',')
                ? table.Number(row, column).ToString(CultureInfo.InvariantCulture)
                : row.Cells[column];
    }
}
