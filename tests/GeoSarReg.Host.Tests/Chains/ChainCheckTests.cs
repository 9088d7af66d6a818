using System.Text;

namespace GeoSarReg.Host.Tests;

public class ChainCheckTests : ChainWorkspace
{
    private const string FirstStep =
        "inputs: {scene: a.txt}\nsteps:\n- {id: one, tool: join, with: {input: '${scene}', output: one.txt}}\n";

    [Theory]
    [InlineData("- tool: despekle", "did you mean 'despeckle'")]
    [InlineData("- {tol: join}", "did you mean 'tool'")]
    [InlineData("- {tool: join, with: {inptu: a.txt}}", "did you mean 'input'")]
    [InlineData("- {tool: join, with: {input: '${sceen}'}}", "did you mean 'scene'")]
    [InlineData("- {tool: join, with: {input: '${on.output}'}}", "did you mean 'one'")]
    [InlineData("- {tool: join, with: {input: '${one.outptu}'}}", "did you mean 'output'")]
    [InlineData("- {tool: join, with: {input: '${scene.steam}'}}", "did you mean 'stem'")]
    [InlineData("- {tool: despeckle, with: {input: a.txt, filter: kaun}}", "did you mean 'kuan'")]
    [InlineData("- {tool: despeckle, with: {input: a.txt, radius: 0}}", "1 to 100")]
    [InlineData("- {tool: despeckle, with: {input: a.txt, radius: [1, 2]}}", "takes one")]
    [InlineData("- {tool: despeckle, with: {input: a.txt, radius: }}", "has no value")]
    [InlineData("- {tool: despeckle, with: {input: a.txt, output: o.tif, co: COMPRESS=BEST}}", "COMPRESS=BEST")]
    [InlineData("- {tool: despeckle, with: {input: a.txt, output: o.tif}}", "cannot be read as a raster")]
    [InlineData("- {tool: geocode, with: {input: a.txt, crs: 'EPSG:1'}}", "coordinate system")]
    [InlineData("- {tool: join}", "needs the option 'input'")]
    [InlineData("- {tool: join, with: {input: none.txt}}", "'none.txt' does not exist")]
    [InlineData("- {tool: join, with: {input: '${one}'}}", "${one.output}")]
    [InlineData(
        "- {tool: join, with: {input: '${two.output}'}}\n- {id: two, tool: join, with: {input: a.txt}}",
        "move 'two' above"
    )]
    [InlineData("- {tool: join, with: {input: '${scene'}}", "never closed")]
    [InlineData("- {tool: join, with: {input: ${scene}}}", "in quotes")]
    [InlineData("- {tool: join, with: {input: \"data\\table.txt\"}}", "single quotes")]
    [InlineData("- {tool: join, with: {input: a.txt, input: b.txt}}", "also given")]
    [InlineData("- {tool: join, with: {input: b.txt, output: one.txt}}", "two outputs")]
    [InlineData("- {tool: join, with: {input: b.txt, output: ./a.txt}}", "inputs are never overwritten")]
    [InlineData("- {tool: join, with: {input: a.txt, output: chain.yaml}}", "inputs are never overwritten")]
    [InlineData("- {tool: join, with: {input: a.txt, output: b.txt}}", "add --overwrite")]
    [InlineData("- {tool: join, with: {input: a.txt, output: '${one.copy}'}}", "temporary")]
    [InlineData("- {id: one, tool: join}", "also called 'one'")]
    [InlineData("- {id: ../up, tool: join}", "cannot name a step")]
    [InlineData("- {tool: join, with: {input: *.txt}}", "in quotes")]
    [InlineData("- {tool: join, with: {input: !include a.txt}}", "tag")]
    [InlineData("\t- tool: join", "not tabs")]
    [InlineData("--- {version: 1}", "second document")]
    public void A_fault_in_the_last_step_is_found_before_the_first_runs(string step, string cause)
    {
        Write(FirstStep + step);

        Assert.StartsWith("'chain.yaml' line 5: ", Problem());
        Assert.Contains(cause, Problem());
        Assert.Equal(["a.txt", "b.txt", "chain.yaml"], Contents());
    }

    [Theory]
    [InlineData("# nothing yet", "expected a chain")]
    [InlineData("verison: 1", "did you mean 'version'")]
    [InlineData("version: 2\nloops: []", "upgrade")]
    [InlineData("version: 1\nstep: []", "did you mean 'steps'")]
    [InlineData("version: 1\ninputs: {scene: }\nsteps: [{tool: join, with: {input: '${scene}'}}]", "--set scene=")]
    [InlineData(
        "version: 1\ninputs: {out: ''}\nsteps: [{tool: join, with: {input: a.txt, output: '${out}/o.txt'}}]",
        "start at the root"
    )]
    public void A_fault_outside_the_steps_is_named(string text, string cause)
    {
        WriteText("chain.yaml", text);

        Assert.Matches(@"\A'chain.yaml' line \d: ", Problem());
        Assert.Contains(cause, Problem());
    }

    [Fact]
    public void All_faults_come_in_one_line_and_none_follows_from_another()
    {
        Write(
            """
            steps:
            - {id: lost, tool: jion}
            - {id: next, tool: join, with: {input: "${lost.output}"}}
            - {id: placed, tool: register, with: {input: a.txt, reference: b.txt}}
            - tool: evaluate
              with:
                points: a.txt
                registration: ${placed.output}
            """
        );

        Assert.Matches(
            @"\A'chain.yaml' line 3: [^|]+ 'join'\? \| line 9: [^|]+did you mean '\$\{placed.registration}'\?\z",
            Problem()
        );
    }

    [Fact]
    public void A_misspelt_input_is_not_ignored()
    {
        Write(FirstStep);

        Assert.Contains("did you mean 'scene'", Problem(new { Sceen = "b.txt" }));
    }

    [Theory]
    [InlineData("utf-8", true)]
    [InlineData("utf-16", true)]
    [InlineData("utf-16", false)]
    [InlineData("utf-16BE", true)]
    [InlineData("utf-32", true)]
    [InlineData("latin1", false)]
    public void Any_encoding_line_ending_and_letter_case_will_do(string name, bool marked)
    {
        var encoding = Encoding.GetEncoding(name);
        File.WriteAllBytes(
            At("chain.yaml"),
            [
                .. marked ? encoding.GetPreamble() : [],
                .. encoding.GetBytes(
                    "# Été\r\nVersion: 1\r\n\r\nSTEPS:\r\n- Tool: Join \r\n  With: {Input: a.txt, Text: 'é "
                        + "$${x}', Output: été.txt}\r\n"
                ),
            ]
        );

        RunChain();

        Assert.Equal("aé ${x}", Text("été.txt"));
    }

    [Fact]
    public void A_no_break_space_is_a_space_except_in_quotes_or_inside_a_name()
    {
        const char NoBreak = '\u00A0';
        Write(
            """
            steps:
              - tool: join  # it's pasted
                with: {input: [a.txt, b.txt], text: ", and", output: 1 May.txt }
            """.Replace(' ', NoBreak)
        );

        RunChain();

        Assert.Equal($"ab,{NoBreak}and", Text($"1{NoBreak}May.txt"));
    }

    [Theory]
    [InlineData("size", "too large")]
    [InlineData("steps", "more than 500 steps")]
    [InlineData("path", "too many for a path")]
    [InlineData("nesting", "16 deep")]
    [InlineData("aliases", "2000 aliases")]
    [InlineData("aliases of aliases", "100000 values")]
    [InlineData("texts of texts", "32000 characters")]
    [InlineData("lists of lists", "100000 values")]
    public void A_chain_past_a_limit_is_refused_before_it_takes_memory(string limit, string cause)
    {
        static string Lines(int count, Func<int, string> line) =>
            string.Join('\n', Enumerable.Range(1, count).Select(line));
        Write(
            limit switch
            {
                "size" => new string('#', 600_000),
                "steps" => "steps:\n" + Lines(501, i => $"- {{id: s{i}, tool: join}}"),
                "path" =>
                    $"steps: [{{tool: join, with: {{input: 'AB{string.Concat(Enumerable.Repeat(":/", 200_000))}'}}}}]",
                "nesting" => "steps: " + new string('[', 200_000),
                "aliases" => "description: &a x\nsteps:\n" + Lines(2001, _ => "- *a"),
                "aliases of aliases" => "inputs:\n  a0: &a0 [x, x]\n"
                    + Lines(60, i => $"  a{i}: &a{i} [*a{i - 1}, *a{i - 1}]"),
                "texts of texts" => "steps: [tool: demo]\ninputs:\n  a0: xx\n"
                    + Lines(60, i => $"  a{i}: ${{a{i - 1}}}${{a{i - 1}}}"),
                _ => "steps: [tool: demo]\ninputs:\n  a0: [x, x]\n"
                    + Lines(60, i => $"  a{i}: ['${{a{i - 1}}}', '${{a{i - 1}}}']"),
            }
        );
        long before = GC.GetAllocatedBytesForCurrentThread();

        Assert.Contains(cause, Problem());
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 50 << 20);
    }
}
