using System.Text.Json.Nodes;

namespace GeoSarReg.Host.Tests;

/// <summary>What a script written for release 0.1.0 relies on. Anything may be added, and nothing taken away.</summary>
public class ReleasedToolTests : ReleaseWorkspace
{
    /// <summary>The kinds that an option may become, because they take all that it took.</summary>
    private static readonly Dictionary<string, string[]> WiderKinds = new()
    {
        ["whole-number"] = ["number", "text"],
        ["number"] = ["text"],
        ["raster"] = ["raster-or-vector"],
        ["vector"] = ["raster-or-vector"],
        ["registration"] = ["file"],
    };

    private static PluginCatalog Catalog => Checkout.Host.Catalog;

    [Fact]
    public void Every_option_takes_what_it_took() => Assert.All(ReleasedOptions(), released =>
        {
            var option = Assert.Single(Catalog[released.Tool].Options, option => option.Name == released.Name);

            string[] kinds = [released.Kind, .. WiderKinds.GetValueOrDefault(released.Kind, [])];
            Assert.Contains(Names.Of(option.Kind), kinds);
            Assert.True(option.IsList || !released.IsList, "it is no longer a list");
            Assert.Empty(released.Choices.Except(option.Choices));
            Assert.All(released.Bounds, bound => option.Parse(bound));
        });

    [Fact]
    public void No_option_is_newly_required() => Assert.All(ReleasedOptions().GroupBy(option => option.Tool), tool =>
        {
            var before = tool.Where(option => option.IsRequired).Select(option => option.Name);
            var now = Catalog[tool.Key].Options.Where(option => option.IsRequired).Select(option => option.Name);

            Assert.Empty(now.Except(before));
        });

    [Fact]
    public void Every_method_keeps_its_name() =>
        Assert.All(Json("methods.json").AsObject(), tool =>
            Assert.Equal((string?)tool.Value, Catalog[tool.Key].Declaration.Method)
        );

    [Fact]
    public void Every_tool_runs_and_gives_the_results_that_it_gave()
    {
        string[] runs = File.ReadAllLines(At("runs.txt"));
        string[] releasedKeys = File.ReadAllLines(At("result-keys.txt"));
        Assert.Equal(runs.Length, releasedKeys.Length);
        Assert.Empty(ReleasedOptions().Select(option => option.Tool).Except(runs.Select(run => run.Split(' ')[0])));

        // Later runs read what earlier ones wrote.
        foreach (var (run, keys) in runs.Zip(releasedKeys))
        {
            var results = RunLine(run);

            string[] missing = [.. keys.Split(' ')[1..].Except(Keys(results, prefix: ""))];
            Assert.True(missing.Length == 0, $"`{run}` no longer gives {string.Join(", ", missing)}");
        }
    }

    /// <summary>The names of all members, nested ones as outer.inner. A list's items count as one object.</summary>
    private static IEnumerable<string> Keys(JsonNode? value, string prefix) =>
        value switch
        {
            JsonArray items => items.SelectMany(item => Keys(item, prefix)),
            JsonObject members => members.SelectMany(member =>
                Keys(member.Value, $"{prefix}{member.Key}.").Append(prefix + member.Key)
            ),
            _ => [],
        };

    private List<ReleasedOption> ReleasedOptions() =>
        [.. File.ReadLines(At("options.csv")).Skip(1).Select(ReleasedOption.Parse)];

    /// <param name="Bounds">The least and the most that it took, where it had such limits.</param>
    private sealed record ReleasedOption(
        string Tool,
        string Name,
        string Kind,
        bool IsList,
        bool IsRequired,
        string[] Bounds,
        string[] Choices
    )
    {
        public static ReleasedOption Parse(string line)
        {
            string[] cells = line.Split(',');
            return new(
                Tool: cells[0],
                Name: cells[1],
                Kind: cells[2],
                IsList: bool.Parse(cells[3]),
                IsRequired: bool.Parse(cells[4]),
                Bounds: [.. cells[5..7].Where(bound => bound != "")],
                Choices: cells[7].Split(' ', StringSplitOptions.RemoveEmptyEntries)
            );
        }
    }
}
