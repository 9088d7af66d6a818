namespace GeoSarReg.Host.Tests;

/// <summary>Files as the first release wrote them, which every later one must open.</summary>
public class VersionOneTests : ChainWorkspace
{
    public static string Fixture(string name) =>
        Path.Combine(Checkout.Root, "tests", "GeoSarReg.Host.Tests", "Fixtures", name);

    [Fact]
    public void A_chain_runs()
    {
        File.Copy(Fixture("chain-1.yaml"), At("chain.yaml"));

        Assert.Equal("first join", Ran(new { Out = At("out") }));
        Assert.Equal("abab ${label} is a-a.txt", Text("out/joined.txt"));
    }

    [Fact]
    public void A_batch_is_collected_and_resumed_wherever_it_was_moved()
    {
        foreach (string file in Directory.GetFiles(Fixture("batch-1"), "*", SearchOption.AllDirectories))
        {
            string copy = At(Path.GetRelativePath(Fixture("batch-1"), file));
            Directory.CreateDirectory(Path.GetDirectoryName(copy)!);
            File.Copy(file, copy);
        }

        var batch = new Batch { Summary = At("summary.csv"), Program = BatchPlanTests.Program };
        var stored = Host.RunBatch(batch with { Mode = BatchMode.Collect })["scenes"]!.AsArray();
        Assert.Equal(["a.txt done", "b.txt refused"], stored.Select(scene => $"{scene!["scene"]} {scene["status"]}"));
        Assert.Contains("a.txt,done,0.3,,2,", Text("summary.csv"));

        Assert.Equal("done", (string?)Host.RunBatch(batch)["status"]);
        Assert.Equal(("a!", "b!"), (Text("out/a.txt"), Text("out/b.txt")));
    }

    [Fact]
    public void A_later_releases_state_is_left_alone()
    {
        Directory.CreateDirectory(At("summary.batch"));
        WriteText("summary.batch/batch.json", """{"version": 2}""");

        Assert.Contains(
            "upgrade",
            Assert.Throws<InputException>(() => Host.RunBatch(new() { Summary = At("summary.csv") })).Message
        );
    }
}
