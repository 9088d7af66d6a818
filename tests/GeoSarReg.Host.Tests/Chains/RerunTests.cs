using System.IO.Compression;

namespace GeoSarReg.Host.Tests;

public class RerunTests : ChainWorkspace
{
    public RerunTests() =>
        Write(
            """
            inputs: {first: "1", second: "2", third: "3"}
            steps:
            - {id: temporary, tool: join, with: {input: a.txt, text: "${first}"}}
            - {id: middle, tool: join, with: {input: "${temporary.output}", text: "${second}", output: out/middle.txt}}
            - {id: last, tool: join, with: {input: [out/middle.txt, b.txt], text: "${third}", output: out/last.txt}}
            """
        );

    private string[] Visible =>
        [
            .. Contents()
                .Where(name =>
                    !name.EndsWith(".json", StringComparison.Ordinal)
                    && !name.EndsWith(".geosarreg", StringComparison.Ordinal)
                ),
        ];

    [Fact]
    public void Only_what_changed_runs_and_no_temporary_file_stays()
    {
        Assert.Equal("temporary middle last", Ran());
        Assert.Equal("", Ran());
        Assert.Equal(5, (int)RunChain()["steps"]![2]!["results"]!["length"]!);
        Assert.Equal("last", Ran(new { Third = "x" }));
        Assert.Equal("temporary middle last", Ran(new { Second = "y" }));
        Assert.Equal("a1yb3", Text("out/last.txt"));
        Assert.Equal(["a.txt", "b.txt", "chain.yaml", "out", "out/last.txt", "out/middle.txt"], Visible);
    }

    [Theory]
    [InlineData("a.txt", "temporary middle last", "z12b3")]
    [InlineData("b.txt", "last", "a12z3")]
    public void An_edit_that_keeps_size_and_time_is_seen(string input, string ran, string result)
    {
        Ran();
        var time = File.GetLastWriteTimeUtc(At(input));
        File.SetLastWriteTimeUtc(WriteText(input, "z"), time);

        Assert.Equal((ran, result), (Ran(), Text("out/last.txt")));
    }

    [Fact]
    public void A_lost_output_is_made_again_and_an_edited_one_is_not_lost()
    {
        Ran();
        File.Delete(At("out/last.txt"));
        Assert.Equal("last", Ran());

        WriteText("out/last.txt", "mine");
        Assert.Contains("add --overwrite", Problem(new { First = "x" }));
        Assert.Equal(("a12", "mine"), (Text("out/middle.txt"), Text("out/last.txt")));
        Assert.Equal("last", Ran(overwrite: true));
    }

    [Fact]
    public void A_temporary_step_that_ran_without_its_reader_does_not_pass_for_the_old_one()
    {
        Write(
            """
            steps:
            - {id: temporary, tool: join, with: {input: a.txt}}
            - {id: early, tool: join, with: {input: "${temporary.output}", output: early.txt}}
            - {id: gate, tool: join, with: {input: b.txt, output: gate.txt}}
            - {id: late, tool: join, with: {input: "${temporary.output}", output: late.txt}}
            """
        );
        Ran();
        WriteText("a.txt", "new");
        WriteText("b.txt", "BadInput");
        Assert.Contains("line 5: step 'gate': the input is bad", Problem());
        WriteText("b.txt", "b");

        Assert.Equal(("temporary late", "new"), (Ran(), Text("late.txt")));
    }

    [Fact]
    public void A_refusal_keeps_its_report_and_is_never_skipped()
    {
        Write(
            "steps:\n- {id: one, tool: join, with: {input: b.txt}}\n- {tool: join, with: {input: "
                + "['${one.output}', a.txt], output: o.txt, copy: report.txt}}"
        );
        WriteText("a.txt", "Refusal");

        Assert.Throws<RefusalException>(() => Ran());
        Assert.Contains("step 'join'", Assert.Throws<RefusalException>(() => Ran()).Message);
        Assert.Equal(["a.txt", "b.txt", "chain.yaml", "report.txt"], Visible);

        WriteText("a.txt", "a");
        Assert.Equal(("one join", "ba"), (Ran(), Text("report.txt")));
    }

    [Fact]
    public void A_run_killed_between_its_record_and_its_rename_is_made_good()
    {
        Ran();
        Ran(new { Third = "x" });
        WriteText("out/last.txt", "a12b3");
        File.WriteAllText(
            Path.Combine(Directory.CreateDirectory(At("out/.geosarreg/middle.txt.tmp")).FullName, "left.txt"),
            ""
        );

        Assert.Equal(("last", "a12bx"), (Ran(new { Third = "x" }), Text("out/last.txt")));
        Assert.DoesNotContain(Contents(), name => name.Contains(".tmp"));
    }

    [Fact]
    public void A_damaged_record_or_another_chains_proves_nothing()
    {
        Ran();
        File.Copy(At("chain.yaml"), At("other.yaml"));
        Assert.Contains(
            "add --overwrite",
            Assert.Throws<InputException>(() => Host.RunChain(At("other.yaml"))).Message
        );

        WriteText("out/.geosarreg/last.txt.json", "{\"version\": 1, \"cha");
        Assert.Equal("last", Ran(overwrite: true));
    }

    [Theory]
    [InlineData("source of a VRT")]
    [InlineData("new world file")]
    [InlineData("member of a zip")]
    [InlineData("large file")]
    public void A_change_behind_a_rasters_name_is_seen(string change)
    {
        void Paint(float value)
        {
            WriteRaster("a.tif", [Plane.Filled(4, 4, value)]);
            File.Delete(At("a.zip"));
            using var zip = ZipFile.Open(At("a.zip"), ZipArchiveMode.Create);
            zip.CreateEntryFromFile(At("a.tif"), "a.tif");
            using var file = File.OpenWrite(At("a.tif"));
            file.SetLength(change == "large file" ? 40 << 20 : file.Length);
        }

        Paint(1);
        Peer("gdal_translate", "-of", "VRT", "a.tif", "a.vrt");
        string input = change switch
        {
            "source of a VRT" => "a.vrt",
            "member of a zip" => "/vsizip/a.zip/a.tif",
            _ => "a.tif",
        };
        Write($"steps: [{{tool: brighten, with: {{input: {input}, output: o.tif}}}}]");
        Assert.Equal(("brighten", ""), (Ran(), Ran()));

        if (change == "new world file")
        {
            WriteText("a.tfw", "2\n0\n0\n-2\n100\n100\n");
        }
        else
        {
            Paint(5);
        }

        Assert.Equal(("brighten", ""), (Ran(), Ran()));
    }

    [Fact]
    public void A_changed_plugin_runs_again()
    {
        string plugin = Directory.CreateDirectory(At("ExamplePlugin")).FullName;
        Array.ForEach(Directory.GetFiles(Checkout.ExamplePlugin), file =>
            File.Copy(file, Path.Combine(plugin, Path.GetFileName(file)))
        );
        var host = new ToolHost(new([plugin]));
        string Status() => (string)host.RunChain(At("chain.yaml"))["steps"]![2]!["status"]!;

        Assert.Equal(("done", "skipped"), (Status(), Status()));
        WriteText("ExamplePlugin/model.json", "{}");
        Assert.Equal("done", Status());
    }

    [Fact]
    public void A_folder_output_replaces_only_its_own_files()
    {
        Write(
            "inputs: {seed: 1, view: dem}\nsteps:\n- {tool: simulate, with: {output: land, width: 32, "
                + "height: 32, seed: '${seed}', view: '${view}'}}\n- {tool: brighten, with: {input: "
                + "'${simulate.output}/sar.tif', output: o.tif}}"
        );
        Assert.Equal(("simulate brighten", "", "simulate brighten"), (Ran(), Ran(), Ran(new { Seed = 2 })));

        WriteText("land/map.gpkg", "mine");

        Assert.Contains("add --overwrite", Problem(new { View = "map" }));
        Assert.Equal("mine", Text("land/map.gpkg"));
    }

    [Fact]
    public void A_step_that_follows_a_registration_to_a_temporary_image_gets_it_back()
    {
        Run(
            "simulate",
            new
            {
                Output = Folder,
                Width = 256,
                Height = 256,
                View = "map",
            }
        );
        Write(
            """
            steps:
            - {id: smooth, tool: despeckle, with: {input: sar.tif, radius: 1}}
            - {id: placed, tool: register, with: {input: "${smooth.output}", reference: map.gpkg, registration: r.json}}
            - {tool: report, with: {registration: "${placed.registration}", output: r.html}}
            """
        );
        Ran();
        File.Delete(At("r.html"));

        Assert.Equal(("smooth report", ""), (Ran(), Ran()));
    }

    [Fact]
    public void A_dry_run_writes_nothing_and_force_skips_nothing()
    {
        string[] Statuses(bool force, bool dryRun) =>
            [
                .. Host.RunChain(At("chain.yaml"), force: force, dryRun: dryRun)["steps"]!
                    .AsArray()
                    .Select(step => (string)step!["status"]!)
                    .Distinct(),
            ];

        Assert.Equal(["due"], Statuses(force: false, dryRun: true));
        Assert.Equal(["a.txt", "b.txt", "chain.yaml"], Contents());
        Ran();
        Assert.Equal(["done"], Statuses(force: true, dryRun: false));
    }

    [Fact]
    public async Task A_second_run_is_turned_away_and_a_cancelled_one_leaves_nothing()
    {
        Write(
            "steps:\n- {id: one, tool: join, with: {input: a.txt}}\n- {tool: join, with: {input: "
                + "['${one.output}', b.txt], output: new/o.txt}}"
        );
        WriteText("b.txt", "Interrupted");
        using var cancellation = new CancellationTokenSource();
        var waiting = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        void Log(MessageLevel level, string message) => _ = message == "waiting" && waiting.TrySetResult();
        var first = Task.Run(() =>
            Host.RunChain(
                At("chain.yaml"),
                null,
                new()
                {
                    Scheduler = new() { Cancellation = cancellation.Token },
                    Log = Log,
                }
            )
        );
        await Task.WhenAny(waiting.Task, first);

        Assert.Contains("another run", Problem());
        await cancellation.CancelAsync();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => first);
        Assert.Equal(["a.txt", "b.txt", "chain.yaml"], Contents());
    }
}
