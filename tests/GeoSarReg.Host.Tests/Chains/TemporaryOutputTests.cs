namespace GeoSarReg.Host.Tests;

public class TemporaryOutputTests : ChainWorkspace
{
    [Fact]
    public void A_warning_names_one_as_the_chain_does_also_when_its_step_is_skipped()
    {
        WriteRaster("db.tif", [Plane.Generate(16, 16, (x, y) => 8.5f - x - y)]);
        Write(
            """
            steps:
            - {id: first, tool: brighten, with: {input: db.tif}}
            - {tool: despeckle, with: {input: "${first.output}", scale: intensity, looks: 1, output: o.tif}}
            """
        );
        List<string> logged = [];
        var settings = new RunSettings { Log = (_, message) => logged.Add(message) };

        string[] returned =
        [
            .. Enumerable
                .Range(0, 2)
                .Select(_ => (string)Host.RunChain(At("chain.yaml"), null, settings)["warnings"]![0]!),
        ];

        Assert.All(returned, warning =>
            Assert.StartsWith("despeckle: most values of '${first.output}' are negative", warning)
        );
        Assert.Equal(
            2,
            logged.Count(message => message.StartsWith("most values of '${first.output}'", StringComparison.Ordinal))
        );
        Assert.Contains("[2/2] despeckle: unchanged, skipped", logged);
    }

    [Theory]
    [InlineData("{id: first, tool: join, with: {input: a.txt}}", "${first.output}")]
    [InlineData("{id: first, tool: simulate, with: {width: 32, height: 32}}", "${first.output}/none.tif")]
    public void An_error_names_one_as_the_chain_does(string first, string input)
    {
        Write($"steps:\n- {first}\n- {{tool: brighten, with: {{input: '{input}', output: o.tif}}}}");

        string problem = Problem();

        Assert.Contains($"step 'brighten': --input: '{input}'", problem);
        Assert.DoesNotContain(".geosarreg", problem);
    }
}
