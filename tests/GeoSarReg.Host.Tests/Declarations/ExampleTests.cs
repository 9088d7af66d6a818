using System.Text.RegularExpressions;

namespace GeoSarReg.Host.Tests;

public partial class ExampleTests
{
    [Fact]
    public void Every_tool_has_an_example_whose_options_parse() => Assert.All(Checkout.Host.Catalog.Tools, tool =>
        {
            var given = OptionWithValues().Matches(tool.Declaration.Example);

            Assert.True(
                given.Count > 0 || !tool.Options.Any(option => option.IsRequired),
                $"{tool.Name} has no example"
            );
            Assert.Equal(tool.Declaration.Example, string.Concat(given).Trim());
            Assert.Empty(
                tool.Options.Where(option => option.IsRequired)
                    .Select(option => option.Name)
                    .Except(given.Select(match => match.Groups["name"].Value))
            );
            Assert.All(given, match =>
            {
                var option = Assert.Single(tool.Options, option => option.Name == match.Groups["name"].Value);
                var values = match.Groups["value"].Captures;
                Assert.InRange(values.Count, option.Kind == OptionKind.Flag ? 0 : 1, option.IsList ? int.MaxValue : 1);
                Assert.All(values, value => option.Parse(value.Value.Trim('"', '\'')));
            });
        });

    [GeneratedRegex("""--(?<name>[a-z0-9-]+)( (?<value>"[^"]*"|'[^']*'|(?!--)\S+))* ?""")]
    private static partial Regex OptionWithValues();
}
