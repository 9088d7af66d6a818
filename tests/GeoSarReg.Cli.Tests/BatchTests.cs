namespace GeoSarReg.Cli.Tests;

public class BatchTests : BatchWorkspace
{
    [Fact]
    public void No_ending_of_one_scene_stops_the_others_and_a_rerun_takes_only_what_failed()
    {
        Scenes(("a", "Crash"), ("b", "Fault"), ("c", "BadInput"), ("d", "Refusal"), ("e", "fine"));

        var first = Batch(Join);

        Assert.Equal((1, "crashed fault error refused done"), (first.Exit, Statuses(first)));
        Assert.Equal(["crashed", "fault", "error", "refused", "done"], Column("status"));
        Assert.Equal(("4", "1.5"), (Column("join.length")[4], Column("join.score")[3]));
        Assert.Contains("signal", Column("message")[0]);
        Assert.Contains("a fault in the plugin ExamplePlugin", Column("message")[1]);
        Assert.Contains("The tool is broken", File.ReadAllText(At(Column("log")[1])));
        Assert.Equal([At("out/e.txt")], Directory.GetFiles(At("out")));

        Scenes(("a", "mended"), ("b", "mended"), ("c", "mended"));
        var second = Batch("--resume", "join-summary.csv");

        Assert.Equal((3, "done done done refused skipped"), (second.Exit, Statuses(second)));
        Assert.Equal("mended", File.ReadAllText(At("out/a.txt")));
    }

    [Theory]
    [InlineData("INT")]
    [InlineData("KILL")]
    public void An_interrupted_batch_leaves_no_worker_and_goes_on_where_it_was(string signal)
    {
        Scenes(("a", "fine"), ("b", "Interrupted"), ("c", "fine"));
        using var batch = Begin([.. Join[..^1], "1"]);
        Until(() => HasLogged("waiting"));

        Peer("sh", "-c", $"kill -{signal} {batch.Id}");
        batch.WaitForExit();

        Assert.Equal(signal == "INT" ? 130 : 137, batch.ExitCode);
        Until(() => Outputs() is ["out/a.txt"]);
        Assert.Equal(["done", "pending", "pending"], Column("status"));
        Scenes(("b", "fine"));
        Assert.Equal("skipped done done", Statuses(Batch(Join)));
    }

    [Fact]
    public void A_scene_that_takes_too_long_is_stopped()
    {
        Scenes(("a", "Interrupted"));

        var outcome = Batch([.. Join, "--timeout", "0.5"]);

        Assert.Equal((2, "timed-out"), (outcome.Exit, Statuses(outcome)));
        Assert.Empty(Outputs());
    }

    [Fact]
    public void A_chain_runs_alone_and_over_files_whose_names_stay_text()
    {
        WriteText("=1+1 'é' {stem} ${x}.txt", "a");
        WriteText(
            "chain.yaml",
            "version: 1\ninputs: {scene: , mark: '!'}\nsteps:\n- {id: one, tool: join, with: {input: "
                + "'${scene}'}}\n- {id: two, tool: join, with: {input: '${one.output}', text: '${mark}', output: "
                + "'out/${scene.name}'}}"
        );

        Assert.Equal("done", Statuses(Batch("chain.yaml", "--glob", "*.txt", "--set", "mark=-{stem}")));

        Assert.Equal("a-=1+1 'é' {stem} ${x}", File.ReadAllText(At("out/=1+1 'é' {stem} ${x}.txt")));
        Assert.StartsWith("'=1+1", File.ReadAllLines(At("chain-summary.csv"))[1]);
        Assert.Equal(["1"], Column("one.length", "chain-summary.csv"));
        Assert.Matches(
            @"\Aone \(join\): unchanged\n  length  1\ntwo \(join\): unchanged",
            Cli(
                "run",
                "--set",
                "mark=-=1+1 'é' {stem} ${x}",
                "--set",
                "scene==1+1 'é' {stem} ${x}.txt",
                "chain.yaml",
                "--plugins",
                Checkout.ExamplePlugin
            ).Output
        );
    }

    [Fact]
    public void Another_cluster_cannot_be_chosen_through_the_environment()
    {
        Scenes(("a", "fine"));
        Variables["SBATCH_CLUSTERS"] = "other";

        Assert.Contains("variable SBATCH_CLUSTERS is set", Batch([.. Join, "--slurm"]).Error);
    }

    [Fact]
    public void One_scene_is_counted_in_the_singular()
    {
        Scenes(("a", "BadInput"));

        string error = Batch(Join).Error;

        Assert.StartsWith("1 scene: 1 to run", error);
        Assert.Contains("error: 1 of 1 scene is not done (1 error)", error);
    }

    [Fact]
    public void A_dry_run_says_which_scene_would_fail_and_why()
    {
        Scenes(("a", "fine"));
        WriteText("scenes.csv", "input,output\nin/a.txt,a.out\nin/lost.txt,b.out");

        var outcome = Batch("join", "--csv", "scenes.csv", "--dry-run");

        Assert.Equal((2, "due error"), (outcome.Exit, Statuses(outcome)));
        Assert.Matches(
            @"\Aerror: 1 of 2 scenes would fail, namely 'in/lost.txt': [^\n]+ does not exist; check the path\n\z",
            outcome.Error
        );
    }

    [Fact]
    public void A_chain_that_the_file_system_cannot_read_is_bad_input_and_no_fault()
    {
        File.CreateSymbolicLink(At("loop.yaml"), "loop.yaml");

        var outcome = Batch("loop.yaml", "--glob", "*.txt");

        Assert.Equal(2, outcome.Exit);
        Assert.Contains("leads back to itself", outcome.Error);
    }

    [Fact]
    public void Without_slurm_the_message_says_where_to_run()
    {
        Scenes(("a", "fine"));

        var outcome = Execute(
            "env",
            [
                $"PATH={Folder}",
                Peer("sh", "-c", "command -v dotnet").Trim(),
                .. Command[3..],
                .. Join,
                "--slurm",
                "--plugins",
                Checkout.ExamplePlugin,
            ]
        );

        Assert.Equal(2, outcome.Exit);
        Assert.Contains("login node", outcome.Error);
    }
}
