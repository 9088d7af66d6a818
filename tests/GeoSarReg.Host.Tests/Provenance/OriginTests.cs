using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace GeoSarReg.Host.Tests;

public class OriginTests : ChainWorkspace
{
    public OriginTests() => WriteRaster("a.tif", [Plane.Filled(4, 4, 1)]);

    [Fact]
    public void A_raster_records_its_version_options_and_inputs_and_not_its_inputs_record()
    {
        Host.Run(
            "brighten",
            new
            {
                Input = At("a.tif"),
                Gain = 3,
                Output = At("b.tif"),
            }
        );
        Host.Run("brighten", new { Input = At("b.tif"), Output = At("out/c.tif") });

        Assert.Equal(
            $$$"""{"version":1,"software":"GeoSarReg {{{Origin.Release}}}","tool":"brighten","plugin":"ExamplePlugin """
                + $$$"""{{{Origin.Release}}}","inputs":{"input":"../b.tif"},"options":{"gain":"2"}}""",
            Of("out/c.tif").ToJsonString()
        );
    }

    [Fact]
    public void A_chains_output_tells_of_the_temporary_steps_before_it_and_is_the_same_each_time()
    {
        Write(
            "inputs: {out: }\nsteps:\n- {id: one, tool: brighten, with: {input: a.tif, gain: 5}}\n- {id: "
                + "two, tool: brighten, with: {input: '${one.output}', output: '${out}'}}"
        );

        RunChain(new { Out = At("x/first.tif") });
        Host.RunChain(At("chain.yaml"), new { Out = At("y/second.tif") }, new() { Scheduler = new() { Threads = 1 } });

        var origin = Of("x/first.tif");
        Assert.Equal(
            ("${one.output}", "../a.tif", "5"),
            (
                (string?)origin["inputs"]!["input"],
                (string?)origin["earlier"]![0]!["inputs"]!["input"],
                (string?)origin["earlier"]![0]!["options"]!["gain"]
            )
        );
        Assert.Equal(File.ReadAllBytes(At("x/first.tif")), File.ReadAllBytes(At("y/second.tif")));
    }

    [Theory]
    [InlineData("points.gpkg")]
    [InlineData("points.geojson")]
    [InlineData("points.vrt")]
    public void Other_formats_record_it_and_stay_readable(string points)
    {
        Run(
            "simulate",
            new
            {
                Output = Folder,
                Width = 200,
                Height = 200,
                View = "sar-reference",
            }
        );
        File.Move(At("sar.tif"), At("a-->b.tif"));

        Run(
            "register",
            new
            {
                Input = At("a-->b.tif"),
                Reference = At("sar-reference.tif"),
                Output = At("o.tif"),
                Registration = At("r.json"),
                Report = At("r.html"),
                Gcps = At(points),
            }
        );

        string inPoints = points.EndsWith("json", StringComparison.Ordinal)
            ? JsonNode.Parse(Text(points))!["provenance"]!.ToJsonString()
            : Regex
                .Match(
                    points.EndsWith("vrt", StringComparison.Ordinal)
                        ? Peer("gdalinfo", points)
                        : Peer("ogrinfo", "-so", "-al", points),
                    "GEOSARREG_PROVENANCE=(.*)"
                )
                .Groups[1]
                .Value;
        JsonNode?[] records =
        [
            JsonNode.Parse(Text("r.json"))!["provenance"],
            JsonNode.Parse(Regex.Match(Text("r.html"), "<!-- GEOSARREG_PROVENANCE (.*?)-->").Groups[1].Value),
            JsonNode.Parse(inPoints),
        ];
        Assert.All(records, record => Assert.True(JsonNode.DeepEquals(Of("o.tif"), record)));
        Assert.InRange((double)Run("evaluate", new { Registration = At("r.json"), Points = At(points) })["rms"]!, 0, 1);
    }

    [Theory]
    [InlineData("o.gpkg")]
    [InlineData("o.vrt")]
    [InlineData("o.html")]
    public void A_file_that_only_has_such_a_name_is_left_as_it_is(string name)
    {
        Host.Run("join", new { Input = At("a.txt"), Output = At(name) });

        Assert.Equal("a", Text(name));
    }

    [Theory]
    [InlineData("https://me:p@ss@example.org/a.tif", "https://example.org/a.tif")]
    [InlineData(
        "/vsicurl/https://example.org/a.tif?X-Amz-Signature=abc/d&e=f",
        "/vsicurl/https://example.org/a.tif?..."
    )]
    [InlineData("/vsicurl?header.Authorization=Bearer%20abc&url=https%3A%2F%2Fexample.org", "/vsicurl?...")]
    [InlineData("'https://example.org/a?sig=abc' is cut off", "'https://example.org/a?...' is cut off")]
    [InlineData("PG:dbname=maps user=me password='a b' port=5", "PG:dbname=maps user=me password=... port=5")]
    [InlineData("MSSQL:server=db;UID=me;PWD=abc;tables=roads", "MSSQL:server=db;UID=me;PWD=...;tables=roads")]
    [InlineData("OCI:me/abc@db", "OCI:me@db")]
    [InlineData("C:/what?/me@home/a.tif", "C:/what?/me@home/a.tif")]
    public void Secrets_are_hidden(string name, string shown) => Assert.Equal(shown, Credentials.Hide(name));

    private JsonNode Of(string name)
    {
        using var raster = Raster.Open(At(name));
        return JsonNode.Parse(raster.Layout.Metadata["GEOSARREG_PROVENANCE"])!;
    }
}
