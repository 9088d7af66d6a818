namespace GeoSarReg.Host.Tests;

public class SafeOutputTests : Workspace
{
    private static readonly ToolHost Host = new(new([Checkout.ExamplePlugin]));
    private static readonly RunSettings Overwrite = new() { Overwrite = true };

    [Fact]
    public void An_existing_file_is_replaced_only_on_request_and_its_stale_sidecars_go()
    {
        var arguments = new { Output = WriteText("a.tif", "old") };
        WriteText("a.tif.aux.xml", "old");

        Assert.Contains("--overwrite", Assert.Throws<InputException>(() => Host.Run("end", arguments)).Message);
        Assert.Equal("old", File.ReadAllText(At("a.tif")));

        Host.Run("end", arguments, Overwrite);
        Assert.Equal("new", File.ReadAllText(At("a.tif")));
        Assert.Equal(["a.tif"], Contents());
    }

    [Theory]
    [InlineData("in/a.tif", "in/a.tif")]
    [InlineData("in/a.tif", "link.tif")]
    [InlineData("link.tif", "in/a.tif")]
    [InlineData("in/a.tif", "linked/a.tif")]
    [InlineData("deep/../a.tif", "in/a.tif")]
    [InlineData("a.vrt", "in/a.tif")]
    [InlineData("outer.vrt", "in/a.tif")]
    public void An_input_is_never_overwritten_by_any_name(string input, string output)
    {
        Directory.CreateSymbolicLink(At("deep"), Directory.CreateDirectory(At("in/deep")).FullName);
        Directory.CreateSymbolicLink(At("linked"), "in");
        File.CreateSymbolicLink(At("link.tif"), "linked/a.tif");
        RasterWriter.WriteVrt(At("a.vrt"), WriteRaster("in/a.tif", [Plane.Filled(2, 2, 1)]), new());
        WriteText("outer.vrt", File.ReadAllText(At("a.vrt")).Replace(At("in/a.tif"), At("a.vrt")));

        Assert.Contains(
            "is an input",
            Assert
                .Throws<InputException>(() =>
                    Host.Run("brighten", new { Input = At(input), Output = At(output) }, Overwrite)
                )
                .Message
        );
        Assert.Equal(1, ReadPlanes(At("in/a.tif"))[0][0, 0]);
    }

    [Theory]
    [InlineData("bad-input", typeof(InputException))]
    [InlineData("fault", typeof(InvalidOperationException))]
    [InlineData("interrupted", typeof(OperationCanceledException))]
    public void A_run_that_fails_leaves_nothing_and_the_earlier_output_survives(string how, Type thrown)
    {
        using var source = new CancellationTokenSource();
        var settings = Overwrite with
        {
            Log = (_, _) => source.Cancel(),
            Scheduler = new() { Cancellation = source.Token },
        };

        Assert.Throws(thrown, () => Host.Run(
                "end",
                new
                {
                    how,
                    Output = WriteText("a.txt", "old"),
                    Report = At("new/folder/b.txt"),
                },
                settings
            ));

        Assert.Equal(["a.txt"], Contents());
        Assert.Equal("old", File.ReadAllText(At("a.txt")));
    }

    [Fact]
    public void A_refusal_keeps_only_its_report()
    {
        Assert.Throws<RefusalException>(() =>
            Host.Run(
                "end",
                new
                {
                    How = "refusal",
                    Output = At("a.txt"),
                    Report = At("b.txt"),
                }
            )
        );

        Assert.Equal(["b.txt"], Contents());
    }

    [Fact]
    public void Two_outputs_cannot_share_a_file()
    {
        Assert.Contains(
            "two outputs",
            Assert
                .Throws<InputException>(() => Host.Run("end", new { Output = At("a.txt"), Report = At("./a.txt") }))
                .Message
        );

        Assert.Empty(Contents());
    }
}
