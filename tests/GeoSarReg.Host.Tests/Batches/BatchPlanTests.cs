using System.Text;

namespace GeoSarReg.Host.Tests;

public class BatchPlanTests : ChainWorkspace
{
    public static string[] Program => ["dotnet", Path.Combine(Checkout.Application, "geosarreg.dll")];

    private Batch Join =>
        new()
        {
            Work = "join",
            Globs = [At("*.txt")],
            Arguments = new { Output = At("{stem}-joined.txt") },
            Summary = At("summary.csv"),
            Program = Program,
        };

    [Theory]
    [InlineData("*.txt", "a.txt b.txt")]
    [InlineData("[!a].t?t", "b.txt")]
    [InlineData("**/[a-c].txt", "a.txt b.txt in/deep/c.txt")]
    [InlineData("*/*.SAFE/", "in/s.SAFE")]
    [InlineData("in/x[1].txt", "in/x[1].txt")]
    [InlineData("[z-a]*.tif", "")]
    public void A_pattern_matches_as_in_a_shell(string pattern, string found)
    {
        Array.ForEach(["in/deep", "in/s.SAFE", ".hidden"], folder => Directory.CreateDirectory(At(folder)));
        Array.ForEach(["in/deep/c.txt", "in/x[1].txt", ".hidden/a.txt", ".c.txt"], file => WriteText(file, ""));

        Assert.Equal(
            found,
            string.Join(' ', Glob.Matches(At(pattern)).Select(path => Path.GetRelativePath(Folder, path)))
        );
    }

    [Theory]
    [InlineData("one.txt", "would both write")]
    [InlineData("{stme}.out", "is not a placeholder")]
    [InlineData("{name}", "never overwritten")]
    [InlineData("b.txt", "never overwritten")]
    [InlineData("", "needs --output")]
    public void A_batch_that_is_wrong_as_a_whole_runs_nothing(string output, string cause)
    {
        var batch = Join with { Arguments = new { Output = output == "" ? null : At(output) } };

        Assert.Contains(cause, Assert.Throws<InputException>(() => Host.RunBatch(batch)).Message);
        Assert.Equal(["a.txt", "b.txt"], Contents());
    }

    [Fact]
    public void A_file_in_the_summarys_place_is_kept()
    {
        WriteText("summary.csv", "input\na.txt\n");

        Assert.Contains("--overwrite", Assert.Throws<InputException>(() => Host.RunBatch(Join)).Message);
        Assert.Contains(
            "never overwritten",
            Assert
                .Throws<InputException>(() =>
                    Host.RunBatch(
                        Join with
                        {
                            Globs = [],
                            Csv = At("summary.csv"),
                            Arguments = new { Output = At("o.out") },
                        },
                        new() { Overwrite = true }
                    )
                )
                .Message
        );
        Assert.Equal(["a.txt", "b.txt", "summary.csv"], Contents());
    }

    [Fact]
    public void A_scene_whose_name_starts_like_the_state_folders_is_not_passed_over()
    {
        WriteText("summary.batch-2.txt", "c");

        Assert.Equal("due due due", Preview(Join));
    }

    [Fact]
    public void A_rerun_sees_new_files_and_changes_and_does_not_take_its_outputs_for_scenes()
    {
        Host.RunBatch(Join);
        Assert.Equal("done done", Preview(Join));

        WriteText(".geosarreg/a-joined.txt.lock", "");
        Assert.Equal("due done", Preview(Join));
        File.Delete(At(".geosarreg/a-joined.txt.lock"));

        WriteText("c.txt", "c");
        WriteText("a.txt", "z");
        Assert.Equal("due done due", Preview(Join));
        Assert.Equal(
            "due due due",
            Preview(Join with { Arguments = new { Output = At("{stem}-joined.txt"), Text = "!" } })
        );

        File.Delete(At("b-joined.txt"));
        Assert.Equal("due due due", Preview(Join));
    }

    [Fact]
    public void A_tools_output_for_one_scene_is_not_replaced_by_that_for_another()
    {
        var batch = Join with { Arguments = new { Output = At("o.out") } };
        Host.RunBatch(batch with { Globs = [At("a.txt")] });

        Assert.Contains(
            "--overwrite",
            (string?)Host.RunBatch(batch with { Globs = [At("b.txt")] })["scenes"]![0]!["message"]
        );
        Assert.Equal("a", Text("o.out"));
    }

    [Fact]
    public void A_table_as_a_spreadsheet_saves_it_sets_options_and_a_bad_row_fails_alone()
    {
        Directory.CreateDirectory(At("list"));
        WriteRaster("list/é.tif", [Plane.Filled(2, 2, 2)]);
        File.WriteAllText(
            At("list/scenes.csv"),
            "Scenes of May\r\n\r\nLabel;INPUT;Gain\r\nfirst;é.tif;1,5\r\n;;\r\nlost;none.tif;1\r\nusual;é.tif;\r\n",
            Encoding.Unicode
        );

        var results = Host.RunBatch(
            Join with
            {
                Work = "brighten",
                Globs = [],
                Csv = At("list/scenes.csv"),
                Arguments = new { Gain = 4, Output = At("{label}-{input.stem}.tif") },
            }
        );

        Assert.Equal(
            ["first done", "lost error", "usual done"],
            results["scenes"]!.AsArray().Select(scene => $"{scene!["scene"]} {scene["status"]}")
        );
        Assert.Equal((3, 8), (ReadPlanes(At("first-é.tif"))[0][0, 0], ReadPlanes(At("usual-é.tif"))[0][0, 0]));
    }

    [Theory]
    [InlineData("input,output,texts\na.txt,o.out,x", "did you mean 'text'")]
    [InlineData("input,output,txet\na.txt,o.out,x", "did you mean 'text'")]
    [InlineData("input,output,Te_xt\na.txt,o.out,x", "a column 'Te_xt' that")]
    [InlineData("input,output\n", "no rows")]
    [InlineData("input,result\na.txt,o.out", "input, output")]
    public void A_table_that_would_be_misread_is_refused(string table, string cause) =>
        Assert.Contains(
            cause,
            Assert
                .Throws<InputException>(() =>
                    Host.RunBatch(Join with { Globs = [], Csv = WriteText("scenes.csv", table), Arguments = null })
                )
                .Message
        );

    [Fact]
    public void An_option_of_sbatch_is_banned_also_when_it_is_shortened() =>
        Assert.Contains(
            "if cluster is set",
            Assert
                .Throws<InputException>(() =>
                    Host.RunBatch(Join with { Sbatch = ["cluster=other"], Mode = BatchMode.DryRun })
                )
                .Message
        );

    [Fact]
    public void A_table_in_another_code_page_is_asked_about_and_then_finds_its_files()
    {
        WriteText("снимок.txt", "a");
        File.WriteAllBytes(
            At("scenes.csv"),
            CodePagesEncodingProvider.Instance.GetEncoding(1251)!.GetBytes("input,output\nснимок.txt,o.out")
        );
        var batch = Join with { Globs = [], Csv = At("scenes.csv"), Arguments = null };

        Assert.Contains("--csv-encoding", Assert.Throws<InputException>(() => Preview(batch)).Message);
        Assert.Equal("due", Preview(batch with { CsvEncoding = "windows-1251" }));
    }

    private static string Preview(Batch batch) =>
        string.Join(
            ' ',
            Host.RunBatch(batch with { Mode = BatchMode.DryRun })["scenes"]!.AsArray().Select(scene => scene!["status"])
        );
}
